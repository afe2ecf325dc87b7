// The paths and data inside a ForCES operation (RFC 5810 §7.1).

import { printHex } from "../../../text/hex_dump.ts";
import { listed } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { Tlvs } from "../../../text/tlv.ts";
import {
  FULL_DATA,
  indent,
  isDetailed,
  KEY,
  PATH,
  printExcess,
  printIlvs,
  RESULT,
  SPARSE_DATA,
  TLV,
  TLV_NAMES,
} from "./tlvs.ts";

const HAS_KEY = 1, HAS_RANGE = 2, APPENDS = 4, RANGE_SIZE = 12, UNSPECIFIED = 0xff;
/** Paths nested deeper than this print as cut. */
const MAX_INDENT = 200;

// deno-fmt-ignore
const RESULTS = listed([
  "SUCCESS", "INVALID HEADER", "LENGTH MISMATCH", "VERSION MISMATCH", "INVALID DESTINATION PID",
  "LFB UNKNOWN", "LFB NOT FOUND", "LFB INSTANCE ID NOT FOUND", "INVALID PATH",
  "COMPONENT DOES NOT EXIST", "EXISTS ALREADY", "NOT FOUND", "READ ONLY", "INVALID ARRAY CREATION",
  "VALUE OUT OF RANGE", "CONTENTS TOO LONG", "INVALID PARAMETERS", "INVALID MESSAGE TYPE",
  "INVALID FLAGS", "INVALID TLV", "EVENT ERROR", "NOT SUPPORTED", "MEMORY ERROR", "INTERNAL ERROR",
], "UNSPECIFIED ERROR");

function printBadData(path: Reader, out: Sink, size: number): void {
  printHex(path, out, "Bad Data val\n\t  [", 0, size);
  out.text("]\n");
}

function printResult(tlv: Tlvs, out: Sink, depth: number): void {
  const code = tlv.packet.u8(tlv.value);
  if (code !== UNSPECIFIED && !RESULTS.byValue.has(code)) {
    out.text("illegal reserved result code: 0x").hex(code).text("!\n");
  } else if (isDetailed(tlv.packet)) {
    out.text(indent(depth)).text("Result: ").name(RESULTS, code);
    out.text(" (code 0x").hex(code).text(")\n");
  }
}

function printContent(tlv: Tlvs, out: Sink, depth: number): void {
  const { packet, type } = tlv, padding = -tlv.length & 3;
  if (!isDetailed(packet)) return type === RESULT ? printResult(tlv, out, depth) : undefined;
  out.text(indent(depth)).name(TLV_NAMES, type);
  out.text(" (Length ").dec(tlv.length).text(" DataLen ").dec(tlv.size);
  if (padding > 0) out.text(" pad ").dec(padding);
  out.text(" Bytes)\n");
  if (type === RESULT) printResult(tlv, out, depth + 2);
  else if (type === SPARSE_DATA) printIlvs(tlv.body(), out, `\n${indent(depth + 1)}ILV: type `, "");
  else if (type === FULL_DATA) {
    const margin = indent(depth + 1);
    printHex(packet, out.text(margin).text("["), "\n" + margin, tlv.value, tlv.size + padding);
    out.text("\n").text(margin).text("]");
  }
}

function printPath(path: Reader, out: Sink, depth: number): void {
  if (depth > MAX_INDENT) path.truncated();
  const count = path.u16(2), flags = path.u16(0), margin = indent(depth);
  const detailed = isDetailed(path);
  if (detailed) {
    out.text(margin).text("Pathdata: Flags 0x").hex(flags).text(" ID count ").dec(count).text("\n");
  }
  if (detailed && flags & APPENDS) out.text(margin).text("TABLE APPEND\n");
  if (path.skip(4).wireLength < 4 * count) {
    out.text("\t\t\ttruncated IDs expected ").dec(4 * count);
    out.text("B got ").dec(path.wireLength).text("B\n");
    printHex(path, out, "\t\t\tID Data[", 0, path.wireLength);
    return void out.text("]\n");
  }
  if (flags & HAS_RANGE && flags & HAS_KEY) {
    return void out.text("\t\t\tIllegal to have both Table ranges and keys\n");
  }
  for (let i = 1; i <= count; i++, path.skip(4)) {
    const id = path.u32(0);
    if (detailed) out.text(margin).text("ID#").padded(i, 2).text(": ").dec(id).text("\n");
  }
  if (path.wireLength <= 0) return;
  if (flags & HAS_RANGE) {
    const last = path.u32(8);
    if (detailed) {
      out.text(margin).text("Table range: [").dec(path.u32(4)).text(",").dec(last).text("]\n");
    }
    path.skip(RANGE_SIZE);
  }
  if (flags & HAS_KEY) {
    // A tcpdump quirk: it takes the key's identifier for the length of the key's content.
    const size = path.u16(6);
    if (size < 4) return void out.text("key content length ").dec(size).text(" < 4\n");
    path.skip(4 + size);
  }
  const tlv = new Tlvs(TLV, path);
  if (!tlv.next() || tlv.size < 0) return;
  if (!tlv.fits) {
    out.text("xLV too long Outstanding bytes ").dec(path.wireLength);
    out.text(" for TLV type 0x").hex(tlv.type).text(" TLV len ").dec(tlv.length).text("\n");
    printBadData(path, out, path.wireLength);
  } else if (tlv.type === PATH) printPaths(path, out, depth + 2, "encapsulated", 1);
  else if (tlv.type >= KEY && tlv.type <= RESULT) printContent(tlv, out, depth + 2);
  else {
    out.text("Invalid path data content type 0x").hex(tlv.type);
    out.text(" len ").dec(tlv.length).text("\n");
    printBadData(path, out, tlv.length + (-tlv.length & 3));
  }
}

/** Prints a list of paths. A tcpdump quirk: after the first, the indent falls by `outdent`. */
export function printPaths(
  body: Reader,
  out: Sink,
  depth: number,
  sizeLabel: string,
  outdent = 0,
): void {
  for (const tlv = new Tlvs(TLV, body); tlv.next(); depth -= outdent, outdent = 0) {
    if (!tlv.fits) return void printExcess(tlv, out, "PATHDATA");
    if (isDetailed(body)) {
      out.text(indent(depth)).name(TLV_NAMES, tlv.type).text(", length ").dec(tlv.length);
      out.text(" (data ").text(sizeLabel).text(" ").dec(tlv.size).text(" Bytes)\n");
    }
    printPath(tlv.body(), out, depth + 1);
  }
}
