// What the printers of link headers share.

import type { Protocol } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** Moves past `size` bytes. If they follow the link header directly, `-x` leaves them out too. */
export function skipLinkHeader(packet: Reader, size: number): Reader {
  const { context } = packet;
  if (context.linkHeaderSize === packet.at - context.packetAt) context.linkHeaderSize += size;
  return packet.skip(size);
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

/** Prints a frame that the link header wraps. With `asLink`, its header is the link's too. */
export function printWrapped(inner: Protocol, packet: Reader, out: Sink, asLink: boolean): void {
  const { context } = packet, { linkHeaderSize, depth } = context;
  if (asLink) context.depth--;
  inner.print(packet, out);
  context.depth = depth;
  if (!asLink) context.linkHeaderSize = linkHeaderSize;
}
