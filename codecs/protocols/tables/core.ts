import * as link from "../../links/link_types.ts";
import type { ProtocolRow } from "../../text/dispatch.ts";
import { printEthernet, printEthernetInIp } from "../link/ethernet_print.ts";
import { printIpv4 } from "../network/ipv4_print.ts";
import { printIpv6 } from "../network/ipv6_print.ts";
import {
  ETHER_ARP,
  ETHER_IPV4,
  ETHER_IPV6,
  IP_AH,
  IP_ICMP,
  IP_ICMPV6,
  IP_IPV4,
  IP_IPV6,
  IP_TCP,
  IP_UDP,
} from "../numbers.ts";
import { printTcp } from "../transport/tcp_print.ts";
import { printUdp } from "../transport/udp_print.ts";

/** Ethernet, IP and the transports, and what rides directly on them. */
export const CORE: ProtocolRow[] = [
  { name: "ethernet", linkType: [link.LINK_ETHERNET], print: printEthernet },
  { name: "ethernet_in_ip", headerless: true, ipProtocol: [143], print: printEthernetInIp },
  {
    name: "linux_sll",
    linkType: [link.LINK_LINUX_SLL],
    load: async () => (await import("../link/linux_cooked.ts")).printLinuxCooked,
  },
  {
    name: "linux_sll2",
    linkType: [link.LINK_LINUX_SLL2],
    load: async () => (await import("../link/linux_cooked.ts")).printLinuxCooked2,
  },
  {
    name: "null",
    linkType: [link.LINK_NULL, link.LINK_LOOP],
    load: async () => (await import("../link/loopback.ts")).printLoopback,
  },
  {
    name: "raw",
    headerless: true,
    linkType: [link.LINK_RAW, link.LINK_IPV4, link.LINK_IPV6],
    load: async () => (await import("../link/raw_ip.ts")).printRawIp,
  },
  {
    name: "ip",
    headerless: true,
    load: async () => (await import("../link/raw_ip.ts")).printIpByVersion,
  },
  { name: "ipv4", etherType: [ETHER_IPV4], ipProtocol: [IP_IPV4], print: printIpv4 },
  { name: "ipv6", etherType: [ETHER_IPV6], ipProtocol: [IP_IPV6], print: printIpv6 },
  { name: "tcp", ipProtocol: [IP_TCP], print: printTcp },
  { name: "udp", ipProtocol: [IP_UDP], print: printUdp },
  {
    name: "arp",
    etherType: [ETHER_ARP, 0x8035],
    load: async () => (await import("../network/arp_print.ts")).printArp,
  },
  {
    name: "icmp",
    ipProtocol: [IP_ICMP],
    load: async () => (await import("../network/icmp.ts")).printIcmp,
  },
  {
    name: "igmp",
    ipProtocol: [2],
    load: async () => (await import("../network/igmp.ts")).printIgmp,
  },
  {
    name: "esp",
    ipProtocol: [50],
    load: async () => (await import("../network/ipsec.ts")).printEsp,
  },
  {
    name: "ah",
    ipProtocol: [IP_AH],
    load: async () => (await import("../network/ipsec.ts")).printAh,
  },
  {
    name: "icmpv6",
    ipProtocol: [IP_ICMPV6],
    load: async () => (await import("../network/icmpv6/icmpv6.ts")).printIcmpv6,
  },
  {
    name: "ipcomp",
    ipProtocol: [108],
    load: async () => (await import("../network/ipsec.ts")).printIpComp,
  },
  { name: "mobility", load: async () => (await import("../network/mobility.ts")).printMobility },
];
