// Link-local signalling (RFC 5613), which follows a packet of OSPF version 2.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { MD5_SIZE } from "../../common/digests.ts";
import { printHexNumber, printNumber } from "../../common/labelled.ts";

const EXTENDED_OPTIONS = 1, SIGNALLING_AUTH = 2;

const SIGNALLING_TYPES = names(
  { [EXTENDED_OPTIONS]: "Extended Options", [SIGNALLING_AUTH]: "MD5 Authentication" },
  "Unknown TLV",
);
const EXTENDED_OPTION_NAMES = bitNames({ 1: "LSDB resync", 2: "Restart" }, "?");

export function printSignalling(block: Reader, out: Sink): void {
  if (block.wireLength <= 0) return void out.text("\n\t[LLS truncated]");
  printHexNumber(out, "\n\t  LLS: checksum: 0x", block.u16(0), 4);
  printNumber(out, ", length: ", block.u16(2));
  for (block.skip(4); block.wireLength > 0;) block.skip(4 + printSignal(block, out));
}

/** Prints a TLV, and gives the size of its value: for a known type, the right size. */
function printSignal(tlv: Reader, out: Sink): number {
  const type = tlv.u16(0);
  out.text("\n\t    ").named(SIGNALLING_TYPES, type);
  const length = tlv.u16(2), size = type === EXTENDED_OPTIONS ? 4 : 4 + MD5_SIZE;
  out.text(", length: ").dec(length);
  if (!SIGNALLING_TYPES.byValue.has(type)) return length;
  if (length !== size) out.text(" [should be ").dec(size).text("]");
  const word = tlv.u32(4);
  if (type === SIGNALLING_AUTH) out.text("\n\t      Sequence number: 0x").hex(word, 8);
  else {
    out.text("\n\t      Options: 0x").hex(word, 8);
    out.text(" [").bits(EXTENDED_OPTION_NAMES, word).text("]");
  }
  return size;
}
