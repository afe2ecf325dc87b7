// The checksums of a packet: following a change, or computed afresh.
// A "change" is the one's complement sum of the new words and the inverted old ones (RFC 1624).

import * as sums from "../base/checksum.ts";
import * as layout from "../packets/layout.ts";
import * as icmp from "../protocols/network/icmp_header.ts";
import * as ipv4 from "../protocols/network/ipv4.ts";
import * as numbers from "../protocols/numbers.ts";
import * as ports from "../protocols/transport/ports.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import * as udp from "../protocols/transport/udp.ts";
import type { Draft } from "./draft.ts";
import { pseudoAddressSum } from "./pseudo_header.ts";
import { computeSctpChecksum, holdsSctp } from "./sctp_checksum.ts";

// As constants of this module, V8 folds these into the code.
const { checksumOf, foldSum, sumBytes } = sums, { ABSENT } = layout;
const { IP_GRE, IP_ICMP, IP_ICMPV6, IP_SCTP, IP_TCP, IP_UDP } = numbers;
const { ICMP_CHECKSUM } = icmp, { IPV4_CHECKSUM } = ipv4, { TCP_CHECKSUM } = tcp;
const { nonZero, UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } = udp, { DST_PORT, SRC_PORT } = ports;
const GRE_HAS_CHECKSUM = 0x80, GRE_CHECKSUM = 4, GRE_PORT = 4754; // RFC 2784 §2.1, RFC 8086
const SCTP_PORT = 9899; // RFC 6951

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

function computeGreChecksum({ bytes, view }: Draft, at: number, end: number): void {
  if (at + GRE_CHECKSUM + 2 > end || !(bytes[at] & GRE_HAS_CHECKSUM)) return;
  view.setUint16(at + GRE_CHECKSUM, 0);
  view.setUint16(at + GRE_CHECKSUM, checksumOf(sumBytes(bytes, at, end)));
}

/** For GRE and SCTP, which may also ride on UDP. */
function computeInUdp(draft: Draft, end: number): void {
  const { view, transport } = draft, at = transport + UDP_SIZE;
  const source = view.getUint16(transport + SRC_PORT);
  const destination = view.getUint16(transport + DST_PORT);
  if (destination === GRE_PORT) computeGreChecksum(draft, at, end);
  if ((source === SCTP_PORT || destination === SCTP_PORT) && holdsSctp(view, at, end)) {
    computeSctpChecksum(draft, at, end);
  }
}

/** Computes each checksum of one datagram whose data is all there. It enters no tunnel. */
export function computeChecksums(draft: Draft): void {
  if (draft.ipVersion === 4) computeIpv4Checksum(draft);
  if (draft.fragment || draft.ipEnd > draft.end) return;
  const { bytes, view, protocol, transport } = draft;
  if (protocol === IP_GRE) return computeGreChecksum(draft, transport, draft.ipEnd);
  if (protocol === IP_SCTP) return computeSctpChecksum(draft, transport, draft.ipEnd);
  const at = transportChecksumAt(draft);
  if (at === ABSENT) return;
  let size = draft.ipEnd - transport;
  if (protocol === IP_UDP) {
    const stated = view.getUint16(transport + UDP_LENGTH);
    if (stated >= UDP_SIZE && stated < size) size = stated;
    computeInUdp(draft, transport + size);
    if (draft.ipVersion === 4 && view.getUint16(at) === 0) return; // The sender gave none.
  }
  const pseudo = protocol === IP_ICMP ? 0 : pseudoAddressSum(draft) + protocol + foldSum(size);
  view.setUint16(at, 0);
  const checksum = checksumOf(sumBytes(bytes, transport, transport + size, pseudo));
  view.setUint16(at, protocol === IP_UDP ? nonZero(checksum) : checksum);
}

/** The same, but a tunnel may go without a UDP checksum over IPv6 too (RFC 6935). */
export function recomputeChecksums(draft: Draft): void {
  const at = draft.protocol === IP_UDP ? transportChecksumAt(draft) : ABSENT;
  const hasNone = at !== ABSENT && draft.view.getUint16(at) === 0;
  computeChecksums(draft);
  if (hasNone) draft.view.setUint16(at, 0);
}
