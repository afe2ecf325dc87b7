// What the walkers of opaque advertisements print for a TLV that they cannot decode.

import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";

export const TLV_HEADER_SIZE = 4;

export function printFault(
  out: Sink,
  what: string,
  length: number,
  relation: string,
  limit: number,
): false {
  out.text("\n\t    ").text(what);
  return stop(out.text(" length ").dec(length).text(relation).dec(limit));
}

export const printShortHeader = (out: Sink, what: string, left: number): false =>
  printFault(out, what, left, " < ", TLV_HEADER_SIZE);

/** Dumps a value, unless `-vv` will dump the whole advertisement. */
export function printUnknown(value: Reader, out: Sink, indent: string): void {
  if (value.options.verbosity < 2) printHex(value, out, indent, 0, value.wireLength);
}
