// The Integrated Services parameters in RSVP's flow objects (RFC 2210).

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type Field, nameIn, printFields } from "../../common/fields.ts";

const SERVICES = names(
  { 1: "Default/Global Information", 2: "Guaranteed Service", 5: "Controlled Load" },
  "unknown",
);
const LATENCIES = names({ 0xffffffff: "don't care" }, "%u");
const DIGITS = 10, LINE = "\n\t\t";

/** Prints a number as C's `%.10g` does. */
function printGeneral(out: Sink, number: number, negative: boolean): Sink {
  const size = Math.abs(number);
  if (negative) out.text("-");
  if (!Number.isFinite(size)) return out.text(Number.isNaN(size) ? "nan" : "inf");
  const [digits, power] = size.toExponential(DIGITS - 1).split("e"), exponent = Number(power);
  if (exponent >= -4 && exponent < DIGITS) {
    return out.text(String(Number(size.toPrecision(DIGITS))));
  }
  out.text(String(Number(digits))).text(exponent < 0 ? "e-" : "e+");
  return out.padded(Math.abs(exponent), 2);
}

/** Prints a float of bytes a second as `1.5 Mbps`. */
export function printRate(value: Reader, out: Sink, offset: number): void {
  printGeneral(out, Math.fround(value.f32(offset) / 125000), value.i8(offset) < 0).text(" Mbps");
}

const COMPOSED: Field[] = [["\nValue: ", "u32"]];
const PARAMETERS: Record<number, [name: string, size?: number, fields?: Field[]] | undefined> = {
  4: ["IS hop cnt", 4, [["\nIS hop count: ", "u32"]]],
  6: ["Path b/w estimate", 4, [["\nPath b/w estimate: ", printRate]]],
  8: ["Minimum path latency", 4, [["\nMinimum path latency: ", nameIn(4, LATENCIES)]]],
  10: ["Composed MTU", 4, [["\nComposed MTU: ", "u32"], [" bytes"]]],
  127: ["Token Bucket TSpec", 20, [
    ["\nToken Bucket Rate: ", printRate],
    ["\nToken Bucket Size: ", (value, out) => printGeneral(out, value.f32(4), value.i8(4) < 0)],
    [" bytes\nPeak Data Rate: ", printRate, 8],
    ["\nMinimum Policed Unit: ", "u32", 12],
    [" bytes\nMaximum Packet Size: ", "u32", 16],
    [" bytes"],
  ]],
  130: ["Guaranteed Service RSpec", 8, [["\nRate: ", printRate], ["\nSlack Term: ", "u32", 4]]],
  133: ["End-to-end composed value for C", 4, COMPOSED],
  134: ["End-to-end composed value for D", 4, COMPOSED],
  135: ["Since-last-reshaping point composed C", 4, COMPOSED],
  136: ["Since-last-reshaping point composed D", 4, COMPOSED],
};

export function printIntServ(value: Reader, out: Sink, indent: string): void {
  out.text(indent).text("Msg-Version: ").dec(value.u8(0) >> 4);
  out.text(", length: ").dec(value.u16(2) * 4);
  for (value.skip(4); value.wireLength >= 4;) {
    let left = value.u16(2) * 4;
    out.text(indent).text("Service Type: ").named(SERVICES, value.u8(0));
    out.text(value.i8(1) < 0 ? ", break bit set" : ", break bit not set");
    out.text(", Service length: ").dec(left);
    for (value.skip(4); left >= 4 && value.wireLength >= 4;) {
      const id = value.u8(0), size = value.u16(2) * 4;
      const [name, expected, fields] = PARAMETERS[id] ?? ["unknown"];
      out.text("\n\t      Parameter ID: ").text(name);
      out.text(" (").dec(id).text("), length: ").dec(size);
      out.text(", Flags: [0x").hex(value.u8(1), 2).text("]");
      if (value.wireLength < size + 4) break;
      value.skip(4);
      if (fields && size === expected) printFields(value, out, fields, LINE);
      if (!fields && value.options.verbosity <= 1) printHex(value, out, LINE, 0, size);
      value.skip(size);
      left -= size + 4;
    }
  }
}
