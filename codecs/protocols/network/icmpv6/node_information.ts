// Node information queries (RFC 4620), and the drafts before it. Sizes are those captured.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ICMP_CODE } from "../icmp_header.ts";

const QUESTION = 4, FLAGS = 6, DATA = 16, TTL_SIZE = 4, WHO_ARE_YOU_SIZE = 12;
const NOOP = 0, SUPPORTED_TYPES = 1, NAME = 2, ADDRESSES = 3;
const ABOUT_IPV6 = 0, ABOUT_NAME = 1, ABOUT_IPV4 = 2, SUCCESS = 0;
const COMPRESSED = 1, TTL_VALID = 1, INCOMPLETE = 1, TIMED_ADDRESS_SIZE = 20;

const QUESTIONS = names({
  [NOOP]: "noop",
  [SUPPORTED_TYPES]: "supported qtypes",
  [NAME]: "DNS name",
  [ADDRESSES]: "node addresses",
}, "unknown");
const FAILURES = names({ 1: "refused", 2: "unknown" }, "");
const ADDRESS_FLAGS = bitNames([
  [0x40, "a"],
  [0x20, "G"],
  [0x10, "S"],
  [8, "L"],
  [4, "C"],
  [2, "A"],
  [INCOMPLETE, "T"],
], "");

function printRemark(packet: Reader, out: Sink, remark: string): void {
  if (packet.options.verbosity > 0) out.text(remark);
}

function printFlags(packet: Reader, out: Sink, question: number, shown: number): void {
  const flags = packet.u16(FLAGS);
  if (flags === 0) return;
  if (question === SUPPORTED_TYPES) out.text(flags & COMPRESSED ? " [C]" : " []");
  if (question === ADDRESSES) out.text(" [").bits(ADDRESS_FLAGS, flags & shown, "").text("]");
}

/** Unlike in DNS, any byte is a label's size, and only a fully qualified name ends in a dot. */
function printLabels(packet: Reader, out: Sink, at: number): void {
  for (const end = packet.captured; at < end;) {
    const size = packet.u8(at++);
    if (size === 0) {
      // A second zero marks a name that is not fully qualified.
      return void out.text(at === end ? "." : at + 1 === end && packet.u8(at) === 0 ? "" : "???");
    }
    if (at + size > end) return void out.text("???");
    out.printable(packet, at, size);
    at += size;
    if (at + 1 < end && packet.u8(at) !== 0) out.text(".");
  }
}

function printName(packet: Reader, out: Sink, at: number): void {
  const size = packet.u8(at), isOneString = at + 1 + size === packet.captured;
  if (isOneString) printRemark(packet, out, ", 03 draft");
  out.text(', "');
  if (isOneString) out.printable(packet, at + 1, size);
  else printLabels(packet, out, at);
  out.text('"');
}

function printSubject(packet: Reader, out: Sink): void {
  const code = packet.u8(ICMP_CODE), size = code === ABOUT_IPV6 ? 16 : 4;
  if (code === ABOUT_NAME) printName(packet, out.text(", subject=DNS name"), DATA);
  else if (code > ABOUT_IPV4) out.text(", unknown subject");
  else if (packet.captured > DATA + size) printRemark(packet, out, ", invalid subject len");
  else if (packet.captured < DATA + size) return;
  else if (code === ABOUT_IPV6) out.text(", subject=").ipv6(packet, DATA);
  else out.text(", subject=").ipv4(packet, DATA);
}

export function printQuery(packet: Reader, out: Sink): void {
  if (packet.captured === WHO_ARE_YOU_SIZE) return void out.text(" who-are-you request");
  out.text(" node information query");
  if (!packet.has(0, DATA)) return out.cut(packet);
  const question = packet.u16(QUESTION), isBare = packet.captured === DATA;
  out.text(" (").name(QUESTIONS, question);
  printFlags(packet, out, question, ~INCOMPLETE);
  if (question <= SUPPORTED_TYPES) printRemark(packet, out, isBare ? "" : ", invalid len");
  else if (isBare) out.text(", 03 draft");
  else printSubject(packet, out);
  out.text(")");
}

function printAnswer(packet: Reader, out: Sink): void {
  const question = packet.u16(QUESTION);
  printRemark(packet, out, "success, ");
  out.name(QUESTIONS, question);
  if (question === NAME) {
    printName(packet, out, DATA + TTL_SIZE);
    if (packet.u16(FLAGS) & TTL_VALID) out.text(" [TTL=").dec(packet.u32(DATA)).text("]");
  }
  if (question === ADDRESSES) {
    for (let at = DATA; packet.has(at, TIMED_ADDRESS_SIZE); at += TIMED_ADDRESS_SIZE) {
      out.text(" ").ipv6(packet, at + TTL_SIZE).text("(").dec(packet.u32(at)).text(")");
    }
  }
  printFlags(packet, out, question, ~0);
}

export function printReply(packet: Reader, out: Sink): void {
  if (!packet.has(0, Math.max(DATA, packet.wireLength))) return out.cut(packet);
  const code = packet.u8(ICMP_CODE);
  out.text(" node information reply (").name(FAILURES, code);
  if (code === SUCCESS) printAnswer(packet, out);
  const hasNoData = code === SUCCESS ? packet.u16(QUESTION) === NOOP : FAILURES.byValue.has(code);
  if (hasNoData && packet.captured > DATA) printRemark(packet, out, ", invalid length");
  out.text(")");
}
