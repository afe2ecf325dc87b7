// The shared whiteboard wb, of Lawrence Berkeley Laboratory.

import { alignUp } from "../../base/bytes.ts";
import type { Printer } from "../../text/dispatch.ts";
import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const TYPE = 10, FLAGS = 11, HEADER_SIZE = 12, KILL = 4;
const SKIP = 14, HOLE = 15, OFFSET_SIZE = 8, PAGE_STATE_SIZE = 16, ID_SIZE = 28;

const OPERATIONS = listed(
  [
    "RECT",
    "LINE",
    "ML",
    "DEL",
    "XFORM",
    "ELL",
    "CHAR",
    "STR",
    "NOP",
    "PSCODE",
    "PSCOMP",
    "REF",
    "SKIP",
    "HOLE",
  ],
  "dop-%u!",
  2,
);

function printPage(body: Reader, out: Sink, at: number): Sink {
  return out.ipv4(body, at).text(":").dec(body.u32(at + 4));
}

function printSlot(body: Reader, out: Sink, at: number): Sink {
  return printPage(body, out.dec(body.u32(at)).text("/"), at + 4);
}

function printRange(body: Reader, out: Sink, at: number): void {
  printPage(body, out.text(" "), at).text("<").dec(body.u32(at + 8));
  out.text(":").dec(body.u32(at + 12)).text(">");
}

/** Prints a range of drawing operations, and with `-v` the kind of each. */
function printDrawing(body: Reader, out: Sink): void {
  printRange(body, out, 0);
  if (body.options.verbosity === 0) return;
  let sequence = body.u32(8);
  const last = body.u32(12);
  out.text(" <");
  for (body.skip(16); sequence <= last; sequence++) {
    const type = body.u8(7), size = body.u16(4);
    out.text(" ").name(OPERATIONS, type);
    if (type === SKIP || type === HOLE) {
      const end = body.u32(0);
      out.dec(end - sequence + 1 >>> 0);
      if (end < sequence || end > last) out.text("[|]");
      if (end < sequence) break;
      sequence = end;
    }
    // tcpdump would print an empty operation over and over.
    if (size === 0) break;
    body.skip(alignUp(size, 4));
  }
  out.text(" >");
}

/** Prints how far each of `count` sources has got, and moves past them. */
function printOffsets(body: Reader, out: Sink, count: number): void {
  for (let i = 0; i < count; i++, body.skip(OFFSET_SIZE)) {
    body.need(0, OFFSET_SIZE);
    printPage(body, out.text(i === 0 ? "<" : ","), 0);
  }
}

function printIdentity(body: Reader, out: Sink): void {
  printSlot(body, out.text(" "), 12);
  printSlot(body, out.text(" (max "), 0).text(") ");
  body.need(0, ID_SIZE);
  const count = body.u16(24);
  if (body.skip(ID_SIZE).wireLength < count * OFFSET_SIZE) return out.invalid();
  printOffsets(body, out, count);
  if (body.wireLength === 0) return void out.text(">");
  out.text('> "').printableToZero(body, 0, body.wireLength).text('"');
}

function printPageRequest(body: Reader, out: Sink): void {
  printPage(body, out.text(" need ").dec(body.u32(8)).text("/"), 0);
  body.need(0, 16);
}

function printPages(body: Reader, out: Sink): void {
  let count = body.u32(0);
  for (body.skip(4); count > 0; count--) {
    body.need(0, 12);
    printSlot(body, out.text(" "), 0);
    const offsets = body.u8(12);
    printOffsets(body.skip(PAGE_STATE_SIZE), out, offsets);
    out.text(">");
  }
}

/** Each type's name, least size and printer, and the bytes before which nothing shows. */
const MESSAGES: Record<number, [string, number, Printer, number?]> = {
  0: ["dop", 16, printDrawing],
  1: ["id", ID_SIZE, printIdentity, 24],
  2: ["rreq", 20, (body, out) => printRange(body, out.text(" please repair ").ipv4(body, 0), 4)],
  3: ["rrep", 20, (body, out) => printDrawing(body.from(4), out.text(" for ").ipv4(body, 0))],
  5: ["preq", 16, printPageRequest, 12],
  7: ["prep", 4, printPages],
};

export function printWhiteboard(packet: Reader, out: Sink): void {
  packet.protocol = "wb";
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  if (packet.u8(FLAGS) !== 0) out.text("*");
  const type = packet.u8(TYPE);
  if (type === KILL) return void out.text(" wb-kill");
  if (!MESSAGES[type]) return out.text(" wb-").dec(type).text("!").invalid();
  const [name, size, print, shown] = MESSAGES[type];
  out.text(" wb-").text(name).text(":");
  if (packet.skip(HEADER_SIZE).wireLength < size) return out.invalid();
  packet.need(0, shown ?? size);
  print(packet, out);
}
