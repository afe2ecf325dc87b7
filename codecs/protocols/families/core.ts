// The links, IP, and the transports that nearly every packet has.

export { type Ethernet, ethernet, type Vlan, vlan } from "../link/ethernet.ts";
export {
  fddi,
  hdlc,
  ipoib,
  juniper,
  loopback,
  radiotap,
  type Sll,
  sll,
  type Sll2,
  sll2,
  tokenRing,
  wifi,
} from "../link/link_codecs.ts";
export { nflog } from "../link/nflog_codec.ts";
export {
  type Llc,
  llc,
  type Mpls,
  mpls,
  type Ppp,
  ppp,
  type Pppoe,
  pppoe,
  pseudowire,
  type Snap,
  snap,
} from "../link/shims.ts";
export {
  arista,
  ciscoMetadata,
  ciscoTimeTag,
  dsa,
  edsa,
  eTag,
  pbb,
  vnTag,
} from "../link/tag_codecs.ts";
export {
  enc,
  framePrefix,
  frameRelay,
  ipnet,
  mpacket,
  pflog,
  pktap,
  ppi,
  prism,
} from "../link/wrapper_codecs.ts";
export { type Arp, arp } from "../network/arp.ts";
export {
  type Ah,
  ah,
  ipv6Destination,
  type Ipv6Fragment,
  ipv6Fragment,
  ipv6HopByHop,
  type Ipv6Options,
  type Ipv6Routing,
  ipv6Routing,
} from "../network/extension_headers.ts";
export { type Icmp, icmp } from "../network/icmp_header.ts";
export { type Icmpv6, icmpv6 } from "../network/icmpv6/icmpv6_codec.ts";
export { type Ipv4, ipv4, type Ipv4Route, type Ipv4Timestamps } from "../network/ipv4.ts";
export { type Ipv6, ipv6 } from "../network/ipv6.ts";
export { type Tcp, tcp } from "../transport/tcp.ts";
export { type Udp, udp } from "../transport/udp.ts";
export { type Vxlan, vxlan } from "../tunnel/vxlan_codec.ts";
