// Headers that carry a packet of another link type: CACE's PPI and Apple's PKTAP.

import { dltName } from "../../links/link_type_names.ts";
import { linkTypeOfDlt } from "../../links/link_types.ts";
import { TABLES } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { cutLinkHeader, printWrapped, skipLinkHeader } from "./link_header.ts";

const PPI = { version: 0, length: 2, type: 4, size: 8, maxSize: 65532 };
const PKTAP = { length: 0, record: 4, type: 8, size: 108 };
const HOLDS_NOTHING = 0, HOLDS_PACKET = 1;

function printHeader(packet: Reader, out: Sink, type: number, size: number, prefix: string): void {
  const name = dltName(type) ?? "UNKNOWN";
  if (packet.options.quiet) out.text(name);
  else out.text(prefix).text("DLT ").text(name).text(" (").dec(type).text(") len ").dec(size);
  out.text(", length ").dec(packet.wireLength).text(": ");
}

function printInner(packet: Reader, out: Sink, type: number, size: number, prefix: string): void {
  const { context } = packet, inner = TABLES.linkType.get(linkTypeOfDlt(type));
  if (packet.options.linkHeader || !inner) printHeader(packet, out, type, size, prefix);
  packet.skip(size).endLinkHeader(0);
  if (!inner) return printUnknownPayload(packet, out);
  // Only the outermost wrapper counts as the link, or they could nest without limit.
  const outermost = context.packetAt + size === packet.at;
  context.selector = linkTypeOfDlt(type);
  printWrapped(inner, packet, out, outermost);
  // A tcpdump quirk: -x leaves out the inner header twice over.
  if (outermost) context.linkHeaderSize += context.linkHeaderSize - size;
}

export function printPpi(packet: Reader, out: Sink): void {
  packet.protocol = "ppi";
  if (!packet.has(0, PPI.size)) return cutLinkHeader(packet, out);
  const size = packet.u16le(PPI.length);
  if (size < PPI.size || size > PPI.maxSize) {
    skipLinkHeader(packet, packet.captured);
    return out.text(" [length ").dec(size).text(" < 8 or > 65532]").invalid();
  }
  if (!packet.has(0, size)) return cutLinkHeader(packet, out);
  printInner(packet, out, packet.u32le(PPI.type), size, `V.${packet.u8(PPI.version)} `);
}

export function printPktap(packet: Reader, out: Sink): void {
  packet.protocol = "pktap";
  const { wireLength } = packet;
  if (wireLength < PKTAP.size) {
    return out.text(" (packet too short, ").dec(wireLength).text(" < 108)").invalid();
  }
  const type = packet.u32le(PKTAP.type), size = packet.u32le(PKTAP.length);
  if (size < PKTAP.size) {
    return out.text(" (pkt_len too small, ").dec(size).text(" < 108)").invalid();
  }
  if (size > wireLength) {
    out.text(" (pkt_len too big, ").dec(size);
    return out.text(" > ").dec(wireLength).text(")").invalid();
  }
  packet.need(0, size);
  const record = packet.u32le(PKTAP.record);
  if (record === HOLDS_PACKET) return printInner(packet, out, type, size, "");
  if (packet.options.linkHeader) printHeader(packet, out, type, size, "");
  packet.endLinkHeader(size);
  if (record === HOLDS_NOTHING) out.text("no data");
}
