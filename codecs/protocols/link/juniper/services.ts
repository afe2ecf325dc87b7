// What Juniper's service cards put before an IP packet.

import { protocolNamed, protocolsByNumber } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { startsIp } from "../payloads.ts";

const FIELDS_SIZE = 8, GGSN_PROTOCOL = 2, GGSN_VLAN = 4;
const IPSEC = { ttl: 2, type: 3, spi: 4, src: 8, dst: 12, size: 16, firstUnbundled: 3 };

const IP = protocolNamed("ip"), IPV4 = protocolNamed("ipv4");
const GGSN_PROTOCOLS = names({ 1: "Null", 2: "IPv4", 6: "IPv6" });
const GGSN_PAYLOADS = protocolsByNumber({ ipv4: [2], ipv6: [6] });
const IPSEC_TYPES = names({
  1: "ESP ENCR-AUTH",
  2: "ESP ENCR-AH AUTH",
  3: "ESP AUTH",
  4: "AH AUTH",
  5: "ESP ENCR",
});

export function printIfIp(packet: Reader, out: Sink): void {
  if (startsIp(packet.u8(0))) IP.print(packet, out);
}

// tcpdump takes the fields of these two cookies from the packet after them.
export function printService(packet: Reader, out: Sink): void {
  packet.need(0, FIELDS_SIZE);
  if (packet.options.linkHeader) {
    out.text("service-id ").dec(packet.u8(0)).text(" flags 0x").hex(packet.u8(1), 2);
    out.text(" service-set-id 0x").hex(packet.u16(2), 4);
    out.text(" iif ").dec(packet.u24(5)).text(": ");
  }
  printIfIp(packet, out);
}

export function printMonitor(packet: Reader, out: Sink): void {
  packet.need(0, FIELDS_SIZE);
  if (packet.options.linkHeader) {
    out.text("service-id ").dec(packet.u32(4)).text(", iif ").dec(packet.u16(2));
    out.text(", pkt-type ").dec(packet.u8(0)).text(": ");
  }
  printIfIp(packet, out);
}

export function printGgsn(packet: Reader, out: Sink, _: number, cookie: Reader): void {
  const { linkHeader } = packet.options, protocol = cookie.u8(GGSN_PROTOCOL);
  if (linkHeader) {
    out.text("proto ").named(GGSN_PROTOCOLS, protocol);
    out.text(", vlan ").dec(cookie.u16(GGSN_VLAN)).text(": ");
  }
  const payload = GGSN_PAYLOADS.get(protocol);
  if (payload) payload.print(packet, out);
  else if (!linkHeader) out.text("unknown GGSN proto (").dec(protocol).text(")");
}

/** The encryption card's header. For a bundle of associations, tcpdump does not move past it. */
export function printEncryption(packet: Reader, out: Sink): void {
  packet.need(0, IPSEC.size);
  const header = packet.from(0), type = header.u8(IPSEC.type);
  if (!IPSEC_TYPES.byValue.has(type)) {
    return void out.text("ES Invalid type ").dec(type).text(", length ").dec(packet.wireLength);
  }
  const single = type >= IPSEC.firstUnbundled;
  if (single) packet.skip(IPSEC.size);
  if (packet.options.linkHeader) {
    out.text("ES SA, index ").dec(header.u16(0)).text(", ttl ").dec(header.u8(IPSEC.ttl));
    out.text(" type ").named(IPSEC_TYPES, type);
    if (single) {
      out.text(", spi ").dec(header.u32(IPSEC.spi));
      out.text(", Tunnel ").ipv4(header, IPSEC.src).text(" > ").ipv4(header, IPSEC.dst);
    }
    out.text(", length ").dec(packet.wireLength).text("\n");
  }
  IPV4.print(packet, out);
}
