// Ad hoc On-Demand Distance Vector routing (RFC 3561), and its drafts for IPv6.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IPV4_ADDRESS_SIZE, IPV6_ADDRESS_SIZE, printAddress } from "../common/prefixes.ts";

const TYPE = 0, FLAGS = 1, PREFIX_SIZE = 2, COUNT = 3, REQUEST_ID = 4, HEADER_SIZE = 4;
const REQUEST = 1, REPLY = 2, ERROR = 3, REPLY_ACK = 4;
/** The first IPv6 draft has types of its own, and puts sequence numbers before addresses. */
const DRAFT_REQUEST = 16, DRAFT_REPLY = 17, DRAFT_ERROR = 18, DRAFT_REPLY_ACK = 19;
const NO_DELETE = 0x80, DESTINATION_ONLY = 0x10;
const HELLO_EXTENSION = 1, HELLO_SIZE = 4;

/** Prints ` aodv rreq 24  hops 1 id 0x00000001`, and the addresses. */
export function printAodv(packet: Reader, out: Sink): void {
  packet.protocol = "aodv";
  const type = packet.u8(TYPE), draft = type >= DRAFT_REQUEST;
  const size = draft || packet.context.ipVersion === 6 ? IPV6_ADDRESS_SIZE : IPV4_ADDRESS_SIZE;
  out.text(" aodv");
  switch (type) {
    case REQUEST:
    case DRAFT_REQUEST:
      return printRequest(packet, out, size, draft);
    case REPLY:
    case DRAFT_REPLY:
      return printReply(packet, out, size, draft);
    case ERROR:
    case DRAFT_ERROR:
      return printError(packet, out, size);
    case REPLY_ACK:
    case DRAFT_REPLY_ACK:
      return void out.text(" rrep-ack ").dec(packet.wireLength);
    default:
      out.text(" type ").dec(type).text(" ").dec(packet.wireLength);
  }
}

function printRequest(packet: Reader, out: Sink, size: number, draft: boolean): void {
  const body = REQUEST_ID + 4, end = body + 2 * size + 8;
  const [dst, dstSequence, src, srcSequence] = draft
    ? [body + 8, body, body + 8 + size, body + 4]
    : [body, body + size, body + size + 4, end - 4];
  packet.expect(0, end);
  out.text(size === IPV6_ADDRESS_SIZE && !draft ? " v6 rreq " : " rreq ").dec(packet.wireLength);
  // tcpdump looks for the flags in the type byte, where only the draft's type has one of them.
  out.text(packet.u8(TYPE) & DESTINATION_ONLY ? " [D] hops " : "  hops ").dec(packet.u8(COUNT));
  out.text(" id 0x").hex(packet.u32(REQUEST_ID), 8).text("\n\tdst ");
  printAddress(packet, out, dst, size).text(" seq ").dec(packet.u32(dstSequence)).text(" src ");
  printAddress(packet, out, src, size).text(" seq ").dec(packet.u32(srcSequence));
  printExtension(packet.skip(end), out);
}

function printReply(packet: Reader, out: Sink, size: number, draft: boolean): void {
  const dst = HEADER_SIZE + (draft ? 4 : 0), sequence = HEADER_SIZE + (draft ? 0 : size);
  const src = HEADER_SIZE + size + 4, lifetime = src + size;
  packet.expect(lifetime, 4);
  out.text(" rrep ").dec(packet.wireLength).text("  prefix ").dec(packet.u8(PREFIX_SIZE) & 0x1f);
  out.text(" hops ").dec(packet.u8(COUNT)).text("\n\tdst ");
  printAddress(packet, out, dst, size).text(" dseq ").dec(packet.u32(sequence)).text(" src ");
  printAddress(packet, out, src, size).text(" ").dec(packet.u32(lifetime)).text(" ms");
  printExtension(packet.skip(lifetime + 4), out);
}

function printError(packet: Reader, out: Sink, size: number): void {
  const count = packet.u8(COUNT);
  out.text(packet.u8(FLAGS) & NO_DELETE ? " rerr [D] [items " : " rerr  [items ").dec(count);
  out.text("] [").dec(packet.wireLength).text("]:");
  for (let i = 0, at = HEADER_SIZE; i < count; i++, at += size + 4) {
    const sequence = packet.u32(at + size);
    printAddress(packet, out.text(" {"), at, size).text("}(").dec(sequence).text(")");
  }
}

/** Prints the first extension, if there is one. */
function printExtension(extension: Reader, out: Sink): void {
  if (extension.wireLength < 2) return;
  const type = extension.u8(0), length = extension.u8(1);
  if (type !== HELLO_EXTENSION) return void out.text("\n\text ").dec(type).text(" ").dec(length);
  const interval = extension.u32(2);
  if (length < HELLO_SIZE) out.text("\n\text HELLO - bad length ").dec(length);
  else out.text("\n\text HELLO ").dec(interval).text(" ms");
}
