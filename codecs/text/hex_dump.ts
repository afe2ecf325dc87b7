// Bytes as tcpdump shows them: -x, -X, -A, and the data that a printer does not understand.

import { HEX_PAIRS } from "./digits.ts";
import { phrase } from "./phrase.ts";
import type { Reader } from "./reader.ts";
import type { Sink } from "./sink.ts";

const LINE_SIZE = 16, TAB = 0x09, LF = 0x0a, CR = 0x0d, SPACE = 0x20, DOT = 0x2e;
/** The hex of a whole line, and the two spaces after it. */
const HEX_COLUMN_WIDTH = 42, TWO_SPACES = 0x2020;
const HEX_PREFIX = phrase("0x"), COLON = phrase(": ");

const GRAPHIC = Uint8Array.from({ length: 256 }, (_, c) => c > SPACE && c < 0x7f ? c : DOT);

function writeHexGroups(bytes: Uint8Array, at: number, end: number, out: Sink): void {
  const { view, bytes: text } = out;
  let to = out.length;
  for (; at + 1 < end; at += 2, to += 5) {
    text[to] = SPACE;
    view.setInt32(to + 1, HEX_PAIRS[bytes[at]] | HEX_PAIRS[bytes[at + 1]] << 16, true);
  }
  out.length = to;
  if (at < end) out.byte(SPACE).hex(bytes[at], 2);
}

/** Writes both columns of a line, four bytes at a time. */
function writeWholeLine(bytes: Uint8Array, at: number, out: Sink): void {
  const { view, length } = out, column = length + HEX_COLUMN_WIDTH;
  view.setUint8(length, SPACE);
  for (let i = 0, to = length + 1; i < LINE_SIZE; i += 4, to += 10) {
    const a = bytes[at + i], b = bytes[at + i + 1], c = bytes[at + i + 2], d = bytes[at + i + 3];
    view.setInt32(to, HEX_PAIRS[a] | HEX_PAIRS[b] << 16, true);
    view.setInt32(to + 4, SPACE | HEX_PAIRS[c] << 8, true);
    view.setInt32(to + 7, HEX_PAIRS[d] | TWO_SPACES << 16, true);
    view.setInt32(
      column + i,
      GRAPHIC[a] | GRAPHIC[b] << 8 | GRAPHIC[c] << 16 | GRAPHIC[d] << 24,
      true,
    );
  }
  out.length = column + LINE_SIZE;
}

/** Prints the captured part of `size` bytes, in lines like `0x0010:  4500 0054` after `indent`. */
export function printHex(
  packet: Reader,
  out: Sink,
  indent: string,
  offset: number,
  size: number,
  firstLabel = 0,
): void {
  const start = packet.at + offset, end = Math.min(start + size, packet.end);
  for (let at = start; at < end; at += LINE_SIZE) {
    out.text(indent).text("0x").hex(firstLabel + at - start, 4).text(": ");
    writeHexGroups(packet.bytes, at, Math.min(at + LINE_SIZE, end), out);
  }
}

/** Like {@link printHex}, with each line's characters beside it. */
export function printHexAscii(
  packet: Reader,
  out: Sink,
  indent: string,
  offset: number,
  size: number,
): void {
  const { bytes } = packet, start = packet.at + offset, end = Math.min(start + size, packet.end);
  for (let at = start; at < end; at += LINE_SIZE) {
    out.text(indent).put(HEX_PREFIX).hex(at - start, 4).put(COLON);
    if (at + LINE_SIZE <= end) writeWholeLine(bytes, at, out);
    else {
      const column = out.length + HEX_COLUMN_WIDTH;
      writeHexGroups(bytes, at, end, out);
      while (out.length < column) out.byte(SPACE);
      for (let i = at; i < end; i++) out.byte(GRAPHIC[bytes[i]]);
    }
  }
}

/** Prints the captured part of `size` bytes as text on new lines, with a dot for each odd byte. */
export function printAscii(packet: Reader, out: Sink, offset: number, size: number): void {
  const { bytes } = packet, start = packet.at + offset, end = Math.min(start + size, packet.end);
  out.byte(LF);
  for (let at = start; at < end; at++) {
    const code = bytes[at];
    if (code === CR && (at + 1 === end || bytes[at + 1] === LF)) continue;
    out.byte(code === TAB || code === LF || code === SPACE ? code : GRAPHIC[code]);
  }
}

/** Whether a payload that no printer takes is dumped: not with `-x`, `-X` or `-q`. */
export function dumpsUnknownPayloads({ options }: Reader): boolean {
  return !options.quiet && options.hex + options.hexAscii === 0;
}

export function printUnknownPayload(packet: Reader, out: Sink): void {
  if (dumpsUnknownPayloads(packet)) printHexAscii(packet, out, "\n\t", 0, packet.captured);
}
