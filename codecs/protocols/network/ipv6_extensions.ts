// IPv6 extension headers: options and routing (RFC 8200 §4, RFC 8754), and fragments.

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import {
  IP_FRAGMENT,
  IP_HOP_BY_HOP,
  IP_MOBILITY,
  IP_OLD_MOBILITY,
  IP_ROUTING,
  isIpv6Extension,
} from "../numbers.ts";
import { printIpPayload } from "./ip_payload.ts";
import { printMissingBytes } from "./ipv6_missing.ts";

const NEXT = 0, LENGTH = 1, UNIT = 8, ADDRESS_SIZE = 16;
const OPTIONS = 2, PAD1 = 0, PADN = 1, ROUTER_ALERT = 5, JUMBO = 0xc2, HOME_ADDRESS = 0xc9;
const ROUTE_TYPE = 2, SEGMENTS_LEFT = 3, ROUTE_DATA = 4, ROUTE_ADDRESSES = 8;
const SOURCE_ROUTE = 0, MOBILE_ROUTE = 2, SEGMENT_ROUTE = 4;
const FRAGMENT_FIELD = 2, FRAGMENT_ID = 4, FRAGMENT_OFFSET = 0xfff8;
const MAX_PLAIN_PAYLOAD = 0xffff;
/** In place of a size: nothing more is printed. */
const STOP = -1;

const MOBILITY = protocolNamed("mobility");

const sizeOf = (header: Reader): number => (header.u8(LENGTH) + 1) * UNIT;

/** Prints `(name: invalid len 3)`. */
function printBadLength(name: string, length: number, out: Sink): number {
  out.text("(").text(name).text(": invalid len ").dec(length).text(")");
  return STOP;
}

/** The length of the option at `at`, -1 for Pad1, or Infinity if `end` cuts off its length. */
function optionLength(header: Reader, at: number, end: number): number {
  if (header.u8(at) === PAD1) return -1;
  return at + 1 < end ? header.u8(at + 1) : Infinity;
}

/** Prints the options with `-v`. Gives the length that a jumbo option states, or 0, or STOP. */
function printOptions(header: Reader, out: Sink, size: number, lengthIsZero: boolean): number {
  const verbose = header.options.verbosity > 0;
  let jumboLength = 0, sawJumbo = false;
  for (let at = OPTIONS; at < size;) {
    const type = header.u8(at), length = optionLength(header, at, size), value = at + 2;
    at = value + length;
    if (at > size) return STOP;
    if (type === ROUTER_ALERT) {
      if (value + 2 > size) return out.text("(rtalert: trunc)"), STOP;
      if (length !== 2) return printBadLength("rtalert", length, out);
      if (verbose) out.text("(rtalert: 0x").hex(header.u16(value), 4).text(") ");
    } else if (type === JUMBO) {
      if (value + 4 > size) return out.text("(jumbo: trunc)"), STOP;
      if (length !== 4) return printBadLength("jumbo", length, out);
      const stated = header.u32(value);
      let remark = "";
      if (sawJumbo) remark = " - already seen";
      else if (header.context.protocol !== "hbhopt") remark = " - not a hop-by-hop option";
      else if (!lengthIsZero) remark = " - payload len != 0";
      else if (stated <= MAX_PLAIN_PAYLOAD) remark = " - < 65536";
      else jumboLength = stated;
      sawJumbo = true;
      if (verbose) out.text("(jumbo: ").dec(stated).text(remark).text(") ");
    } else if (type === HOME_ADDRESS) {
      if (value + ADDRESS_SIZE > size) return out.text("(homeaddr: trunc)"), STOP;
      if (length < ADDRESS_SIZE) return printBadLength("homeaddr", length, out);
      if (!verbose) continue;
      out.text("(homeaddr: ").ipv6(header, value);
      if (!printSubOptions(header, out, value + ADDRESS_SIZE, at)) return STOP;
      out.text(")");
    } else if (!verbose) continue;
    else if (type === PAD1) out.text("(pad1)");
    else if (type === PADN) out.text("(padn)");
    else out.text("(opt_type 0x").hex(type, 2).text(": len=").dec(length).text(")");
  }
  if (verbose) out.text(" ");
  return jumboLength;
}

function printSubOptions(header: Reader, out: Sink, at: number, end: number): boolean {
  while (at < end) {
    const type = header.u8(at), length = optionLength(header, at, end);
    if ((at += length + 2) > end) return false;
    if (type <= PADN) out.text(type === PAD1 ? ", pad1" : ", padn");
    else out.text(", sopt_type 0x").hex(type, 2).text(": len=").dec(length);
  }
  return true;
}

/** Prints a hop-by-hop or destination header, and gives what `printOptions` gives. */
function printOptionsHeader(
  header: Reader,
  out: Sink,
  hopByHop: boolean,
  lengthIsZero: boolean,
): number {
  header.protocol = hopByHop ? "hbhopt" : "dstopt";
  const size = sizeOf(header);
  if (!header.has(0, size)) return out.cut(header), STOP;
  out.text(hopByHop ? "HBH " : "DSTOPT ");
  if (!hopByHop && header.options.verbosity === 0) return 0;
  const jumboLength = printOptions(header, out, size, lengthIsZero);
  if (jumboLength === STOP) out.cut(header);
  return jumboLength;
}

function printRouting(header: Reader, out: Sink): number {
  if (!header.has(NEXT, 1)) return out.cut(header), STOP;
  header.protocol = "rt6";
  const verbose = header.options.verbosity > 0;
  out.text("RT6");
  const length = header.u8(LENGTH);
  out.text(" (len=").dec(length);
  const type = header.u8(ROUTE_TYPE);
  out.text(", type=").dec(type).text(type === SOURCE_ROUTE ? " [Deprecated]" : "");
  const segmentsLeft = header.u8(SEGMENTS_LEFT);
  out.text(", segleft=").dec(segmentsLeft);
  if (type === SEGMENT_ROUTE) {
    const lastEntry = header.u8(ROUTE_DATA);
    out.text(", last-entry=").dec(lastEntry);
    const flags = header.u8(ROUTE_DATA + 1);
    if (flags !== 0 || verbose) out.text(", flags=0x").hex(flags);
    const tag = header.u16(ROUTE_DATA + 2);
    out.text(", tag=").hex(tag);
  } else if (type === SOURCE_ROUTE || type === MOBILE_ROUTE) {
    const reserved = header.u32(ROUTE_DATA);
    if (reserved !== 0 || verbose) out.text(", rsv=0x").hex(reserved);
  } else return out.text(" (unknown type)").invalid(), STOP;
  if (length % 2 === 1) return out.text(" (invalid length ").dec(length).text(")").invalid(), STOP;
  for (let i = 0; i < length / 2; i++) {
    const at = header.need(ROUTE_ADDRESSES + i * ADDRESS_SIZE, ADDRESS_SIZE);
    out.text(", [").dec(i).text("]").ipv6At(header.bytes, at);
    // A segment list runs backwards.
    if (type !== SEGMENT_ROUTE || i === 0) header.context.finalDstAt = at;
  }
  out.text(") ");
  return sizeOf(header);
}

function printFragment(header: Reader, out: Sink): number {
  header.protocol = "frag6";
  const id = header.options.verbosity > 0 ? header.u32(FRAGMENT_ID) : -1;
  const offset = header.u16(FRAGMENT_FIELD) & FRAGMENT_OFFSET;
  out.text("frag (");
  if (id >= 0) out.text("0x").hex(id, 8).text(":");
  // tcpdump lets a negative size wrap around.
  out.dec(offset).text("|").big(BigInt.asUintN(64, BigInt(header.wireLength - UNIT))).text(")");
  if (offset !== 0) return STOP;
  out.text(" ");
  header.context.fragmented = true;
  return header.captured > UNIT ? UNIT : STOP;
}

/** Prints the headers from `next` on, and the payload after them. */
export function printExtensions(
  next: number,
  packet: Reader,
  out: Sink,
  lengthIsZero: boolean,
): void {
  if (lengthIsZero && next !== IP_HOP_BY_HOP) packet.wireLength = 0;
  for (let first = true, sawHopByHop = false; isIpv6Extension(next); first = false) {
    let size = STOP;
    if (next === IP_MOBILITY || next === IP_OLD_MOBILITY) return MOBILITY.print(packet, out);
    if (next === IP_FRAGMENT) size = printFragment(packet, out);
    else if (next === IP_ROUTING) size = printRouting(packet, out);
    else if (next === IP_HOP_BY_HOP && !first) {
      if (sawHopByHop) out.text("[The Hop-by-Hop Options header was already found]");
      else out.text("[The Hop-by-Hop Options header don't follow the IPv6 header]");
      return out.invalid();
    } else {
      sawHopByHop ||= next === IP_HOP_BY_HOP;
      const jumboLength = printOptionsHeader(packet, out, next === IP_HOP_BY_HOP, lengthIsZero);
      if (jumboLength !== STOP) size = sizeOf(packet);
      if (jumboLength > 0) {
        printMissingBytes(jumboLength - packet.wireLength, out);
        packet.limit(jumboLength);
      } else if (next === IP_HOP_BY_HOP && lengthIsZero) {
        return out.text("[No valid Jumbo Payload Hop-by-Hop option found]").invalid();
      }
    }
    if (size === STOP) return;
    next = packet.u8(NEXT);
    packet.skip(size);
  }
  printIpPayload(next, packet.limit(Math.max(0, packet.wireLength)), out);
}
