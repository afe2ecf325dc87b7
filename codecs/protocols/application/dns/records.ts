// Questions and resource records (RFC 1035 §4.1.2, §4.1.3).

import { getU16 } from "../../../base/bytes.ts";
import { lazy } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printName, skipName, STOP } from "../../common/domain_names.ts";
import { printDuration } from "../../common/durations.ts";

const A = 1, NS = 2, CNAME = 5, SOA = 6, PTR = 12, MX = 15, TXT = 16, AAAA = 28, SRV = 33;
const A6 = 38, DNAME = 39, UNSPECA = 104, TSIG = 250, URI = 256;
export const OPT = 41;
/** Offsets from the end of a record's name. */
export const CLASS = 2, TTL = 4, DATA_LENGTH = 8, QUESTION_SIZE = 4, RECORD_SIZE = 10;
const INTERNET = 1, DNSSEC_OK = 0x8000, SOA_NUMBERS = 5;
/** In multicast DNS, the top bit of the class asks for a unicast reply or a flush (RFC 6762). */
const MULTICAST_FLAG = 0x8000;

// deno-fmt-ignore
export const TYPES = names({
  1: "A", 2: "NS", 3: "MD", 4: "MF", 5: "CNAME", 6: "SOA", 7: "MB", 8: "MG", 9: "MR", 10: "NULL",
  11: "WKS", 12: "PTR", 13: "HINFO", 14: "MINFO", 15: "MX", 16: "TXT", 17: "RP", 18: "AFSDB",
  19: "X25", 20: "ISDN", 21: "RT", 22: "NSAP", 23: "NSAP_PTR", 24: "SIG", 25: "KEY", 26: "PX",
  27: "GPOS", 28: "AAAA", 29: "LOC", 30: "NXT", 31: "EID", 32: "NIMLOC", 33: "SRV", 34: "ATMA",
  35: "NAPTR", 36: "KX", 37: "CERT", 38: "A6", 39: "DNAME", 40: "SINK", 41: "OPT", 42: "APL",
  43: "DS", 44: "SSHFP", 45: "IPSECKEY", 46: "RRSIG", 47: "NSEC", 48: "DNSKEY", 99: "SPF",
  100: "UINFO", 101: "UID", 102: "GID", 103: "UNSPEC", 104: "UNSPECA", 249: "TKEY", 250: "TSIG",
  251: "IXFR", 252: "AXFR", 253: "MAILB", 254: "MAILA", 255: "ANY", 256: "URI",
});
const CLASSES = names({ 3: "CHAOS", 4: "HS", 255: "ANY" }, "(Class %u)");

const edns = lazy(() => import("./edns.ts"));

function printType(type: number, out: Sink): void {
  const name = TYPES.byValue.get(type);
  if (name === undefined) out.text(" Type").dec(type);
  else out.text(" ").text(name);
}

function classOf(field: number, multicast: boolean): number {
  return multicast ? field & ~MULTICAST_FLAG : field;
}

function printClass(field: number, multicast: boolean, out: Sink): void {
  const value = classOf(field, multicast);
  if (value !== INTERNET) out.text(" ").name(CLASSES, value);
}

/** Prints ` A? example.com.`, and gives the offset after the question, or `STOP`. */
export function printQuestion(packet: Reader, out: Sink, at: number, multicast: boolean): number {
  const fields = skipName(packet, at);
  if (fields === STOP || !packet.has(fields, QUESTION_SIZE)) return STOP;
  const kind = packet.u16(fields + CLASS);
  printType(packet.u16(fields), out);
  printClass(kind, multicast, out);
  if (multicast) out.text(kind & MULTICAST_FLAG ? " (QU)" : " (QM)");
  const end = printName(packet, out.text("? "), at);
  return end === STOP ? STOP : end + QUESTION_SIZE;
}

function printSoa(packet: Reader, out: Sink, at: number): boolean {
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  if (!packet.has(at, 4 * SOA_NUMBERS)) return false;
  for (let i = 0; i < SOA_NUMBERS; i++) out.text(" ").dec(packet.u32(at + 4 * i));
  return true;
}

/** Prints as many of `size` bytes as were captured, and says whether that is all. */
function printCaptured(packet: Reader, out: Sink, at: number, size: number): boolean {
  out.printable(packet, at, Math.min(size, packet.captured - at));
  return size === 0 || packet.has(at, size);
}

function printStrings(packet: Reader, out: Sink, at: number, end: number): boolean {
  for (; at < end; at += 1 + packet.u8(at)) {
    out.text(' "');
    if (!packet.has(at, 1) || !printCaptured(packet, out, at + 1, packet.u8(at))) return false;
    out.text('"');
  }
  return true;
}

/** RFC 2874 §3.1. */
function printA6(packet: Reader, out: Sink, at: number): boolean {
  if (!packet.has(at, 1)) return false;
  const prefix = packet.u8(at), omitted = prefix >> 3, address = new Uint8Array(16);
  if (prefix > 128) {
    out.text(" ").dec(prefix).text("(bad plen)");
    return true;
  }
  if (prefix < 128) {
    for (let i = omitted; i < 16; i++) address[i] = packet.u8(at + 1 + i - omitted);
    out.text(" ").dec(prefix).text(" ").colonHex(address, 0);
  }
  return prefix === 0 || printName(packet, out.text(" "), at + 17 - omitted) !== STOP;
}

/** RFC 8945 §4.2. */
function printTsig(packet: Reader, out: Sink, at: number): boolean {
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  at += 6;
  for (const label of [" fudge=", " maclen=", " origid=", " error=", " otherlen="]) {
    if (!packet.has(at, 2)) return false;
    out.text(label).dec(packet.u16(at));
    at += label === " maclen=" ? 2 + packet.u16(at) : 2;
  }
  return true;
}

/** Prints the data in `at..end`, and says whether all that it needed was there. */
function printData(
  packet: Reader,
  out: Sink,
  type: number,
  at: number,
  end: number,
  multicast: boolean,
): boolean {
  const verbose = packet.options.verbosity > 0;
  switch (type) {
    case A:
      if (!packet.has(at, 4)) return false;
      out.text(" ").dottedQuad(packet.bytes, packet.at + at);
      return true;
    case AAAA:
      if (!packet.has(at, 16)) return false;
      out.text(" ").colonHex(packet.bytes, packet.at + at);
      return true;
    case NS:
    case CNAME:
    case PTR:
    case DNAME:
      return printName(packet, out.text(" "), at) !== STOP;
    case SOA:
      return !verbose || printSoa(packet, out, at);
    case MX:
      out.text(" ");
      if (!packet.has(at, 2) || printName(packet, out, at + 2) === STOP) return false;
      out.text(" ").dec(packet.u16(at));
      return true;
    case TXT:
      return printStrings(packet, out, at, end);
    case SRV:
      out.text(" ");
      if (!packet.has(at, 6) || printName(packet, out, at + 6) === STOP) return false;
      out.text(":").dec(packet.u16(at + 4)).text(" ").dec(packet.u16(at));
      out.text(" ").dec(packet.u16(at + 2));
      return true;
    case A6:
      return printA6(packet, out, at);
    case URI:
      packet.need(at, 4);
      out.text(" ").dec(packet.u16(at)).text(" ").dec(packet.u16(at + 2)).text(" ");
      return printCaptured(packet, out, at + 4, end - at - 4 >>> 0);
    case OPT:
      out.text(" UDPsize=").dec(classOf(packet.u16(at - RECORD_SIZE + CLASS), multicast));
      if (packet.u32(at - RECORD_SIZE + TTL) & DNSSEC_OK) out.text(" DO");
      return at === end || edns().printEdnsOptions(packet, out, at, end);
    case UNSPECA:
      return packet.has(at, end - at) && printCaptured(packet, out, at, end - at);
    case TSIG:
      return !verbose || printTsig(packet, out, at);
  }
  return true;
}

/** Prints a record, with its name from `-v` on, and gives the offset after it, or `STOP`. */
export function printRecord(packet: Reader, out: Sink, at: number, multicast: boolean): number {
  const { bytes, options: { verbosity } } = packet;
  at = verbosity > 0 ? printName(packet, out.text(" "), at) : skipName(packet, at);
  if (at === STOP && verbosity > 0) return STOP;
  // tcpdump takes a cut here for the end of the message, and marks it only if more should follow.
  if (at === STOP || !packet.has(at, RECORD_SIZE)) return packet.captured;
  const fields = packet.at + at, type = getU16(bytes, fields), kind = getU16(bytes, fields + CLASS);
  if (type !== OPT) printClass(kind, multicast, out);
  if (multicast && kind & MULTICAST_FLAG) out.text(" (Cache flush)");
  if (verbosity > 2 && type !== OPT) printDuration(packet.u32(at + TTL), out.text(" [")).text("]");
  printType(type, out);
  const data = at + RECORD_SIZE, end = data + getU16(bytes, fields + DATA_LENGTH);
  return packet.has(0, end) && printData(packet, out, type, data, end, multicast) ? end : STOP;
}
