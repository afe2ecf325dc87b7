// The words that many protocols share for a length that cannot be right.

import type { Sink } from "../../text/sink.ts";

/** Prints `[length 3 < 8] (invalid)`. */
export function printTooShort(out: Sink, length: number, least: number): void {
  out.text("[length ").dec(length).text(" < ").dec(least).text("]").invalid();
}
