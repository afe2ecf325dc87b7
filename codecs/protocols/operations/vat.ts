// The audio tool vat, which came before RTP.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printShortDatagram } from "./rtp.ts";

/** Bits of the first word that are zero in vat, and not in the older vt. */
const VT_BITS = 0xf060;
const HEADER_SIZE = 8;

export function printVat(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "vat";
  if (wireLength < 2) return printShortDatagram(out, "udp/va/vat", wireLength, 2);
  const first = packet.u16(0);
  if (first & VT_BITS) {
    out.text("udp/vt ").dec(wireLength).text(" ").dec(first & 0x3ff);
    return void out.text(" / ").dec(first >> 10);
  }
  if (wireLength < HEADER_SIZE) return printShortDatagram(out, "udp/vat", wireLength, HEADER_SIZE);
  const time = packet.u32(4), format = first & 0x1f, sites = first >> 8 & 0x3f;
  out.text("udp/vat ").dec(wireLength - HEADER_SIZE).text(" c").dec(packet.u16(2));
  out.text(" ").dec(time).text(first & 0x80 ? "*" : "");
  if (format !== 0) out.text(" f").dec(format);
  if (sites !== 0) out.text(" s").dec(sites);
}
