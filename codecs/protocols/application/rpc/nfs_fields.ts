// The structures that NFS calls and replies share. Each printer moves past what it prints.

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexU64, printNumber, printU64 } from "../../common/labelled.ts";
import { skipWords, WORD, word, wordsFor } from "./xdr.ts";

export const FILE_TYPES = names(
  { 0: "NON", 1: "REG", 2: "DIR", 3: "BLK", 4: "CHR", 5: "LNK", 7: "FIFO" },
  "unk-ft %u",
);
export const WRITE_MODES = names({ 0: "unstable", 1: "datasync", 2: "filesync" }, "#%u");

// RFC 1094 §2.3.5 and RFC 1813 §2.6.
const TYPE = 0, MODE = 4, LINKS = 8, UID = 12, GID = 16, SIZE = 20;
const V2 = { rdev: 28, fsid: 36, fileId: 40, times: 44, words: 17 };
const V3 = { rdev: 36, fsid: 44, fileId: 52, times: 60, words: 21 };
const WCC_MTIME = 8, WCC_CTIME = 16, WCC_WORDS = 6;

export function printName(packet: Reader, out: Sink): void {
  const size = word(packet);
  packet.expect(0, wordsFor(size) * WORD);
  out.text('"').printable(packet, 0, size).text('"');
  skipWords(packet, wordsFor(size));
}

export function printTime(packet: Reader, out: Sink, label: string, offset: number): void {
  const fraction = packet.u32(offset + WORD);
  out.text(label).dec(packet.u32(offset)).text(".").padded(fraction, 6);
}

/** `detail` 0 prints nothing; 1 the type, mode, owner and size; 2 everything. */
export function printAttributes(
  packet: Reader,
  out: Sink,
  version3: boolean,
  detail: number,
): void {
  packet.expect(GID, WORD);
  const layout = version3 ? V3 : V2, gid = packet.i32(GID);
  if (detail > 0) {
    out.text(" ").name(FILE_TYPES, packet.u32(TYPE), "unk-ft %u ");
    out.text(" ").octal(packet.u32(MODE));
    out.text(" ids ").dec(packet.i32(UID)).text("/").dec(gid);
    if (version3) printU64(packet, out, " sz ", SIZE);
    else printNumber(out, " sz ", packet.u32(SIZE));
  }
  if (detail > 1) {
    packet.expect(0, layout.words * WORD);
    out.text(" nlink ").dec(packet.u32(LINKS)).text(" rdev ");
    if (version3) {
      out.dec(packet.u32(V3.rdev)).text("/").dec(packet.u32(V3.rdev + WORD));
      printHexU64(packet, out, " fsid ", V3.fsid);
      printHexU64(packet, out, " fileid ", V3.fileId);
    } else {
      out.text("0x").hex(packet.u32(V2.rdev)).text(" fsid 0x").hex(packet.u32(V2.fsid));
      out.text(" nodeid 0x").hex(packet.u32(V2.fileId));
    }
    printTime(packet, out, " a/m/ctime ", layout.times);
    printTime(packet, out, " ", layout.times + 8);
    printTime(packet, out, " ", layout.times + 16);
  }
  packet.skip(layout.words * WORD);
}

/** Attributes that a version 3 server may leave out. */
export function printOptionalAttributes(packet: Reader, out: Sink): void {
  const { verbosity } = packet.options;
  if (word(packet) === 0) return;
  if (verbosity > 0) printAttributes(packet, out, true, verbosity);
  else packet.skip(V3.words * WORD);
}

/** The attributes before and after a change (RFC 1813 §2.6, wcc_data). */
export function printChange(packet: Reader, out: Sink): void {
  const { verbosity } = packet.options;
  if (verbosity > 1) out.text(" PRE:");
  if (word(packet) !== 0) {
    packet.expect(0, WCC_WORDS * WORD);
    if (verbosity > 1) {
      printU64(packet, out, " sz ", 0);
      printTime(packet, out, " mtime ", WCC_MTIME);
      printTime(packet, out, " ctime ", WCC_CTIME);
    }
    skipWords(packet, WCC_WORDS);
  }
  if (verbosity > 0) out.text(" POST:");
  printOptionalAttributes(packet, out);
}
