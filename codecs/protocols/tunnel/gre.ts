// GRE (RFC 1701, RFC 2784), and the enhanced version that PPTP uses (RFC 2637 §4.1).

import { type Protocol, protocolNamed, protocolsByNumber } from "../../text/dispatch.ts";
import { bitNames } from "../../text/names.ts";
import { type Reader, TRUNCATED } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { printHexNumber, printNumber } from "../common/labelled.ts";
import {
  ETHER_APPLETALK,
  ETHER_BRIDGED,
  ETHER_IPV4,
  ETHER_IPV6,
  ETHER_IPX,
  ETHER_MPLS,
  ETHER_PPP,
} from "../numbers.ts";
import { ACK, CHECKSUM, KEY, ROUTE_HEADER_SIZE, ROUTING, SEQUENCE, VERSION } from "./gre_codec.ts";

const ROUTE_BY_IP = 0x0800, ROUTE_BY_AS = 0xfffe, GRE_OSI = 0x00fe;

const FLAG_NAMES = bitNames([
  [CHECKSUM, "checksum present"],
  [ROUTING, "routing present"],
  [KEY, "key present"],
  [SEQUENCE, "sequence# present"],
  [0x0800, "source routing present"],
  [ACK, "ack present"],
]);
const PPP = protocolNamed("ppp");
const PAYLOADS = protocolsByNumber({
  ipv4: [ETHER_IPV4],
  ipv6: [ETHER_IPV6],
  mpls: [ETHER_MPLS],
  ipx: [ETHER_IPX],
  appletalk: [ETHER_APPLETALK],
  osi: [GRE_OSI],
  ethernet: [ETHER_BRIDGED],
});

/** Reads the next field, and moves past it. */
function take(packet: Reader, size: number): number {
  if (packet.wireLength < size) packet.truncated();
  const value = packet.uint(0, size);
  packet.skip(size);
  return value;
}

function printRoute(
  packet: Reader,
  out: Sink,
  family: number,
  offset: number,
  length: number,
): void {
  const size = family === ROUTE_BY_IP ? 4 : 2;
  if (family !== ROUTE_BY_IP && family !== ROUTE_BY_AS) {
    return void out.text(", (rtaf=0x").hex(family).text(")");
  }
  out.text(family === ROUTE_BY_IP ? ", (rtaf=ip" : ", (rtaf=asn");
  if (offset % size) out.text(", badoffset=").dec(offset);
  else if (length % size) out.text(", badlength=").dec(length);
  else if (offset >= length) out.text(", badoff/len=").dec(offset).text("/").dec(length);
  else {
    for (let at = 0; at < length; at += size) {
      if (!packet.holds(at + size)) {
        out.text(")");
        packet.truncated();
      }
      out.text(at === offset ? " *" : " ");
      if (family === ROUTE_BY_IP) out.dottedQuad(packet.bytes, packet.at + at);
      else out.hex(packet.u16(at));
    }
  }
  out.text(")");
}

function printRoutes(packet: Reader, out: Sink): void {
  for (;;) {
    const header = take(packet, ROUTE_HEADER_SIZE), family = header >>> 16, length = header & 0xff;
    if (family === 0 && length === 0) return;
    printRoute(packet, out, family, header >> 8 & 0xff, length);
    if (packet.wireLength < length) packet.truncated();
    packet.skip(length);
  }
}

function printOriginalFields(packet: Reader, out: Sink, flags: number): void {
  if (flags & (CHECKSUM | ROUTING)) {
    const sum = take(packet, 2);
    if (packet.options.verbosity > 0) out.text(", sum 0x").hex(sum);
    printHexNumber(out, ", off 0x", take(packet, 2));
  }
  if (flags & KEY) printHexNumber(out, ", key=0x", take(packet, 4));
  if (flags & SEQUENCE) printNumber(out, ", seq ", take(packet, 4));
  if (flags & ROUTING) printRoutes(packet, out);
}

function printEnhancedFields(packet: Reader, out: Sink, flags: number): void {
  if (flags & KEY) printNumber(out, ", call ", take(packet, 4) & 0xffff);
  if (flags & SEQUENCE) printNumber(out, ", seq ", take(packet, 4));
  if (flags & ACK) printNumber(out, ", ack ", take(packet, 4));
  if (!(flags & SEQUENCE)) out.text(", no-payload");
}

/** Prints the header, and gives the printer of the payload if there is one. */
function printHeader(packet: Reader, out: Sink): Protocol | undefined {
  const { wireLength, options: { verbosity, linkHeader } } = packet;
  const flags = take(packet, 2), version = flags & VERSION;
  out.text("GREv").dec(version);
  if (version > 1) return void out.text(" ERROR: unknown-version");
  if (verbosity > 0) out.text(", Flags [").bits(FLAG_NAMES, flags).text("]");
  const type = take(packet, 2);
  if (version === 0) printOriginalFields(packet, out, flags);
  else printEnhancedFields(packet, out, flags);
  if (linkHeader) {
    out.text(", proto ").namedHex(ETHER_TYPE_NAMES, type, 4, "unknown");
  }
  out.text(", length ").dec(wireLength);
  if (version === 1 && !(flags & SEQUENCE)) return;
  out.text(verbosity > 0 ? "\n\t" : ": ");
  const payload = version === 0 ? PAYLOADS.get(type) : type === ETHER_PPP ? PPP : undefined;
  if (!payload) out.text("gre-proto-0x").hex(type);
  return payload;
}

export function printGre(packet: Reader, out: Sink): void {
  packet.protocol = "gre";
  let payload;
  try {
    payload = printHeader(packet, out);
  } catch (thrown) {
    if (thrown !== TRUNCATED) throw thrown;
    return out.cut(packet);
  }
  payload?.print(packet, out);
}
