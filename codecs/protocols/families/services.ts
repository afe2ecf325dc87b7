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
export { type Dhcp, dhcp } from "../application/dhcp/dhcp_codec.ts";
export type { DhcpOptions } from "../application/dhcp/option_shapes.ts";
export { type Dhcpv6, dhcpv6 } from "../application/dhcp/dhcpv6_codec.ts";
export type { Dhcpv6Message, Dhcpv6Options } from "../application/dhcp/dhcpv6_options.ts";
export {
  type Ntp,
  ntp,
  ntpControl,
  type NtpExtension,
  ntpPrivate,
} from "../application/ntp/ntp_codec.ts";
