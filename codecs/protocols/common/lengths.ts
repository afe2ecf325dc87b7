// The words that many protocols share for a length that cannot be right.

import type { Sink } from "../../text/sink.ts";

/** Prints `[length 3 < 8] (invalid)`, or with other words for `what`. */
export function printTooShort(out: Sink, length: number, least: number, what = "length"): void {
  out.text("[").text(what).text(" ").dec(length).text(" < ").dec(least).text("]").invalid();
}
