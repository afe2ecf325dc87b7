// ARCNET (RFC 1051, RFC 1201).

import { protocolsByNumber } from "../../text/dispatch.ts";
import { printHexAscii } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { skipLinkHeader } from "./link_header.ts";

const SRC = 0, DST = 1, TYPE = 2, SPLIT = 3, SEQUENCE = 4;
const OLD_SIZE = 3, NEW_SIZE = 6, EXCEPTION_SIZE = 4, EXCEPTION = 0xff;
const LINUX_TYPE = 4, LINUX_OLD_SIZE = 5, LINUX_NEW_SIZE = 8;
/** These types have no fragment header. */
const OLD_TYPES = [0xf0, 0xf1, 0x80];

const TYPES = names({
  0x80: "diag",
  0xc4: "ipv6",
  0xd4: "ip",
  0xd5: "arp",
  0xd6: "rarp",
  0xdd: "atalk",
  0xf0: "oldip",
  0xf1: "oldarp",
  0xf7: "banyan",
  0xfa: "ipx",
}, "%02x");
const PAYLOADS = protocolsByNumber({
  ipv4: [0xd4, 0xf0],
  ipv6: [0xc4],
  arp: [0xd5, 0xd6, 0xf1],
  appletalk_phase1: [0xdd],
  ipx: [0xfa],
});

/** `split` is where the fragment header is, or 0 if there is none. */
function printHeader(packet: Reader, out: Sink, split: number): void {
  out.hex(packet.u8(SRC), 2).text(" ").hex(packet.u8(DST), 2).text(" ");
  if (!packet.options.quiet) out.name(TYPES, packet.u8(TYPE)).text(" ");
  if (!packet.options.quiet && split > 0) {
    const flag = packet.u8(split);
    out.text("seqid ").hex(packet.u16(split + SEQUENCE - SPLIT), 4).text(" ");
    if (flag & 1) out.text("(first of ").dec((flag + 3) / 2).text(" fragments) ");
    else if (flag > 0) out.text("(fragment ").dec(flag / 2 + 1).text(") ");
  }
  out.dec(packet.wireLength).text(": ");
}

function printPayload(packet: Reader, out: Sink, type: number): void {
  const payload = PAYLOADS.get(type);
  if (payload) payload.print(packet, out);
  else printHexAscii(packet, out, "\n\t", 0, packet.captured);
}

export function printArcnet(packet: Reader, out: Sink): void {
  packet.protocol = "arcnet";
  packet.need(0, OLD_SIZE);
  const type = packet.u8(TYPE), old = OLD_TYPES.includes(type);
  const extra = !old && packet.has(0, NEW_SIZE) && packet.u8(SPLIT) === EXCEPTION
    ? EXCEPTION_SIZE
    : 0;
  const size = old ? OLD_SIZE : NEW_SIZE + extra, split = old ? 0 : SPLIT + extra;
  if (!packet.has(0, size)) {
    printHeader(packet, out, 0);
    out.text(extra ? " phds extended" : " phds");
    packet.truncated();
  }
  if (packet.options.linkHeader) printHeader(packet, out, split);
  const flag = old ? 0 : packet.u8(split);
  skipLinkHeader(packet, size);
  if (flag === 0 || flag & 1) printPayload(packet, out, type);
}

/** Linux has reassembled the packet, and put an offset before the type. */
export function printLinuxArcnet(packet: Reader, out: Sink): void {
  packet.protocol = "arcnet_linux";
  packet.need(0, LINUX_OLD_SIZE);
  const type = packet.u8(LINUX_TYPE);
  const size = OLD_TYPES.includes(type) ? LINUX_OLD_SIZE : LINUX_NEW_SIZE;
  packet.need(0, size);
  if (packet.options.linkHeader) printHeader(packet, out, 0);
  printPayload(skipLinkHeader(packet, size), out, type);
}
