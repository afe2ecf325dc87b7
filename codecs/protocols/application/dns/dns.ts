// DNS (RFC 1035), with updates (RFC 2136) and multicast DNS (RFC 6762).

import { getU16 } from "../../../base/bytes.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { skipName, STOP } from "../../common/domain_names.ts";
import { printTooShort } from "../../common/lengths.ts";
import * as record from "./records.ts";

const ID = 0, FLAGS = 2, QUESTIONS = 4, ANSWERS = 6, AUTHORITIES = 8, ADDITIONALS = 10;
const HEADER_SIZE = 12, LENGTH_PREFIX_SIZE = 2;
const RESPONSE = 0x8000, AUTHORITATIVE = 0x400, TRUNCATION = 0x200, RECURSION_DESIRED = 0x100;
const RECURSION_AVAILABLE = 0x80, AUTHENTIC = 0x20, CHECKING_DISABLED = 0x10, CODE = 0xf;
const ODD_IN_QUERY = 0x6cf, INVERSE_QUERY = 1;

// deno-fmt-ignore
const OPERATIONS = [
  "", " inv_q", " stat", " op3", " notify", " update", " op6", " op7", " op8", " updateA",
  " updateD", " updateDA", " updateM", " updateMA", " zoneInit", " zoneRef",
];
// The missing spaces of 17 and 21 are tcpdump's.
// deno-fmt-ignore
const CODES = [
  "", " FormErr", " ServFail", " NXDomain", " NotImp", " Refused", " YXDomain", " YXRRSet",
  " NXRRSet", " NotAuth", " NotZone", " Resp11", " Resp12", " Resp13", " Resp14", " NoChange",
  " BadVers", "Resp17", " Resp18", " Resp19", " Resp20", "Resp21", " Resp22", " BadCookie",
];

const field = (packet: Reader, offset: number) => getU16(packet.bytes, packet.at + offset);

/** The upper bits of the response code, which an OPT record holds (RFC 6891 §6.1.3). */
function extendedCode(packet: Reader): number {
  const additionals = field(packet, ADDITIONALS);
  if (additionals === 0) return 0;
  let at = HEADER_SIZE;
  for (let left = field(packet, QUESTIONS); left > 0; left--) {
    if ((at = skipName(packet, at)) === STOP) return 0;
    at += record.QUESTION_SIZE;
  }
  let left = field(packet, ANSWERS) + field(packet, AUTHORITIES) + additionals;
  for (; left > 0; left--) {
    if ((at = skipName(packet, at)) === STOP) return 0;
    if (left <= additionals && packet.has(at, record.TTL + 1) && field(packet, at) === record.OPT) {
      return packet.u8(at + record.TTL) << 4;
    }
    if (!packet.has(at, record.RECORD_SIZE)) return 0;
    at += record.RECORD_SIZE + field(packet, at + record.DATA_LENGTH);
  }
  return 0;
}

/** Prints `label` and `count` records. Gives the offset after them, or `STOP` if some are missing. */
function printSection(
  packet: Reader,
  out: Sink,
  label: string,
  count: number,
  at: number,
  multicast: boolean,
): number {
  if (at === STOP || count === 0) return at;
  if (label !== "" && !packet.has(at, 1)) return STOP;
  at = record.printRecord(packet, out.text(label), at, multicast);
  while (--count > 0) {
    if (at === STOP || !packet.has(at, 1)) return STOP;
    at = record.printRecord(packet, out.text(","), at, multicast);
  }
  return at;
}

function printLaterSections(packet: Reader, out: Sink, at: number, multicast: boolean): number {
  at = printSection(packet, out, " ns:", field(packet, AUTHORITIES), at, multicast);
  return printSection(packet, out, " ar:", field(packet, ADDITIONALS), at, multicast);
}

function printResponse(packet: Reader, out: Sink, flags: number, multicast: boolean): number {
  const detailed = packet.options.verbosity > 1, code = flags & CODE | extendedCode(packet);
  const questions = field(packet, QUESTIONS), answers = field(packet, ANSWERS);
  if (code < CODES.length) out.text(CODES[code]);
  else out.text(" Resp").dec(code);
  if (flags & AUTHORITATIVE) out.text("*");
  if (!(flags & RECURSION_AVAILABLE)) out.text("-");
  if (flags & TRUNCATION) out.text("|");
  if (flags & AUTHENTIC) out.text("$");
  if (questions !== 1) out.text(" [").dec(questions).text("q]");
  let at = HEADER_SIZE;
  for (let i = 0; i < questions; i++) {
    if (i > 0) out.text(",");
    if (detailed) at = record.printQuestion(packet, out.text(" q:"), at, multicast);
    else if ((at = skipName(packet, at)) !== STOP) at += record.QUESTION_SIZE;
    if (at === STOP) return STOP;
  }
  out.text(" ").dec(answers).text("/").dec(field(packet, AUTHORITIES));
  out.text("/").dec(field(packet, ADDITIONALS));
  at = printSection(packet, out, "", answers, at, multicast);
  return detailed ? printLaterSections(packet, out, at, multicast) : at;
}

function printUnusualCount(count: number, usual: number, suffix: string, out: Sink): void {
  if (count !== usual) out.text(" [").dec(count).text(suffix);
}

function printQuery(packet: Reader, out: Sink, flags: number, multicast: boolean): number {
  const questions = field(packet, QUESTIONS), answers = field(packet, ANSWERS);
  if (flags & RECURSION_DESIRED) out.text("+");
  if (flags & CHECKING_DISABLED) out.text("%");
  if (flags & ODD_IN_QUERY) out.text(" [b2&3=0x").hex(flags).text("]");
  if ((flags >> 11 & 15) === INVERSE_QUERY) {
    printUnusualCount(questions, 0, "q]", out);
    printUnusualCount(answers, 1, "a]", out);
  } else {
    printUnusualCount(answers, 0, "a]", out);
    printUnusualCount(questions, 1, "q]", out);
  }
  printUnusualCount(field(packet, AUTHORITIES), 0, "n]", out);
  printUnusualCount(field(packet, ADDITIONALS), 0, "au]", out);
  let at = HEADER_SIZE;
  for (let i = 0; i < questions; i++) {
    if ((at = record.printQuestion(packet, out, at, multicast)) === STOP) return STOP;
  }
  if (packet.options.verbosity < 2) return at;
  at = printSection(packet, out, "", answers, at, multicast);
  return printLaterSections(packet, out, at, multicast);
}

function printMessage(packet: Reader, out: Sink, multicast: boolean): void {
  packet.protocol = "domain";
  if (packet.wireLength < HEADER_SIZE) {
    return printTooShort(out.text("domain "), packet.wireLength, HEADER_SIZE);
  }
  if (!packet.has(0, HEADER_SIZE)) return out.cut(packet);
  const flags = field(packet, FLAGS);
  out.dec(field(packet, ID)).text(OPERATIONS[flags >> 11 & 15]);
  const end = flags & RESPONSE
    ? printResponse(packet, out, flags, multicast)
    : printQuery(packet, out, flags, multicast);
  if (end === STOP) out.cut(packet);
  else out.text(" (").dec(packet.wireLength).text(")");
}

export function printDns(packet: Reader, out: Sink): void {
  printMessage(packet, out, false);
}

export function printMulticastDns(packet: Reader, out: Sink): void {
  printMessage(packet, out, true);
}

/** Prints a segment that holds exactly one message after its length (RFC 1035 §4.2.2). */
export function printDnsOverTcp(packet: Reader, out: Sink): void {
  packet.protocol = "domain";
  if (packet.wireLength < LENGTH_PREFIX_SIZE) {
    return out.text(" [DNS over TCP: length ").dec(packet.wireLength).text(" < 2]").invalid();
  }
  const stated = packet.u16(0), length = packet.skip(LENGTH_PREFIX_SIZE).wireLength;
  if (stated === length) return printMessage(packet, out.text(" "), false);
  out.text(" [prefix length(").dec(stated).text(") != length(").dec(length).text(")]").invalid();
}
