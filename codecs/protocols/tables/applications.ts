import type { ProtocolRow } from "../../text/dispatch.ts";
import * as dns from "../application/dns/dns.ts";
import * as text from "../application/text_protocols.ts";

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
    load: async () => (await import("../application/ntp.ts")).printNtp,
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
];
