// What the printers of link headers share.

import { type Protocol, TABLES } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printEtherType } from "./ethernet_print.ts";

/** Moves past `size` bytes. If they follow the link header directly, `-x` leaves them out too. */
export function skipLinkHeader(packet: Reader, size: number): Reader {
  const { context } = packet;
  if (context.linkHeaderSize === packet.at - context.packetAt) context.linkHeaderSize += size;
  return packet.skip(size);
}

/** Checks that a header of `size` bytes is there, both on the wire and in the capture. */
export function needHeader(packet: Reader, size: number): void {
  if (packet.wireLength < size) packet.truncated();
  packet.need(0, size);
}

/** Ends a packet that stops inside its link header, which leaves nothing for `-x` to show. */
export function cutLinkHeader(packet: Reader, out: Sink): void {
  skipLinkHeader(packet, packet.captured);
  out.cut(packet);
}

/** Notes where a frame's MAC addresses are, for LLC to print. */
export function noteMacs(packet: Reader, src: number, dst: number): void {
  packet.context.srcMacAt = packet.at + src;
  packet.context.dstMacAt = packet.at + dst;
}

/** Prints `a > b` for the noted addresses. */
export function printNotedMacs({ bytes, context }: Reader, out: Sink): Sink {
  return out.macAt(bytes, context.srcMacAt).text(" > ").macAt(bytes, context.dstMacAt);
}

/** Prints the payload that `type` announces, with a header line under `-e` or if it is unknown. */
export function printTypedPayload(
  packet: Reader,
  out: Sink,
  type: number,
  printHeader: () => void,
): void {
  const { linkHeader } = packet.options;
  if (linkHeader) printHeader();
  if (TABLES.etherType.print(type, packet, out)) return;
  if (!linkHeader) printHeader();
  printUnknownPayload(packet, out);
}

/** Prints `ethertype IPv4 (0x0800), length 60: `. */
export function printTypeAndLength(packet: Reader, out: Sink, type: number, length: number): void {
  printEtherType(type, packet, out);
  out.text(", length ").dec(length).text(": ");
}

/** Prints a frame that the link header wraps. With `asLink`, its header is the link's too. */
export function printWrapped(inner: Protocol, packet: Reader, out: Sink, asLink: boolean): void {
  const { context } = packet, { linkHeaderSize, depth } = context;
  if (asLink) context.depth--;
  inner.print(packet, out);
  context.depth = depth;
  if (!asLink) context.linkHeaderSize = linkHeaderSize;
}

/** Whether a byte could be the first of an IPv4 or IPv6 header, for links that do not say. */
export function startsIp(first: number): boolean {
  return first >= 0x45 && first <= 0x4f || first >> 4 === 6;
}

/** Prints 64 little-endian bits in decimal, without a `bigint` where a number is exact. */
export function printU64le(packet: Reader, out: Sink, offset: number): Sink {
  const low = packet.u32le(offset), high = packet.u32le(offset + 4), value = high * 2 ** 32 + low;
  if (high === 0) return out.dec(low);
  if (!Number.isSafeInteger(value)) return out.big(BigInt(high) << 32n | BigInt(low));
  return out.dec(Math.floor(value / 1e9)).padded(value % 1e9, 9);
}
