// Link types, as capture files number them (tcpdump.org's LINKTYPE_ registry).

export const LINK_NULL = 0;
export const LINK_ETHERNET = 1;
export const LINK_TOKEN_RING = 6;
export const LINK_PPP = 9;
export const LINK_FDDI = 10;
export const LINK_PPP_SERIAL = 50;
export const LINK_PPPOE = 51;
export const LINK_ATM_LLC = 100;
export const LINK_RAW = 101;
export const LINK_CISCO_HDLC = 104;
export const LINK_IEEE802_11 = 105;
export const LINK_ATM_CLIP = 106;
export const LINK_FRAME_RELAY = 107;
export const LINK_LOOP = 108;
export const LINK_ENC = 109;
export const LINK_NETBSD_HDLC = 112;
export const LINK_LINUX_SLL = 113;
export const LINK_PFLOG = 117;
export const LINK_PRISM = 119;
export const LINK_RADIOTAP = 127;
/** macOS writes this private number for pktap. */
export const LINK_APPLE_PKTAP = 149;
export const LINK_AVS = 163;
export const LINK_JUNIPER_ETHERNET = 178;
export const LINK_PPI = 192;
export const LINK_IPNET = 226;
export const LINK_IPV4 = 228;
export const LINK_IPV6 = 229;
export const LINK_NFLOG = 239;
export const LINK_NETANALYZER = 240;
export const LINK_IPOIB = 242;
export const LINK_PKTAP = 258;
export const LINK_MPACKET = 274;
export const LINK_LINUX_SLL2 = 276;
export const LINK_BROADCOM = 281;
export const LINK_BROADCOM_PREPEND = 282;
export const LINK_DSA = 284;
export const LINK_EDSA = 285;

/** The types that libpcap's DLT_ values number differently, on Linux. */
const DLT_OF_LINK = new Map([[100, 11], [LINK_RAW, 12], [102, 15], [103, 16], [106, 19]]);
const LINK_OF_DLT = new Map([...DLT_OF_LINK].map(([link, dlt]) => [dlt, link]));

export function dltOfLinkType(linkType: number): number {
  return DLT_OF_LINK.get(linkType) ?? linkType;
}

/** Also right for old files, which hold a DLT_ value in place of the link type. */
export function linkTypeOfDlt(dlt: number): number {
  return LINK_OF_DLT.get(dlt) ?? dlt;
}
