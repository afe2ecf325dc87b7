import type { ProtocolRow } from "../../text/dispatch.ts";
import * as dns from "../application/dns/dns.ts";
import * as text from "../application/text_protocols.ts";
import { IP_DCCP, IP_SCTP, IP_VRRP } from "../numbers.ts";

/** Application protocols, the less common transports, and VRRP. */
export const APPLICATIONS: ProtocolRow[] = [
  { name: "domain", udpPort: [53], print: dns.printDns },
  { name: "domain_tcp", tcpPort: [53], print: dns.printDnsOverTcp },
  { name: "mdns", udpPort: [5353], print: dns.printMulticastDns },
  { name: "http", tcpPort: [80, 8080], print: text.printHttp },
  { name: "rtsp", tcpPort: [554, 8554], print: text.printRtsp },
  { name: "sip", udpPort: [5060], print: text.printSip },
  { name: "ftp", tcpPort: [21], print: text.printFtp },
  { name: "smtp", tcpPort: [25], print: text.printSmtp },
  { name: "whois", tcpPort: [43], print: text.printWhois },
  { name: "ssh", tcpPort: [22], print: text.printSsh },
  {
    name: "bootp",
    udpPort: [67, 68],
    load: async () => (await import("../application/dhcp/bootp.ts")).printBootp,
  },
  {
    name: "dhcp6",
    udpPort: [546, 547],
    load: async () => (await import("../application/dhcp/dhcp6.ts")).printDhcp6,
  },
  {
    name: "ntp",
    udpPort: [123],
    load: async () => (await import("../application/ntp/ntp.ts")).printNtp,
  },
  {
    name: "syslog",
    udpPort: [514],
    load: async () => (await import("../application/syslog.ts")).printSyslog,
  },
  {
    name: "tftp",
    udpPort: [69],
    load: async () => (await import("../application/tftp.ts")).printTftp,
  },
  {
    name: "snmp",
    udpPort: [161, 162],
    load: async () => (await import("../application/snmp/snmp.ts")).printSnmp,
  },
  {
    name: "radius",
    udpPort: [1645, 1646, 1700, 1812, 1813, 3799],
    load: async () => (await import("../application/radius/radius.ts")).printRadius,
  },
  {
    name: "telnet",
    tcpPort: [23],
    load: async () => (await import("../application/telnet.ts")).printTelnet,
  },
  {
    name: "resp",
    tcpPort: [6379],
    load: async () => (await import("../application/resp.ts")).printResp,
  },
  {
    name: "sctp",
    ipProtocol: [IP_SCTP],
    load: async () => (await import("../transport/sctp.ts")).printSctp,
  },
  {
    name: "dccp",
    ipProtocol: [IP_DCCP],
    load: async () => (await import("../transport/dccp.ts")).printDccp,
  },
  {
    name: "vrrp",
    ipProtocol: [IP_VRRP],
    load: async () => (await import("../network/vrrp.ts")).printVrrp,
  },
  { name: "carp", load: async () => (await import("../network/carp.ts")).printCarp },
];
