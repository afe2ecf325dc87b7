// NetBIOS names, and the name service (RFC 1002 §4.1 and §4.2).

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { isPrintable } from "../../common/characters.ts";
import { label } from "./fields.ts";

const ID = 0, FLAGS = 2, COUNTS = 4, HEADER_SIZE = 12, RESPONSE = 0x8000;
const NAME_SIZE = 16, POINTER = 0xc0, LETTER_A = 0x41, SPACE = 0x20, GROUP = 0x8000;
const ADDRESSES = 0x20, NODE_STATUS = 0x21, ADDRESS_ENTRY_SIZE = 6, STATUS_ENTRY_SIZE = 18;
const RECORD_TTL = 4, RECORD_SIZE = 8, RECORD_DATA = 10;

const OPERATIONS = names({
  0: "query",
  5: "registration",
  6: "release",
  7: "wait",
  8: "refresh",
  9: "refresh",
  15: "multihomed-registration",
}, "operation-%u");
const ERRORS = names({
  1: "format",
  2: "server-failure",
  3: "no-such-name",
  4: "unsupported",
  5: "refused",
  6: "name-active",
  7: "name-conflict",
}, "%u");
const HEADER_FLAGS = bitNames({
  0x10: "broadcast",
  0x80: "recursion-available",
  0x100: "recursion-desired",
  0x200: "truncated",
  0x400: "authoritative",
});
const TYPES = names({ 1: "A", 2: "NS", 10: "NULL", 0x20: "NB", 0x21: "NBSTAT" }, "type-%u");
const SECTIONS = ["question", "answer", "authority", "additional"];

function printByte(code: number, out: Sink): void {
  if (isPrintable(code)) out.byte(code);
  else out.text("<").hex(code, 2).text(">");
}

/** Prints `WORKGROUP<1d>`: the name without its padding, then its suffix. */
function printPaddedName(byteAt: (i: number) => number, out: Sink): void {
  const suffix = byteAt(NAME_SIZE - 1);
  let size = NAME_SIZE - 1;
  while (size > 0 && (byteAt(size - 1) === SPACE || byteAt(size - 1) === 0)) size--;
  for (let i = 0; i < size; i++) printByte(byteAt(i), out);
  out.text("<").hex(suffix, 2).text(">");
}

/** Prints an encoded name and its scope, and gives the offset after them. One pointer is followed. */
export function printName(packet: Reader, out: Sink, start: number): number {
  const isPointer = packet.u8(start) >= POINTER;
  const first = isPointer ? packet.u16(start) & 0x3fff : start;
  let at = first;
  for (let size; (size = packet.u8(at)) !== 0; at += 1 + size) {
    if (size >= POINTER) return isPointer ? start + 2 : at + 2;
    const nibble = (i: number) => packet.u8(first + 1 + i) - LETTER_A & 15;
    if (at === first && size === 2 * NAME_SIZE) {
      printPaddedName((i) => nibble(2 * i) << 4 | nibble(2 * i + 1), out);
    } else out.text(at > first ? "." : "").printable(packet, at + 1, size);
    // A name has at most 255 bytes (RFC 1002 §4.1).
    if (at - first > 255) packet.truncated();
  }
  return isPointer ? start + 2 : at + 1;
}

function printRecordData(data: Reader, out: Sink, type: number): void {
  if (type === ADDRESSES) {
    for (; data.wireLength >= ADDRESS_ENTRY_SIZE; data.skip(ADDRESS_ENTRY_SIZE)) {
      data.need(0, ADDRESS_ENTRY_SIZE);
      out.text(data.u16(0) & GROUP ? " group " : " unique ").ipv4(data, 2);
    }
  } else if (type === NODE_STATUS && data.wireLength > 0) {
    const count = data.u8(0);
    data.skip(1);
    for (let i = 0; i < count; i++, data.skip(STATUS_ENTRY_SIZE)) {
      out.text(data.u16(NAME_SIZE) & GROUP ? " group " : " unique ");
      printPaddedName((i) => data.u8(i), out);
    }
    data.need(0, 6);
    out.text(" mac ").mac(data, 0);
  }
}

export function printNameService(packet: Reader, out: Sink): void {
  packet.protocol = "nbns";
  packet.need(0, HEADER_SIZE);
  const flags = packet.u16(FLAGS);
  out.text("NBNS ").name(OPERATIONS, flags >> 11 & 15);
  out.text(flags & RESPONSE ? " response" : " request");
  label(out, "id").text("0x").hex(packet.u16(ID), 4);
  if (flags & 15) label(out, "error").name(ERRORS, flags & 15);
  if (packet.options.verbosity > 0) {
    label(out, "flags").text("[").bits(HEADER_FLAGS, flags, "|").text("]");
  }
  let at = HEADER_SIZE;
  SECTIONS.forEach((section, index) => {
    for (let left = packet.u16(COUNTS + 2 * index); left > 0; left--) {
      at = printName(packet, label(out, section), at);
      const type = packet.u16(at);
      out.text(" ").name(TYPES, type);
      if (index === 0) at += RECORD_TTL;
      else {
        const size = packet.u16(at + RECORD_SIZE);
        out.text(" ttl ").dec(packet.u32(at + RECORD_TTL));
        printRecordData(packet.from(at + RECORD_DATA).limit(size), out, type);
        at += RECORD_DATA + size;
      }
    }
  });
}
