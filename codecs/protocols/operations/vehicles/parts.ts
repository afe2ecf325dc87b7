// What the two protocols of vehicle networks print alike.

import { printHexAscii } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

export function printSource(packet: Reader, out: Sink): void {
  const { srcMacAt } = packet.context;
  if (srcMacAt >= 0) out.text(" src:").macAt(packet.bytes, srcMacAt);
  out.text("; ");
}

export function printShortfall(packet: Reader, out: Sink, what: string, size: number): void {
  out.text(` (${what} ${packet.wireLength} < ${size})`).invalid();
}

export function printRest(packet: Reader, out: Sink): void {
  if (packet.options.verbosity === 0) return;
  printHexAscii(packet, out, "\n\t", 0, packet.wireLength);
  packet.need(0, packet.wireLength);
}
