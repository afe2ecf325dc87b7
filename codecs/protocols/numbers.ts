// The EtherTypes and IP protocol numbers that more than one file needs.

export const ETHER_IPV4 = 0x0800;
export const ETHER_ARP = 0x0806;
export const ETHER_BRIDGED = 0x6558;
export const ETHER_APPLETALK = 0x809b;
export const ETHER_VLAN = 0x8100;
export const ETHER_IPX = 0x8137;
export const ETHER_IPV6 = 0x86dd;
export const ETHER_PPP = 0x880b;
export const ETHER_MPLS = 0x8847;
export const ETHER_MPLS_MULTICAST = 0x8848;
export const ETHER_PPPOE_SESSION = 0x8864;
export const ETHER_PROVIDER_VLAN = 0x88a8;
/** For local experiments (IEEE 802). */
export const ETHER_EXPERIMENT = 0x88b5;
const ETHER_OLD_QINQ = 0x9100, ETHER_OTHER_QINQ = 0x9200;
export const ETHER_ARISTA = 0xd28b;
export const ETHER_ERSPAN = 0x88be;
export const ETHER_OSI = 0xfefe;
/** Linux's number for a frame that starts with LLC. */
export const ETHER_LLC = 4;
/** Up to this value, the type field of a frame is a length (IEEE 802.3). */
export const MAX_ETHER_LENGTH = 1500;

export const IP_HOP_BY_HOP = 0;
export const IP_ICMP = 1;
export const IP_IPV4 = 4;
export const IP_TCP = 6;
export const IP_UDP = 17;
export const IP_DCCP = 33;
export const IP_IPV6 = 41;
export const IP_ROUTING = 43;
export const IP_FRAGMENT = 44;
export const IP_GRE = 47;
export const IP_AH = 51;
export const IP_ICMPV6 = 58;
export const IP_NO_NEXT = 59;
export const IP_DESTINATION_OPTIONS = 60;
export const IP_OLD_MOBILITY = 62;
export const IP_OSPF = 89;
export const IP_PIM = 103;
export const IP_VRRP = 112;
export const IP_SCTP = 132;
export const IP_MOBILITY = 135;
export const IP_UDP_LITE = 136;
export const IP_HIP = 139;
/** For experiments (RFC 3692). */
export const IP_EXPERIMENT = 253;

export const PPP_ADDRESS_CONTROL = 0xff03, PPP_IPV4 = 0x21, PPP_IPV6 = 0x57;

export const VLAN_TYPES = [ETHER_VLAN, ETHER_PROVIDER_VLAN, ETHER_OLD_QINQ, ETHER_OTHER_QINQ];

export function isVlanType(etherType: number): boolean {
  return etherType === ETHER_VLAN || etherType === ETHER_PROVIDER_VLAN ||
    etherType === ETHER_OLD_QINQ || etherType === ETHER_OTHER_QINQ;
}

/** Whether a next header is one that only IPv6 has, between its own header and the payload. */
export function isIpv6Extension(next: number): boolean {
  return next === IP_HOP_BY_HOP || next === IP_ROUTING || next === IP_FRAGMENT ||
    next === IP_DESTINATION_OPTIONS || next === IP_MOBILITY || next === IP_OLD_MOBILITY;
}
