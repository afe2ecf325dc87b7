// What the versions of OpenFlow share.

import type { Printer } from "../../../text/dispatch.ts";
import { printHexAscii } from "../../../text/hex_dump.ts";
import { bitNames, listed, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { INVALID, printsSoundly } from "../../common/faults.ts";
import { type Field, type Format, nameIn, printFields } from "../../common/fields.ts";

/** Prints a message after its header. It throws {@link INVALID} if a length does not hold. */
export type Body = Printer & { allows?: (size: number) => boolean };
/** A version's messages in the order of their types. */
export type Messages = readonly (readonly [name: string, body: Body])[];

export const SWITCH_FLAGS = nameIn(
  2,
  listed(["FRAG_NORMAL", "FRAG_DROP", "FRAG_REASM"], "invalid (0x%04x)"),
);
/** The type of a vendor's own action or statistics. */
export const VENDOR_TYPE = 0xffff;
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
export const VENDOR: Format = (body, out, at) => {
  const vendor = body.u32(at);
  out.text("0x").hex(vendor, 8).text(" (").name(VENDORS, vendor).text(")");
};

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
  const end = 256 ** size;
  const pairs = reserved.map((name, i) => [end - reserved.length + i, name] as const);
  return nameIn(size, names([[end - 256, "MAX"], ...pairs], "%u"));
}

/** The features of a port. Later versions have more `speeds`. */
export function portFeatures(...speeds: string[]): Format {
  // deno-fmt-ignore
  return bitmap(4, [
    "10MB_HD", "10MB_FD", "100MB_HD", "100MB_FD", "1GB_HD", "1GB_FD", "10GB_FD", ...speeds,
    "COPPER", "FIBER", "AUTONEG", "PAUSE", "PAUSE_ASYM",
  ]);
}

/** The six words from `at` that describe a port, a line for each. */
export function portDetails(at: number, config: Format, state: Format, features: Format): Field[] {
  const words = {
    config,
    state,
    curr: features,
    advertised: features,
    supported: features,
    peer: features,
  };
  return Object.entries(words).map(([name, format], i) => [`\n\t   ${name} `, format, at + 4 * i]);
}

/** A string in a field of `size` bytes, in quotes. It shows as far as it was captured. */
export function quoted(size: number): Format {
  return (body, out, at) => out.text("'").printableToZero(body, at, size).text("'");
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
  if (printsSoundly(print, part, out)) return;
  out.text(mark);
  part.need(0, part.wireLength);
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
    ["\n\t type ", nameIn(2, typeNames)],
    [", code ", (body, out, at) => out.name(codes[body.u16(0)] ?? none, body.u16(at)), 2],
  ], ECHO);
}
