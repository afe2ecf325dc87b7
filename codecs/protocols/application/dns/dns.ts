// DNS (RFC 1035), with updates (RFC 2136) and multicast DNS (RFC 6762).

import { getU16 } from "../../../base/bytes.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printTooShort } from "../../common/lengths.ts";
import * as record from "./records.ts";
import * as wire from "./wire.ts";

const { ADDITIONALS, ANSWERS, AUTHORITIES, QUESTIONS, STOP, TTL } = wire;
const { FLAGS, HEADER_SIZE, ID, LENGTH_PREFIX_SIZE, RESPONSE } = wire, { OPT } = wire.CLASSIC_TYPES;
const AUTHORITATIVE = 0x400, TRUNCATION = 0x200, RECURSION_DESIRED = 0x100;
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

const entry = new wire.Entries();

/** The upper bits of the response code, which an OPT record holds (RFC 6891 §6.1.3). */
function extendedCode({ bytes, at, end }: Reader): number {
  if (entry.count(ADDITIONALS) === 0) return 0;
  let code = 0;
  while (entry.next()) {
    const { fields } = entry, hasCode = fields !== STOP && fields + TTL < end;
    if (entry.section === ADDITIONALS && hasCode && entry.type === OPT) {
      code = bytes[fields + TTL] << 4;
      break;
    }
    if (!entry.sound) break;
  }
  entry.start(bytes, at, end);
  return code;
}

/** Prints `label` and the records of a section, and says whether none is missing. */
function printSection(
  packet: Reader,
  out: Sink,
  label: string,
  section: number,
  multicast: boolean,
): boolean {
  for (let n = 0, count = entry.count(section); n < count; n++) {
    const before = n === 0 ? label : ",";
    if (before !== "" && entry.after >= packet.end) return false;
    entry.next();
    if (!record.printRecord(packet, out.text(before), entry, multicast)) return false;
  }
  return true;
}

function printRecords(packet: Reader, out: Sink, multicast: boolean): boolean {
  if (!printSection(packet, out, "", ANSWERS, multicast)) return false;
  if (packet.options.verbosity < 2) return true;
  return printSection(packet, out, " ns:", AUTHORITIES, multicast) &&
    printSection(packet, out, " ar:", ADDITIONALS, multicast);
}

function printResponse(packet: Reader, out: Sink, flags: number, multicast: boolean): boolean {
  const detailed = packet.options.verbosity > 1, code = flags & CODE | extendedCode(packet);
  const questions = entry.count(QUESTIONS), answers = entry.count(ANSWERS);
  if (code < CODES.length) out.text(CODES[code]);
  else out.text(" Resp").dec(code);
  if (flags & AUTHORITATIVE) out.text("*");
  if (!(flags & RECURSION_AVAILABLE)) out.text("-");
  if (flags & TRUNCATION) out.text("|");
  if (flags & AUTHENTIC) out.text("$");
  if (questions !== 1) out.text(" [").dec(questions).text("q]");
  for (let i = 0; i < questions; i++) {
    if (i > 0) out.text(",");
    entry.next();
    if (detailed && !record.printQuestion(packet, out.text(" q:"), entry, multicast)) return false;
    if (entry.fields === STOP) return false;
  }
  out.text(" ").dec(answers).text("/").dec(entry.count(AUTHORITIES));
  out.text("/").dec(entry.count(ADDITIONALS));
  return printRecords(packet, out, multicast);
}

function printUnusualCount(count: number, usual: number, suffix: string, out: Sink): void {
  if (count !== usual) out.text(" [").dec(count).text(suffix);
}

function printQuery(packet: Reader, out: Sink, flags: number, multicast: boolean): boolean {
  const questions = entry.count(QUESTIONS), answers = entry.count(ANSWERS);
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
  printUnusualCount(entry.count(AUTHORITIES), 0, "n]", out);
  printUnusualCount(entry.count(ADDITIONALS), 0, "au]", out);
  for (let i = 0; i < questions; i++) {
    entry.next();
    if (!record.printQuestion(packet, out, entry, multicast)) return false;
  }
  return packet.options.verbosity < 2 || printRecords(packet, out, multicast);
}

function printMessage(packet: Reader, out: Sink, multicast: boolean): void {
  packet.protocol = "domain";
  if (packet.wireLength < HEADER_SIZE) {
    return printTooShort(out.text("domain "), packet.wireLength, HEADER_SIZE);
  }
  if (!packet.has(0, HEADER_SIZE)) return out.cut(packet);
  const { bytes, at, end } = packet, flags = getU16(bytes, at + FLAGS);
  entry.start(bytes, at, end);
  out.dec(getU16(bytes, at + ID)).text(OPERATIONS[flags >> 11 & 15]);
  const isWhole = flags & RESPONSE
    ? printResponse(packet, out, flags, multicast)
    : printQuery(packet, out, flags, multicast);
  if (isWhole) out.text(" (").dec(packet.wireLength).text(")");
  else out.cut(packet);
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
