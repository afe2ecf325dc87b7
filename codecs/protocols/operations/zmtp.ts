// ZeroMQ's message transport protocol 1.0 (ZeroMQ RFC 13), on TCP and in PGM datagrams.

import { printHexAscii } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const LONG_FRAME = 0xff, LONG_HEADER_SIZE = 9, MAX_SHOWN = 128, NO_FRAME_START = 0xffff;

function printStart(packet: Reader, out: Sink, at: number, size: number, label: string): void {
  const shown = packet.options.verbosity > 1 ? size : Math.min(size, MAX_SHOWN);
  out.text(", first ").dec(shown).text(label);
  printHexAscii(packet, out, "\n\t ", at, shown);
}

/** Prints one frame, and moves past it. */
function printFrame(packet: Reader, out: Sink): void {
  out.text("\n\t");
  const long = packet.u8(0) === LONG_FRAME, body = long ? LONG_HEADER_SIZE : 1;
  out.text(long ? " frame flags+body (64-bit) length" : " frame flags+body  (8-bit) length");
  const stated = long ? packet.u64(1) : BigInt(packet.u8(0)), size = Number(stated);
  const captured = Math.min(size, Math.min(packet.captured, packet.wireLength) - body);
  out.text(" ").big(stated);
  if (size > 0) packet.need(body, 1);
  if (captured < size) out.text(" (").dec(captured).text(" captured)");
  if (size > 0) {
    const flags = packet.u8(body);
    out.text(", flags 0x").hex(flags, 2);
    if (packet.options.verbosity > 0) {
      out.text(" (");
      for (let bit = 0x80; bit > 1; bit >>= 1) out.text(flags & bit ? "MBZ|" : "-|");
      out.text(flags & 1 ? "MORE)" : "-)");
      if (captured > 1) printStart(packet, out, body + 1, captured - 1, " byte(s) of body:");
    }
  }
  packet.skip(body + size).need(0, 0);
}

function printFrames(packet: Reader, out: Sink): void {
  while (packet.wireLength > 0 && packet.captured > 0) printFrame(packet, out);
}

export function printZmtp(packet: Reader, out: Sink): void {
  packet.protocol = "zmtp1";
  printFrames(packet, out.text(": ZMTP/1.0"));
}

/** A datagram starts with the offset of its first frame; before that, an earlier frame goes on. */
export function printZmtpDatagram(packet: Reader, out: Sink): void {
  packet.protocol = "zmtp1";
  const offset = packet.u16(0), left = packet.skip(2).wireLength;
  const size = offset === NO_FRAME_START ? left >>> 0 : offset;
  const captured = Math.min(packet.captured, left >>> 0);
  out.text("\n\t frame offset 0x").hex(offset, 4);
  if (offset !== NO_FRAME_START && offset > left) {
    return out.text(" (exceeds datagram declared length)").cut(packet);
  }
  if (size > 0) {
    out.text("\n\t frame intermediate part, ").dec(size).text(" bytes");
    if (size > captured) out.text(" (").dec(captured).text(" captured)");
    if (packet.options.verbosity > 0 && Math.min(size, captured) > 1) {
      printStart(packet, out, 0, Math.min(size, captured), " byte(s):");
    }
  }
  printFrames(packet.skip(size), out);
}
