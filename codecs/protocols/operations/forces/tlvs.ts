// The TLVs of ForCES (RFC 5810 §6.2), and what their printers share.

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { stop } from "../../common/faults.ts";

export const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true, align: 4 };
const ILV: TlvFormat = { typeSize: 4, lengthSize: 4, inclusive: true, align: 4 };
export const REDIRECT = 1, SETUP_RESULT = 0x10, TEARDOWN_REASON = 0x11, LFB_SELECT = 0x1000;
export const PATH = 0x110, KEY = 0x111, FULL_DATA = 0x112, SPARSE_DATA = 0x113, RESULT = 0x114;
export const METADATA = 0x115, REDIRECT_DATA = 0x116;

export const TLV_NAMES = names({
  [REDIRECT]: "REDIRECT TLV",
  [SETUP_RESULT]: "ASResult TLV",
  [TEARDOWN_REASON]: "ASTreason TLV",
  [LFB_SELECT]: "LFBselect TLV",
  [PATH]: "PATH-DATA TLV",
  [KEY]: "KEYINFO TLV",
  [FULL_DATA]: "FULLDATA TLV",
  [SPARSE_DATA]: "SPARSEDATA TLV",
  [RESULT]: "RESULT TLV",
  [METADATA]: "METADATA TLV",
  [REDIRECT_DATA]: "REDIRECTDATA TLV",
}, "#%u");

/** Without `-vvv`, only the faults in a body print. */
export const isDetailed = (packet: Reader): boolean => packet.options.verbosity > 2;
export const indent = (depth: number): string => " ".repeat(9 + depth);

/** Reports an item that runs past its container. As in tcpdump, the excess is negated. */
export function printExcess(tlv: Tlvs, out: Sink, kind: string): false {
  out.text(`\n\t\tMessy ${kind} TLV header, type (0x`).hex(tlv.type);
  out.text(")\n\t\texcess of ").unsigned(tlv.end - tlv.at - tlv.length);
  return stop(out.text(" Bytes "));
}

/** Prints identifier-length-value items, each between `before` and `after`. */
export function printIlvs(body: Reader, out: Sink, before: string, after: string): void {
  for (const ilv = new Tlvs(ILV, body); ilv.next() && ilv.fits;) {
    out.text(before).hex(ilv.type).text(" length ").dec(ilv.length).text("\n");
    if (!isDetailed(body)) continue;
    printHex(body, out, "\t\t[", ilv.value, ilv.size);
    out.text(after);
  }
}
