// RTP (RFC 3550 §5), and its first version.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printFields } from "../common/fields.ts";

const SOURCE = 8, V1_HEADER_SIZE = 8, HEADER_SIZE = 12;

/** Prints `udp/rtp, length 4 < 8`. */
export function printShortDatagram(out: Sink, name: string, length: number, least: number): void {
  out.text(name).text(", length ").dec(length).text(" < ").dec(least);
}

/** Whether the options (version 1) or the extension (version 2) at the window end in the packet. */
function extrasFit(packet: Reader, version1: boolean): boolean {
  for (let more = true; more;) {
    const word = packet.u32(0), size = 4 * (version1 ? word >> 16 & 0xff : (word & 0xffff) + 1);
    if (size === 0 || size > packet.wireLength) return false;
    packet.skip(size);
    more = version1 && word >>> 31 === 0;
  }
  return true;
}

export function printRtp(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "rtp";
  if (wireLength < V1_HEADER_SIZE) {
    return printShortDatagram(out, "udp/rtp", wireLength, V1_HEADER_SIZE);
  }
  const time = packet.u32(4), first = packet.u32(0), version1 = first >>> 30 === 1;
  const size = version1 ? V1_HEADER_SIZE : HEADER_SIZE;
  if (wireLength < size) return printShortDatagram(out, "udp/rtp", wireLength, size);
  const extended = first & (version1 ? 0x800000 : 0x10000000);
  const marked = first & (version1 ? 0x400000 : 0x800000);
  out.text(version1 ? "udp/rtpv1 " : "udp/rtp ").dec(wireLength - size);
  out.text(" c").dec(first >> 16 & (version1 ? 0x3f : 0x7f));
  out.text(extended ? " +" : " ").text(marked ? "* " : " ");
  out.dec(first & 0xffff).text(" ").dec(time);
  if (packet.options.verbosity === 0) return;
  printFields(packet, out, [[" ", "u32", SOURCE]]);
  if (extended && !extrasFit(packet.skip(size), version1)) out.text(version1 ? " !opt" : " !ext");
}
