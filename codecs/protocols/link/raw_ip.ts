// IP with no link header (LINKTYPE_RAW, LINKTYPE_IPV4, LINKTYPE_IPV6).

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const IPV4 = protocolNamed("ipv4"), IPV6 = protocolNamed("ipv6");

/** Prints IPv4 or IPv6, as the version field says. */
export function printIpByVersion(packet: Reader, out: Sink): void {
  packet.protocol = "ipn";
  if (packet.wireLength < 1) return void out.text("truncated-ip ").dec(packet.wireLength);
  const version = packet.u8(0) >> 4;
  if (version === 4) IPV4.print(packet, out);
  else if (version === 6) IPV6.print(packet, out);
  else out.text("unknown ip ").dec(version);
}

export function printRawIp(packet: Reader, out: Sink): void {
  if (packet.options.linkHeader) out.text("ip: ");
  printIpByVersion(packet, out);
}
