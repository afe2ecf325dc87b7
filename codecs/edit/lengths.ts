// The edits that make a packet's lengths agree with each other.

import { ABSENT } from "../packets/layout.ts";
import { ETHERNET_SIZE } from "../protocols/link/ethernet.ts";
import { IPV4_ID, IPV4_LENGTH, IPV4_SIZE } from "../protocols/network/ipv4.ts";
import { IPV6_NEXT_HEADER, IPV6_PAYLOAD_LENGTH, IPV6_SIZE } from "../protocols/network/ipv6.ts";
import { IP_HOP_BY_HOP, IP_UDP, MAX_ETHER_LENGTH } from "../protocols/numbers.ts";
import { UDP_LENGTH } from "../protocols/transport/udp.ts";
import { patchIpv4Checksum, replace16 } from "./checksums.ts";
import type { Draft } from "./draft.ts";

const PPPOE_LENGTH = 4, PPPOE_PAYLOAD = 6, SNAP_SIZE = 8, SNAP_SAPS = 0xaaaa;
const PADDING_OPTION = 1, JUMBO_OPTION = 0xc2;

/** Makes the IP header, and any PPPoE or 802.3 header, say that the datagram ends at `ipEnd`. */
export function setIpEnd(draft: Draft, ipEnd: number): void {
  const { view, network, pppoe } = draft, isIpv4 = draft.ipVersion === 4;
  const size = ipEnd - network - (isIpv4 ? 0 : IPV6_SIZE);
  const field = size > 0xffff ? 0 : size; // As segmentation offload writes it.
  if (isIpv4) patchIpv4Checksum(draft, replace16(view, network + IPV4_LENGTH, field));
  else view.setUint16(network + IPV6_PAYLOAD_LENGTH, field);
  if (!isIpv4) setJumboLength(draft, size);
  if (pppoe !== ABSENT) view.setUint16(pppoe + PPPOE_LENGTH, ipEnd - pppoe - PPPOE_PAYLOAD);
  if (followsSnap(draft)) view.setUint16(network - SNAP_SIZE - 2, SNAP_SIZE + ipEnd - network);
  draft.ipEnd = ipEnd;
}

/** Gives one of the packets that are cut from an IPv4 packet an ID of its own. */
export function advanceId(draft: Draft, by: number): void {
  if (draft.ipVersion !== 4) return;
  const { view } = draft, id = draft.network + IPV4_ID;
  patchIpv4Checksum(draft, replace16(view, id, view.getUint16(id) + by & 0xffff));
}

/** Whether the datagram is in an 802.3 frame, whose length field stands before LLC and SNAP. */
function followsSnap({ view, ethernet, network }: Draft): boolean {
  const llc = network - SNAP_SIZE;
  return ethernet !== ABSENT && llc >= ethernet + ETHERNET_SIZE &&
    view.getUint16(llc) === SNAP_SAPS && view.getUint16(llc - 2) <= MAX_ETHER_LENGTH;
}

/** A jumbo payload option holds a size above 65535, and must go for any other (RFC 2675). */
function setJumboLength({ bytes, view, network, end }: Draft, size: number): void {
  const option = network + IPV6_SIZE + 2;
  if (bytes[network + IPV6_NEXT_HEADER] !== IP_HOP_BY_HOP || option + 6 > end) return;
  if (bytes[option] !== JUMBO_OPTION) return;
  view.setUint32(option + 2, size > 0xffff ? size : 0);
  if (size <= 0xffff) bytes[option] = PADDING_OPTION;
}

/** Shortens the packet so that on the wire it ends at `end`. Says whether its datagram lost bytes. */
export function cutAt(draft: Draft, end: number): boolean {
  draft.end = Math.min(draft.end, end);
  draft.missing = end - draft.end;
  if (draft.ipVersion === 0 || draft.ipEnd <= end) return false;
  if (end < draft.network + (draft.ipVersion === 4 ? IPV4_SIZE : IPV6_SIZE)) {
    draft.refresh(); // No whole IP header is left.
    return false;
  }
  setIpEnd(draft, end);
  const { view, transport } = draft, at = transport + UDP_LENGTH;
  if (draft.protocol === IP_UDP && !draft.fragment && at + 2 <= draft.end) {
    view.setUint16(at, Math.min(view.getUint16(at), end - transport));
  }
  return true;
}

/** Fills what the capture left out with zeros. Says whether its datagram gained bytes. */
export function pad(draft: Draft): boolean {
  const { end, wireEnd } = draft;
  draft.bytes.fill(0, end, wireEnd);
  draft.end = wireEnd;
  draft.missing = 0;
  return draft.ipEnd > end;
}

/** Makes the datagram end where the frame does. Says whether that is a change. */
export function stretchToFrame(draft: Draft): boolean {
  const { view, wireEnd } = draft;
  if (draft.fragment || wireEnd < draft.ipPayload) return false;
  const at = draft.network + (draft.ipVersion === 4 ? IPV4_LENGTH : IPV6_PAYLOAD_LENGTH);
  const before = view.getUint16(at);
  setIpEnd(draft, wireEnd);
  return view.getUint16(at) !== before;
}
