// The list of options in a Configure packet (RFC 1661 §5.1).

import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printTooShort } from "../../common/lengths.ts";
import { OPTION_SETS, type OptionSet, printBogusLength, VALUE } from "./option_sets.ts";
import { PPP_LCP } from "./protocols.ts";

function printCut(set: OptionSet, out: Sink): void {
  out.text("[|").text(set.label).text("]");
}

/** Prints the options in `packet[at..end)`, for the control protocol that was just selected. */
export function printOptions(packet: Reader, out: Sink, at: number, end: number): void {
  const protocol = packet.context.selector, set = OPTION_SETS[protocol];
  const { verbosity } = packet.options;
  for (let length = 0; set && at !== end; at += length) {
    if (at > end) {
      return printTooShort(out.text(" "), end - at + length, length, "remaining options length");
    }
    if (!packet.has(at, VALUE)) return printCut(set, out);
    const type = packet.u8(at), rule = set.rules[type];
    length = packet.u8(at + 1);
    if (length > end) return;
    if (protocol === PPP_LCP && !set.names.byValue.has(type)) {
      out.text("\n\tunknown LCP option 0x").hex(type, 2);
      if (length === 0) return;
      continue;
    }
    out.text("\n\t  ").name(set.names, type).text(" Option (0x").hex(type, 2);
    out.text("), length ").dec(length);
    if (length < VALUE) return printBogusLength(out, VALUE, true);
    if (rule && (rule.orMore ? length < rule.length : length !== rule.length)) {
      printBogusLength(out, rule.length, rule.orMore);
      if (rule.fatal) return;
      continue;
    }
    const option = packet.from(at, length);
    const outcome = rule?.print(option, out);
    if (outcome === "cut") return printCut(set, out);
    if (outcome === "stop") return;
    if (verbosity > 1 || !rule && !set.flags?.includes(type)) {
      printHex(option, out, "\n\t    ", VALUE, length - VALUE);
    }
  }
}
