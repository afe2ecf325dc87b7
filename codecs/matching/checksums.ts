// Which of a packet's checksums are right, and which are wrong. One can be neither: in a fragment,
// in a cut packet, and where there is none yet.

import * as sums from "../base/checksum.ts";
import type { Draft } from "../edit/draft.ts";
import { pseudoAddressSum } from "../edit/pseudo_header.ts";
import { rareChecksumOffset } from "../edit/rare_checksums.ts";
import * as layouts from "../packets/layout.ts";
import { ICMP_CHECKSUM } from "../protocols/network/icmp_header.ts";
import * as numbers from "../protocols/numbers.ts";
import { TCP_CHECKSUM } from "../protocols/transport/tcp.ts";
import * as udp from "../protocols/transport/udp.ts";

// As constants of this module, V8 folds these into the code.
const { foldSum, sumBytes } = sums, { ABSENT } = layouts;
const { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers;
const { UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } = udp;

/** For each IP protocol, where its header has its checksum. */
export const CHECKSUM_AT = new Int8Array(256).fill(ABSENT);
CHECKSUM_AT[IP_TCP] = TCP_CHECKSUM;
CHECKSUM_AT[IP_UDP] = UDP_CHECKSUM;
CHECKSUM_AT[IP_ICMP] = ICMP_CHECKSUM;
CHECKSUM_AT[IP_ICMPV6] = ICMP_CHECKSUM;

export const RIGHT = 0, WRONG = 1;
const UNKNOWN = 2, ALL_ONES = 0xffff;

export function ipChecksum({ bytes, ipVersion, network, ipPayload, end }: Draft): number {
  if (ipVersion === 6) return RIGHT;
  if (ipPayload > end) return UNKNOWN;
  return sumBytes(bytes, network, ipPayload) === ALL_ONES ? RIGHT : WRONG;
}

export function transportChecksum(packet: Draft): number {
  const { bytes, view, protocol, transport, ipEnd } = packet;
  if (packet.fragment || ipEnd > packet.end) return UNKNOWN;
  const common = CHECKSUM_AT[protocol];
  const offset = common === ABSENT ? rareChecksumOffset(packet) : common;
  if (offset === ABSENT) return UNKNOWN;
  const field = transport + offset;
  if (field + 2 > ipEnd) return WRONG;
  const checksum = view.getUint16(field);
  let size = ipEnd - transport;
  if (protocol === IP_UDP) {
    if (checksum === 0) return packet.ipVersion === 4 ? UNKNOWN : WRONG;
    const stated = view.getUint16(transport + UDP_LENGTH);
    if (stated >= UDP_SIZE && stated < size) size = stated;
  }
  const pseudo = protocol === IP_ICMP ? 0 : foldSum(pseudoAddressSum(packet) + protocol + size);
  if (sumBytes(bytes, transport, transport + size, pseudo) === ALL_ONES) return RIGHT;
  // With checksum offload, the field holds the pseudo-header's sum until a card sends it.
  const mayBeOffloaded = protocol === IP_TCP || protocol === IP_UDP;
  return mayBeOffloaded && checksum === pseudo ? UNKNOWN : WRONG;
}

/** Bits for the things that can be right or wrong. The length is wrong if the frame ends too soon. */
export const IP_CHECKSUM = 1, TRANSPORT_CHECKSUM = 2, IP_LENGTH = 4, SOUNDNESS_BITS = 3;

/** The bits of those that are `RIGHT`, or of those that are `WRONG`. */
export function soundness(packet: Draft, state: number): number {
  if (packet.ipVersion === 0) return 0;
  const length = packet.ipEnd > packet.wireEnd ? WRONG : RIGHT;
  return (ipChecksum(packet) === state ? IP_CHECKSUM : 0) |
    (transportChecksum(packet) === state ? TRANSPORT_CHECKSUM : 0) |
    (length === state ? IP_LENGTH : 0);
}
