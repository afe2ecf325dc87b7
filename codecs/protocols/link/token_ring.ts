// Token Ring (IEEE 802.5), with its source routes.

import { protocolNamed } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNotedMacs } from "./ethernet_print.ts";
import { cutLinkHeader, noteMacs, skipLinkHeader } from "./link_header.ts";

const CONTROL = 1, DST = 2, SRC = 8, HEADER_SIZE = 14, SOURCE_ROUTED = 0x80, WITH_LLC = 1;

const BROADCASTS = ["Non-Broadcast", "All-routes", "Single-route", "Single-route"];
const LARGEST_FRAMES = [516, 1500, 2052, 4472, 8144, 11407, 17800, "??"];
const LLC = protocolNamed("llc");

function printRoute(route: Reader, out: Sink, size: number): void {
  const control = route.u16(0);
  const verbose = route.options.verbosity > 0;
  if (verbose) {
    out.text(BROADCASTS[control < 0x8000 ? 0 : (control >> 14) - 1]);
    out.text(control & 0x80 ? " Backward" : " Forward");
  } else out.text("rt = ").hex(control);
  for (let at = 2; at + 1 < size; at += 2) {
    const segment = route.u16(at);
    if (verbose) out.text(" [").dec(segment >> 4).text(":").dec(segment & 15).text("]");
    else out.text(":").hex(segment);
  }
  out.text(" (").text(String(LARGEST_FRAMES[control >> 4 & 7])).text(") ");
}

function printHeader(packet: Reader, out: Sink): void {
  if (!packet.options.quiet) out.hexBytes(packet, 0, 2, " ").text(" ");
  printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
}

/** The routing flag is no part of the source address, so the frame is printed from a copy. */
function clearRoutingFlag(packet: Reader): void {
  const copy = packet.bytes.slice(packet.at, packet.end);
  copy[SRC] &= ~SOURCE_ROUTED;
  packet.context.packetAt -= packet.at;
  packet.moveTo(copy, 0, copy.length, packet.wireLength);
}

export function printTokenRing(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "token-ring";
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  const routed = packet.u8(SRC) & SOURCE_ROUTED, carriesLlc = packet.u8(CONTROL) >> 6 === WITH_LLC;
  if (routed) clearRoutingFlag(packet);
  noteMacs(packet, SRC, DST);
  if (linkHeader) printHeader(packet, out);
  if (routed && !packet.has(HEADER_SIZE, 2)) return out.cut(skipLinkHeader(packet, HEADER_SIZE));
  const size = routed ? packet.u8(HEADER_SIZE) & 0x1f : 0;
  if (!packet.has(HEADER_SIZE, size)) return cutLinkHeader(packet, out);
  if (routed) printRoute(packet.from(HEADER_SIZE), out, size);
  if (!carriesLlc && !linkHeader) printHeader(packet, out);
  skipLinkHeader(packet, HEADER_SIZE + size);
  if (carriesLlc) LLC.print(packet, out);
  else printUnknownPayload(packet, out);
}
