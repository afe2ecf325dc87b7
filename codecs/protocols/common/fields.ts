// Fixed layouts as data: a header or an object that prints as a row of labelled fields.

import type { BitNames, Names } from "../../text/names.ts";
import { type Reader, TRUNCATED } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** Prints the field at `at`. It reads before it writes, so that a cut leaves no text. */
export type PrintField = (packet: Reader, out: Sink, at: number) => unknown;
/** How a field prints: in decimal or hex of so many bits, as an address, or by a function. */
export type Format = keyof typeof FORMATS | PrintField;
/** A label, and the field that follows it. The offset is 0 unless given. */
export type Field = readonly [label: string, format?: Format, offset?: number];

const DECIMAL_SIZES = { u8: 1, u16: 2, u32: 4, u64: 8 };
const BARE_LINE_FEED = /\n(?!\t)/;

const FORMATS = {
  u8: (packet, out, at) => out.dec(packet.u8(at)),
  u16: (packet, out, at) => out.dec(packet.u16(at)),
  u24: (packet, out, at) => out.dec(packet.u24(at)),
  u32: (packet, out, at) => out.dec(packet.u32(at)),
  u48: (packet, out, at) => out.dec(packet.uint(at, 6)),
  u64: (packet, out, at) => out.big(packet.u64(at)),
  x8: inHex(1),
  x16: inHex(2),
  x32: inHex(4),
  x64: inHex(8),
  ipv4: (packet, out, at) => out.ipv4(packet, at),
  ipv6: (packet, out, at) => out.ipv6(packet, at),
  mac: (packet, out, at) => out.mac(packet, at),
} satisfies Record<string, PrintField>;

/** A number of `size` bytes, as `0x` and at least `width` digits. */
export function inHex(size: number, width = 2 * size): PrintField {
  return (packet, out, at) => {
    packet.need(at, size);
    if (size === 8) out.text("0x").big(packet.u64(at), width);
    else out.text("0x").hex(packet.uint(at, size), width);
  };
}

/** Two hex digits for each of `size` bytes. */
export function bytesOf(size: number, separator = ""): PrintField {
  return (packet, out, at) => {
    packet.need(at, size);
    out.hexBytes(packet, at, size, separator);
  };
}

/** The name of a number of `size` bytes. */
export function nameIn(size: number, table: Names): PrintField {
  return (packet, out, at) => out.name(table, packet.uint(at, size));
}

/** The names of the bits that are set in `size` bytes. */
export function bitsIn(size: number, table: BitNames): PrintField {
  return (packet, out, at) => out.bits(table, packet.uint(at, size));
}

/** Decimal fields of one size that follow each other from `offset`. */
export function series(
  offset: number,
  format: keyof typeof DECIMAL_SIZES,
  ...labels: string[]
): Field[] {
  return labels.map((label, i) => [label, format, offset + i * DECIMAL_SIZES[format]]);
}

/**
 * Prints each field after its label, and no label for a field that a cut leaves nothing of. Where
 * several must show together or not at all, `need` them first. In a label, a line feed with no tab
 * after it stands for `indent`.
 */
export function printFields(
  packet: Reader,
  out: Sink,
  fields: readonly Field[],
  indent?: string,
): Sink {
  for (const [label, format, offset = 0] of fields) {
    const labelAt = out.length;
    const fieldAt = out.text(indent ? label.replace(BARE_LINE_FEED, indent) : label).length;
    try {
      (typeof format === "string" ? FORMATS[format] : format)?.(packet, out, offset);
    } catch (thrown) {
      if (thrown === TRUNCATED && out.length === fieldAt) out.length = labelAt;
      throw thrown;
    }
  }
  return out;
}
