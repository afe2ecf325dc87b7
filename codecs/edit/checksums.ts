// The checksums of a packet: following a change, or computed afresh.
// A "change" is the one's complement sum of the new words and the inverted old ones (RFC 1624).

import * as sums from "../base/checksum.ts";
import * as layout from "../packets/layout.ts";
import * as icmp from "../protocols/network/icmp_header.ts";
import * as ipv4 from "../protocols/network/ipv4.ts";
import * as numbers from "../protocols/numbers.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import * as udp from "../protocols/transport/udp.ts";
import type { Draft } from "./draft.ts";
import { pseudoAddressSum } from "./pseudo_header.ts";

// As constants of this module, V8 folds these into the code.
const { checksumOf, foldSum, sumBytes } = sums, { ABSENT } = layout;
const { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers;
const { ICMP_CHECKSUM } = icmp, { IPV4_CHECKSUM } = ipv4, { TCP_CHECKSUM } = tcp;
const { nonZero, UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } = udp;

export function changeOf(before: number, after: number): number {
  return before === after ? 0 : (before ^ 0xffff) + after;
}

/** The same for 32 bits, given as signed integers. */
export function changeOf32(before: number, after: number): number {
  const differs = ((before ^ after) | 0 - (before ^ after)) >> 31;
  return (~before >>> 16) + (~before & 0xffff) + (after >>> 16) + (after & 0xffff) & differs;
}

/** Writes 16 bits, and gives the change. */
export function replace16(view: DataView, at: number, value: number): number {
  const old = view.getUint16(at);
  view.setUint16(at, value);
  return changeOf(old, value);
}

/** Writes 32 bits, given as a signed integer, and gives the change. */
export function replace32(view: DataView, at: number, value: number): number {
  const old = view.getInt32(at);
  view.setInt32(at, value);
  return changeOf32(old, value);
}

/** A checksum after a change. */
export function patched(checksum: number, change: number): number {
  return checksumOf((checksum ^ 0xffff) + change);
}

export function patchIpv4Checksum({ view, network }: Draft, change: number): void {
  const at = network + IPV4_CHECKSUM;
  view.setUint16(at, patched(view.getUint16(at), change));
}

/** Where the TCP, UDP, ICMP or ICMPv6 checksum is; -1 if the packet does not hold one. */
function transportChecksumAt(draft: Draft): number {
  const { protocol, transport } = draft;
  let at;
  if (protocol === IP_TCP) at = transport + TCP_CHECKSUM;
  else if (protocol === IP_UDP) at = transport + UDP_CHECKSUM;
  else if (protocol === IP_ICMP || protocol === IP_ICMPV6) at = transport + ICMP_CHECKSUM;
  else return ABSENT;
  return transport !== ABSENT && at + 2 <= draft.dataEnd ? at : ABSENT;
}

export function patchTransportChecksum(draft: Draft, change: number): void {
  const at = transportChecksumAt(draft);
  if (at === ABSENT) return;
  const old = draft.view.getUint16(at), sum = patched(old, change);
  if (draft.protocol !== IP_UDP) draft.view.setUint16(at, sum);
  else if (old !== 0) draft.view.setUint16(at, nonZero(sum));
}

function computeIpv4Checksum({ bytes, view, network, ipPayload, end }: Draft): void {
  if (ipPayload > end) return;
  view.setUint16(network + IPV4_CHECKSUM, 0);
  view.setUint16(network + IPV4_CHECKSUM, checksumOf(sumBytes(bytes, network, ipPayload)));
}

/** Computes each checksum whose data is all there. */
export function computeChecksums(draft: Draft): void {
  if (draft.ipVersion === 4) computeIpv4Checksum(draft);
  const at = transportChecksumAt(draft);
  if (at === ABSENT || draft.fragment || draft.ipEnd > draft.end) return;
  const { bytes, view, protocol, transport } = draft;
  let size = draft.ipEnd - transport;
  if (protocol === IP_UDP) {
    if (draft.ipVersion === 4 && view.getUint16(at) === 0) return; // The sender gave none.
    const stated = view.getUint16(transport + UDP_LENGTH);
    if (stated >= UDP_SIZE && stated < size) size = stated;
  }
  const pseudo = protocol === IP_ICMP ? 0 : pseudoAddressSum(draft) + protocol + foldSum(size);
  view.setUint16(at, 0);
  const checksum = checksumOf(sumBytes(bytes, transport, transport + size, pseudo));
  view.setUint16(at, protocol === IP_UDP ? nonZero(checksum) : checksum);
}
