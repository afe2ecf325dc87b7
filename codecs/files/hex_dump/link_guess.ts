// A hex dump does not say what its packets start with, so their first bytes must show it.

import { getU16, getU32, getU32le } from "../../base/bytes.ts";
import * as links from "../../links/link_types.ts";

const IPV4 = 0x0800, ARP = 0x0806, IPV6 = 0x86dd;
/** VLAN tags, MPLS, PPPoE, 802.1X, slow protocols, LLDP, MACsec and PTP. */
// deno-fmt-ignore
const OTHER_ETHER_TYPES = [0x8100, 0x88a8, 0x8847, 0x8863, 0x8864, 0x888e, 0x8809, 0x88cc, 0x88e5, 0x88f7];
const ETHER_TYPE = 12, ETHERNET_SIZE = 14;
const SLL_ADDRESS_LENGTH = 4, SLL_PROTOCOL = 14, SLL_SIZE = 16;
const SLL2_RESERVED = 2, SLL2_SIZE = 20, NULL_SIZE = 4;
const MAX_SLL_PACKET_TYPE = 4, MAX_SLL_ADDRESS = 16, MAX_FAMILY = 30;
const IPV4_SIZE = 20, IPV4_LENGTH = 2, IPV4_CHECKSUM = 10;
const IPV6_SIZE = 40, IPV6_LENGTH = 4, IPV6_NEXT = 6;
/** Hop-by-hop options, TCP, UDP, a fragment, ESP and ICMPv6. */
const USUAL_IPV6_PAYLOADS = [0, 6, 17, 44, 50, 58];
/** The address and the control field of PPP in HDLC-like frames. */
const PPP_START = 0xff03;
/** Ethernet and IPv4, and then the sizes of their addresses. */
const ARP_START = 0x00010800, ARP_SIZES = 0x0604;

/** Whether what is at `at` fits the EtherType, as far as it is there. */
function leadsTo(etherType: number, bytes: Uint8Array, at: number): boolean {
  if (etherType === IPV4) return bytes[at] >> 4 === 4;
  if (etherType === IPV6) return bytes[at] >> 4 === 6;
  if (etherType === ARP) return bytes[at] === 0;
  return at < bytes.length && OTHER_ETHER_TYPES.includes(etherType);
}

function hasIpv4Checksum(bytes: Uint8Array): boolean {
  const size = 4 * (bytes[0] & 0xf);
  if (bytes[0] >> 4 !== 4 || size < IPV4_SIZE || size > bytes.length) return false;
  let sum = 0;
  for (let at = 0; at < size; at += 2) sum += getU16(bytes, at);
  return sum % 0xffff === 0;
}

/** By the lengths, which allow for a packet that was cut or padded. */
function isLikeIp(bytes: Uint8Array): boolean {
  if (bytes[0] === 0x45) {
    // A network card may have been left to fill in the checksum.
    const length = getU16(bytes, IPV4_LENGTH), isUnsummed = getU16(bytes, IPV4_CHECKSUM) === 0;
    return length === bytes.length ||
      (bytes.length >= IPV4_SIZE && length >= IPV4_SIZE && isUnsummed);
  }
  if (bytes[0] >> 4 !== 6) return false;
  const size = IPV6_SIZE + getU16(bytes, IPV6_LENGTH);
  const isUsual = bytes[0] === 0x60 && USUAL_IPV6_PAYLOADS.includes(bytes[IPV6_NEXT]);
  return size === bytes.length || (size > bytes.length && isUsual);
}

function isCooked(bytes: Uint8Array): boolean {
  return getU16(bytes, 0) <= MAX_SLL_PACKET_TYPE &&
    getU16(bytes, SLL_ADDRESS_LENGTH) <= MAX_SLL_ADDRESS &&
    leadsTo(getU16(bytes, SLL_PROTOCOL), bytes, SLL_SIZE);
}

/** The link type, if the packet shows one. */
export function guessLinkType(bytes: Uint8Array): number | undefined {
  if (hasIpv4Checksum(bytes)) return links.LINK_RAW;
  if (getU32(bytes, SLL2_RESERVED) === 0 && leadsTo(getU16(bytes, 0), bytes, SLL2_SIZE)) {
    return links.LINK_LINUX_SLL2;
  }
  if (leadsTo(getU16(bytes, ETHER_TYPE), bytes, ETHERNET_SIZE)) return links.LINK_ETHERNET;
  if (isCooked(bytes)) return links.LINK_LINUX_SLL;
  if (getU16(bytes, 0) === PPP_START) return links.LINK_PPP;
  const family = getU32le(bytes, 0);
  if (family > 0 && family <= MAX_FAMILY && isLikeIp(bytes.subarray(NULL_SIZE))) {
    return links.LINK_NULL;
  }
  return isLikeIp(bytes) ? links.LINK_RAW : undefined;
}

/** As `tcpdump -x` prints it, without the link header that it needs. */
export function isBareArp(bytes: Uint8Array): boolean {
  return getU32(bytes, 0) === ARP_START && getU16(bytes, 4) === ARP_SIZES;
}
