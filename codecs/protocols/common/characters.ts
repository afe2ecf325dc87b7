// Text from packets, where `Sink.printable` is not what tcpdump shows.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const SPACE = 0x20, DOT = 0x2e, DELETE = 0x7f, UPPER_HEX = "0123456789ABCDEF";

export const isPrintable = (code: number): boolean => code >= SPACE && code < DELETE;

/** Prints `size` bytes as text, with a dot for each that is not printable. */
export function printDotted(packet: Reader, out: Sink, offset: number, size: number): Sink {
  for (let i = 0; i < size; i++) {
    const code = packet.u8(offset + i);
    out.byte(isPrintable(code) ? code : DOT);
  }
  return out;
}

/** Like `Sink.hexBytes`, in upper case. */
export function printUpperHex(packet: Reader, out: Sink, offset: number, size: number): Sink {
  for (let i = 0; i < size; i++) {
    const byte = packet.u8(offset + i);
    out.byte(UPPER_HEX.charCodeAt(byte >> 4)).byte(UPPER_HEX.charCodeAt(byte & 15));
  }
  return out;
}
