// Packets logged by Linux netfilter (LINKTYPE_NFLOG).

import { alignUp } from "../../base/bytes.ts";
import { protocolsByNumber } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { cutLinkHeader, skipLinkHeader } from "./link_header.ts";

const FAMILY = 0, VERSION = 1, RESOURCE = 2, HEADER_SIZE = 4;
const ATTRIBUTE_LENGTH = 0, ATTRIBUTE_TYPE = 2, ATTRIBUTE_SIZE = 4, PAYLOAD = 9;

const FAMILY_NAMES = names({ 2: "IPv4", 10: "IPv6" });
const PAYLOADS = protocolsByNumber({ ipv4: [2], ipv6: [10] });

function printHeader(
  family: number,
  resource: number,
  length: number,
  packet: Reader,
  out: Sink,
): void {
  out.text("version 0, resource ID ").dec(resource).text(", ");
  if (packet.options.quiet) out.name(FAMILY_NAMES, family, "Unknown NFLOG (0x%02x)");
  else out.text("family ").named(FAMILY_NAMES, family);
  out.text(", length ").dec(length).text(": ");
}

/** Attributes are in the byte order of the machine that captured. Their types are all small. */
function readField(packet: Reader, offset: number): number {
  const bigEndian = packet.u8(ATTRIBUTE_TYPE) === 0 && packet.u8(ATTRIBUTE_TYPE + 1) !== 0;
  return bigEndian ? packet.u16(offset) : packet.u16le(offset);
}

export function printNflog(packet: Reader, out: Sink): void {
  packet.protocol = "nflog";
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  const family = packet.u8(FAMILY), version = packet.u8(VERSION), resource = packet.u16(RESOURCE);
  const { wireLength, options: { linkHeader } } = packet;
  skipLinkHeader(packet, HEADER_SIZE);
  if (version !== 0) return void out.text("version ").dec(version).text(" (unknown)");
  if (linkHeader) printHeader(family, resource, wireLength, packet, out);
  while (packet.wireLength > 0) {
    if (!packet.has(0, ATTRIBUTE_SIZE)) return out.cut(packet);
    const size = alignUp(readField(packet, ATTRIBUTE_LENGTH), 4);
    if (size < ATTRIBUTE_SIZE || !packet.has(0, size)) return out.cut(packet);
    const isPayload = readField(packet, ATTRIBUTE_TYPE) === PAYLOAD;
    skipLinkHeader(packet, isPayload ? ATTRIBUTE_SIZE : size);
    if (isPayload) break;
  }
  const payload = PAYLOADS.get(family);
  if (payload) return payload.print(packet, out);
  if (!linkHeader) printHeader(family, resource, packet.wireLength + HEADER_SIZE, packet, out);
  printUnknownPayload(packet, out);
}
