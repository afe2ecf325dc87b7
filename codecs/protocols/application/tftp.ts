// TFTP (RFC 1350), with options (RFC 2347).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const READ = 1, WRITE = 2, DATA = 3, ACK = 4, ERROR = 5, OPTION_ACK = 6;
const NUMBER = 2, TEXT = 2, ERROR_TEXT = 4, UNENDED = -1;

const OPERATIONS = names(
  { 1: "RRQ", 2: "WRQ", 3: "DATA", 4: "ACK", 5: "ERROR", 6: "OACK" },
  "tftp-#%u",
);
// The stray quote is tcpdump's.
// deno-fmt-ignore
const ERRORS = names({
  0: "EUNDEF", 1: "ENOTFOUND", 2: "EACCESS", 3: "ENOSPACE", 4: "EBADOP", 5: "EBADID", 6: "EEXISTS",
  7: "ENOUSER",
}, 'tftp-err-#%u "');

/** Prints the string at `at`, and gives the offset after its zero byte, or `UNENDED`. */
function printString(packet: Reader, out: Sink, at: number): number {
  for (const end = Math.min(packet.wireLength, packet.captured); at < end; at++) {
    if (packet.u8(at) === 0) return at + 1;
    out.char(packet.u8(at));
  }
  return UNENDED;
}

function printQuoted(packet: Reader, out: Sink, at: number): number {
  if (at >= packet.wireLength) return UNENDED;
  at = printString(packet, out.text(' "'), at);
  out.text('"');
  return at;
}

function printOptions(packet: Reader, out: Sink, at: number): number {
  while (at !== UNENDED && at < packet.wireLength) {
    at = printString(packet, out.text(packet.u8(at) === 0 ? "" : " "), at);
  }
  return at;
}

/** Prints what follows the operation, and says whether it was whole. */
function printBody(packet: Reader, out: Sink, operation: number): boolean {
  if (operation === READ || operation === WRITE) {
    const mode = printQuoted(packet, out, TEXT);
    if (mode === UNENDED || mode === packet.wireLength) return false;
    return printOptions(packet, out, printString(packet, out.text(" "), mode)) !== UNENDED;
  }
  if (operation === OPTION_ACK) return printOptions(packet, out, TEXT) !== UNENDED;
  if (operation !== DATA && operation !== ACK && operation !== ERROR) return true;
  if (packet.wireLength < NUMBER + 2) return false;
  const number = packet.u16(NUMBER);
  if (operation === ERROR) {
    return printQuoted(packet, out.text(" ").name(ERRORS, number), ERROR_TEXT) !== UNENDED;
  }
  out.text(" block ").dec(number);
  return true;
}

export function printTftp(packet: Reader, out: Sink): void {
  packet.protocol = "tftp";
  out.text("TFTP, length ").dec(packet.wireLength);
  if (packet.wireLength < 2) return out.cut(packet);
  const operation = packet.u16(0);
  if (!printBody(packet, out.text(", ").name(OPERATIONS, operation), operation)) out.cut(packet);
}
