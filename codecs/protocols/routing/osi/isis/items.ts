// How IS-IS lays out TLVs and sub-TLVs.

import { printHex } from "../../../../text/hex_dump.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import type { TlvFormat, Tlvs } from "../../../../text/tlv.ts";

export const TLV: TlvFormat = { typeSize: 1, lengthSize: 1 };

/** What a TLV's printer gives to end the PDU's text there, with no mark of a cut. */
export const STOP = Symbol("stop");

export type Print = (value: Reader, out: Sink) => unknown;

/** By type. A value below the minimum size is not decoded. */
export type Kinds = Record<number, [name: string, print?: Print, minimumSize?: number] | undefined>;

/** Prints `Prefix SID subTLV #3, length: 6` after `indent`. */
export function printSubTlvTitle(sub: Tlvs, out: Sink, indent: string, kinds: Kinds): void {
  out.text(indent).text(kinds[sub.type]?.[0] ?? "unknown").text(" subTLV #").dec(sub.type);
  out.text(", length: ").dec(sub.size);
}

/** Prints a sub-TLV's value, or dumps it after `indent` if its kind has no printer. */
export function printSubTlvValue(sub: Tlvs, out: Sink, indent: string, kinds: Kinds): void {
  const [, print, minimumSize = 0] = kinds[sub.type] ?? [];
  if (!print) printHex(sub.packet, out, indent, sub.value, sub.size);
  else if (sub.size >= minimumSize) print(sub.body(), out);
}
