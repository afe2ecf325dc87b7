// Fixed layouts as data: most objects of RSVP, LMP, LDP and LSP ping are a row of labelled fields.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { AFI_IPV4, AFI_IPV6 } from "../common/address_families.ts";

/** How a field reads: decimal or hex of so many bits, an address, or by a function. */
type Format = keyof typeof FORMATS | ((value: Reader, out: Sink, offset: number) => unknown);
/** A label, in which a line feed with no tab after it stands for the indent, and the field that follows it. */
export type Field = readonly [label: string, format?: Format, offset?: number];

const BARE_LINE_FEED = /\n(?!\t)/;
const FORMATS = {
  u8: (value: Reader, out: Sink, at: number) => out.dec(value.u8(at)),
  u16: (value: Reader, out: Sink, at: number) => out.dec(value.u16(at)),
  u24: (value: Reader, out: Sink, at: number) => out.dec(value.u24(at)),
  u32: (value: Reader, out: Sink, at: number) => out.dec(value.u32(at)),
  x8: (value: Reader, out: Sink, at: number) => out.text("0x").hex(value.u8(at), 2),
  x16: (value: Reader, out: Sink, at: number) => out.text("0x").hex(value.u16(at), 4),
  x32: (value: Reader, out: Sink, at: number) => out.text("0x").hex(value.u32(at), 8),
  ipv4: (value: Reader, out: Sink, at: number) => out.ipv4(value, at),
  ipv6: (value: Reader, out: Sink, at: number) => out.ipv6(value, at),
};

/** Prints all of the fields, or on a cut none. */
export function printFields(value: Reader, out: Sink, fields: readonly Field[], indent = ""): void {
  out.wholeOrNothing(() => {
    for (const [label, format, offset = 0] of fields) {
      out.text(indent ? label.replace(BARE_LINE_FEED, indent) : label);
      (typeof format === "string" ? FORMATS[format] : format)?.(value, out, offset);
    }
  }, value);
}

/** The size of an address of an IANA family, or 0 if it is not IP. */
export function addressSizeOf(family: number): number {
  return family === AFI_IPV4 ? 4 : family === AFI_IPV6 ? 16 : 0;
}
