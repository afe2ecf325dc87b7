// What the versions of OpenFlow share.

import { printHexAscii } from "../../../text/hex_dump.ts";
import { bitNames, listed, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type Field, type Format, named, piecemeal, printFields } from "../fields.ts";

/** Prints a message after its header. It throws {@link INVALID} if a length does not hold. */
export type Body = ((body: Reader, out: Sink) => void) & { allows?: (size: number) => boolean };
/** A version's messages in the order of their types. */
export type Messages = readonly (readonly [name: string, body: Body])[];

export const INVALID = Symbol("invalid");

export const SWITCH_FLAGS = named(
  2,
  listed(["FRAG_NORMAL", "FRAG_DROP", "FRAG_REASM"], "invalid (0x%04x)"),
);
export const PORT_REASONS = ["ADD", "DELETE", "MODIFY"];

// deno-fmt-ignore
const VENDORS = names({
  0x1b21: "DCBX", 0x2320: "Nicira Networks", 0x2481: "HP", 0x5c16c7: "Big Switch Networks",
  0xb0d2f5: "Vello Systems", 0x4ea: "HP-Labs", 0x748771: "Infoblox Inc", 0xd0f0db: "Ericsson",
  0x4f4e4600: "ONF Extensions", 0xff000001: "Budapest University of Technology and Economics",
  0xff000002: "NoviFlow", 0xff000003: "L3+ Extensions, Vendor Neutral",
  0xff000004: "L4-L7 Extensions", 0xff000005: "Wireless and Mobility Extensions",
  0xff000006: "Forwarding Abstractions Extensions", 0xff000007: "Optical Transport Extensions",
  0xff000008: "Network Benchmarking Lab, NCTU", 0xff000009: "Mobile Packet Core Extensions",
  0xff00000a: "MPLS-TP OpenFlow Extensions for SPTN",
}, "unknown");
export const VENDOR: Format = (body, out, at) =>
  out.text("0x").hex(body.u32(at), 8).text(" (").name(VENDORS, body.u32(at)).text(")");

/** A mask with the names of its bits from the lowest, and `(bogus)` if a reserved one is set. */
export function bitmap(size: number, list: readonly string[], alsoValid = 0): Format {
  const table = bitNames(list.flatMap((name, i) => name ? [[1 << i, name] as const] : []));
  const known = list.reduce((all, name, i) => name && name !== "RESERVED" ? all | 1 << i : all, 0);
  return (body, out, at) => {
    const value = body.uint(at, size);
    out.text("0x").hex(value, 2 * size);
    if (value & known) out.text(" (").bits(table, value).text(")");
    if (value & ~(known | alsoValid)) out.text(" (bogus)");
  };
}

/** A port's number of `size` bytes. The highest have names, which end with `last`. */
export function portNumber(size: number, last: string): Format {
  const reserved = ["IN_PORT", "TABLE", "NORMAL", "FLOOD", "ALL", "CONTROLLER", "LOCAL", last];
  const end = 256 ** size,
    pairs = reserved.map((name, i) => [end - reserved.length + i, name] as const);
  return named(size, names([[end - 256, "MAX"], ...pairs], "%u"));
}

/** A string in a field of `size` bytes, in quotes. */
export function quoted(size: number): Format {
  return piecemeal((body, out, at) => out.text("'").printableToZero(body, at, size).text("'"));
}

/** Prints the bytes from `at` on, which have no layout. */
export function printData(body: Reader, out: Sink, at = 0): void {
  const size = body.wireLength - at;
  if (size <= 0) return;
  out.text("\n\t data (").dec(size).text(" octets)");
  if (body.options.verbosity > 1) printHexAscii(body, out, "\n\t  ", at, size);
  body.need(at, size);
}

export const ECHO: Body = (body, out) => printData(body, out);
export const UNDECODED: Body = (body) => void body.need(0, body.wireLength);

/** Prints a part whose fault, marked with `mark`, does not end what is around it. */
export function printPart(print: Body, part: Reader, out: Sink, mark = " (invalid)"): void {
  try {
    print(part, out);
  } catch (thrown) {
    if (thrown !== INVALID) throw thrown;
    out.text(mark);
    part.need(0, part.wireLength);
  }
}

function sized(allows: (size: number) => boolean, print: Body): Body {
  const checked: Body = (body, out) => {
    if (!allows(body.wireLength)) throw INVALID;
    print(body, out);
  };
  return Object.assign(checked, { allows });
}

/** A body of `size` bytes or more, all of which are for `print`. */
export function noShorter(size: number, print: Body): Body {
  return sized((length) => length >= size, print);
}

/** Fields in the first `size` bytes, and then whatever `rest` prints. */
export function atLeast(size: number, fields: readonly Field[], rest: Body): Body {
  return noShorter(size, (body, out) => {
    printFields(body, out, fields);
    body.need(0, size);
    rest(body.from(size), out);
  });
}

/** A body of one size, with fields or with a printer. */
export function exactly(size: number, content: readonly Field[] | Body = []): Body {
  return sized((length) => length === size, (body, out) => {
    if (typeof content === "function") content(body, out);
    else printFields(body, out, content);
    body.need(0, size);
  });
}

/** Entries of one size up to the end. */
export function repeated(size: number, print: Body): Body {
  return (body, out) => {
    for (let at = 0; at < body.wireLength; at += size) {
      if (at + size > body.wireLength) throw INVALID;
      print(body.from(at, size), out);
    }
  };
}

/** An error message, from each type's name and the names of its codes with spaces between. */
export function errorBody(
  types: readonly (readonly [string, string])[],
  others: [number, string][] = [],
): Body {
  const invalid = "invalid (0x%04x)", none = listed([], invalid);
  const typeNames = names([...types.map(([name], i) => [i, name] as const), ...others], invalid);
  const codes = types.map(([, list]) => listed(list.split(/\s+/), invalid));
  return atLeast(4, [
    ["\n\t type ", 0, named(2, typeNames)],
    [", code ", 2, (body, out, at) => out.name(codes[body.u16(0)] ?? none, body.u16(at))],
  ], ECHO);
}
