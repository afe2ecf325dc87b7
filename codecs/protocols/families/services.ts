// Names, addresses and time: DNS, DHCP and NTP.

export { type Dns, dns, dnsTcp, parseDns } from "../application/dns/dns_codec.ts";
export type {
  DnsQuestion,
  DnsQuestionInput,
  DnsRecord,
  DnsRecordInput,
  DnsType,
  Edns,
} from "../application/dns/sections.ts";
