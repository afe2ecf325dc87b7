// Headers that print as a row of labelled fields, described as data.

import type { BitNames, Names } from "../../text/names.ts";
import { type Reader, TRUNCATED } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** How a field prints: in decimal, given its size in bytes, or with a function. */
export type Format = number | ((packet: Reader, out: Sink, at: number) => unknown);
export type Field = readonly [label: string, offset: number, format: Format];

export const MAC: Format = (packet, out, at) => out.mac(packet, at);
export const IPV4: Format = (packet, out, at) => out.ipv4(packet, at);

/** `0x` and at least `width` digits. */
export function inHex(size: number, width = 2 * size): Format {
  if (size === 8) return (packet, out, at) => out.text("0x").big(packet.u64(at), width);
  return (packet, out, at) => out.text("0x").hex(packet.uint(at, size), width);
}

export function named(size: number, table: Names): Format {
  return (packet, out, at) => out.name(table, packet.uint(at, size));
}

/** The names of the bits that are set, in brackets. */
export function flagged(size: number, table: BitNames): Format {
  return (packet, out, at) => out.text("[").bits(table, packet.uint(at, size)).text("]");
}

/** Decimal fields of one size that follow each other from `offset`. */
export function series(offset: number, size: number, ...labels: string[]): Field[] {
  return labels.map((label, i) => [label, offset + i * size, size]);
}

const PIECEMEAL = new WeakSet<object>();

/** Marks a format whose text stays, as far as it got, when the capture ends in it. */
export function piecemeal(format: Exclude<Format, number>): Format {
  PIECEMEAL.add(format);
  return format;
}

/** Prints each field after its label. Of a field that is cut, neither shows. */
export function printFields(packet: Reader, out: Sink, fields: readonly Field[], base = 0): Sink {
  let start = out.length;
  try {
    for (const [label, offset, format] of fields) {
      start = typeof format !== "number" && PIECEMEAL.has(format) ? Infinity : out.length;
      out.text(label);
      if (typeof format !== "number") format(packet, out, base + offset);
      else if (format === 8) out.big(packet.u64(base + offset));
      else out.dec(packet.uint(base + offset, format));
    }
  } catch (thrown) {
    if (thrown === TRUNCATED) out.length = Math.min(start, out.length);
    throw thrown;
  }
  return out;
}
