// Questions and resource records (RFC 1035 §4.1.2, §4.1.3).

import { lazy } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printName } from "../../common/domain_names.ts";
import { CLASSIC_TYPES, DNSSEC_OK, type Entries, INTERNET, MULTICAST_FLAG, STOP } from "./wire.ts";

const { A, A6, AAAA, CNAME, DNAME, MX, NS, OPT, PTR, SOA, SRV, TSIG, TXT, UNSPECA, URI } =
  CLASSIC_TYPES;

export const TYPES = names(
  Object.entries(CLASSIC_TYPES).map(([name, type]) => [type, name] as const),
);
const CLASSES = names({ 3: "CHAOS", 4: "HS", 255: "ANY" }, "(Class %u)");

const edns = lazy(() => import("./edns.ts")), details = lazy(() => import("./details.ts"));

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

/** Prints ` A? example.com.`, and says whether all of the question was there. */
export function printQuestion(
  packet: Reader,
  out: Sink,
  entry: Entries,
  multicast: boolean,
): boolean {
  if (!entry.sound) return false;
  printType(entry.type, out);
  printClass(entry.class, multicast, out);
  if (multicast) out.text(entry.class & MULTICAST_FLAG ? " (QU)" : " (QM)");
  return printName(packet, out.text("? "), entry.name - packet.at) !== STOP;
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

/** Prints a record's data, and says whether all that it needed was there. */
function printData(packet: Reader, out: Sink, entry: Entries, multicast: boolean): boolean {
  const at = entry.data - packet.at, end = entry.after - packet.at;
  const verbose = packet.options.verbosity > 0;
  switch (entry.type) {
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
      return !verbose || details().printSoa(packet, out, at);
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
      out.text(" UDPsize=").dec(classOf(entry.class, multicast));
      if (entry.ttl & DNSSEC_OK) out.text(" DO");
      return at === end || edns().printEdnsOptions(packet, out, at, end);
    case UNSPECA:
      return packet.has(at, end - at) && printCaptured(packet, out, at, end - at);
    case TSIG:
      return !verbose || details().printTsig(packet, out, at);
  }
  return true;
}

/** Prints a record, with its name from `-v` on, and says whether printing may go on. */
export function printRecord(
  packet: Reader,
  out: Sink,
  entry: Entries,
  multicast: boolean,
): boolean {
  const { verbosity } = packet.options;
  if (verbosity > 0 && printName(packet, out.text(" "), entry.name - packet.at) === STOP) {
    return false;
  }
  // tcpdump takes a cut here for the end of the message, and marks it only if more should follow.
  if (!entry.sound) return true;
  const { type } = entry;
  if (type !== OPT) printClass(entry.class, multicast, out);
  if (multicast && entry.class & MULTICAST_FLAG) out.text(" (Cache flush)");
  if (verbosity > 2 && type !== OPT) details().printTtl(entry.ttl, out);
  printType(type, out);
  return entry.after <= packet.end && printData(packet, out, entry, multicast);
}
