import { testPrinter } from "../support/printing.ts";
import * as samples from "./samples/core.ts";

const { ETHERNET, ARP, IPV4, IPV6, MOBILITY, IPSEC, ICMP, IGMP, ICMPV6 } = samples;
const { NEIGHBOR_DISCOVERY, NODE_INFORMATION, TCP, TCP_OPTIONS, MPTCP, UDP } = samples;

testPrinter("Ethernet and ARP", [...ETHERNET, ...ARP]);
testPrinter("Linux cooked v1", samples.COOKED);
testPrinter("Linux cooked v2", samples.COOKED2);
testPrinter("Loopback", samples.LOOPBACK);
testPrinter("Raw IP", samples.RAW_IP);
testPrinter("IP with its extensions", [...IPV4, ...IPV6, ...MOBILITY, ...IPSEC]);
testPrinter("ICMP and IGMP", [...ICMP, ...IGMP]);
testPrinter("ICMPv6", [...ICMPV6, ...NEIGHBOR_DISCOVERY, ...NODE_INFORMATION]);
testPrinter("TCP and UDP", [...TCP, ...TCP_OPTIONS, ...MPTCP, ...UDP]);
