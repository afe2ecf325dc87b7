// FDDI (RFC 1188), Token Ring (IEEE 802.5) and IP over Fibre Channel (RFC 2625): LLC's other homes.

import { protocolNamed } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { cutLinkHeader, noteMacs, printNotedMacs, skipLinkHeader } from "./link_header.ts";

const FDDI_DST = 1, FDDI_SRC = 7, FDDI_SIZE = 13, FDDI_CLASS = 0xf0, FDDI_LLC = 0x50;
const RING_CONTROL = 1, RING_DST = 2, RING_SRC = 8;
const RING_SIZE = 14, SOURCE_ROUTED = 0x80, RING_LLC = 1;
const CHANNEL_DST = 2, CHANNEL_SRC = 10, CHANNEL_SIZE = 16;

const FDDI_FRAMES = names({
  0x40: "void",
  0x80: "nrt",
  0xc0: "rt",
  0x41: "info",
  0x4f: "nsa",
  0xc2: "beacon",
  0xc3: "claim",
});
const FDDI_CLASSES = names({
  0xc0: "mac",
  0x40: "smt",
  [FDDI_LLC]: "async",
  0xd0: "sync",
  0x60: "imp_async",
  0xe0: "imp_sync",
});
const BROADCASTS = ["Non-Broadcast", "All-routes", "Single-route", "Single-route"];
const LARGEST_FRAMES = [516, 1500, 2052, 4472, 8144, 11407, 17800, "??"];
const LLC = protocolNamed("llc");

function printFddiHeader(packet: Reader, out: Sink): void {
  const control = packet.u8(0);
  if (!packet.options.quiet) {
    if (FDDI_FRAMES.byValue.has(control)) out.name(FDDI_FRAMES, control);
    else if (!FDDI_CLASSES.byValue.has(control & FDDI_CLASS)) out.hex(control, 2);
    else out.name(FDDI_CLASSES, control & FDDI_CLASS).hex(control & 15);
    out.text(" ");
  }
  printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
}

export function printFddi(packet: Reader, out: Sink): void {
  packet.protocol = "fddi";
  if (!packet.has(0, FDDI_SIZE)) return cutLinkHeader(packet, out);
  const control = packet.u8(0), carriesLlc = (control & FDDI_CLASS) === FDDI_LLC;
  const isManagement = (control & FDDI_CLASS) === 0x40;
  noteMacs(packet, FDDI_SRC, FDDI_DST);
  if (packet.options.linkHeader || !carriesLlc && !isManagement) printFddiHeader(packet, out);
  skipLinkHeader(packet, FDDI_SIZE);
  if (carriesLlc) LLC.print(packet, out);
  else if (isManagement) out.text("<SMT printer not yet implemented>");
  else printUnknownPayload(packet, out);
}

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

function printRingHeader(packet: Reader, out: Sink): void {
  if (!packet.options.quiet) out.hexBytes(packet, 0, 2, " ").text(" ");
  printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
}

export function printTokenRing(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "token-ring";
  if (!packet.has(0, RING_SIZE)) return cutLinkHeader(packet, out);
  const routed = packet.u8(RING_SRC) & SOURCE_ROUTED;
  const carriesLlc = packet.u8(RING_CONTROL) >> 6 === RING_LLC;
  // The routing flag is no part of the address, so the addresses are printed from a copy.
  const frame = routed
    ? packet.from(0).moveTo(
      packet.bytes.slice(packet.at, packet.end),
      0,
      packet.captured,
      packet.wireLength,
    )
    : packet;
  if (routed) frame.bytes[RING_SRC] &= ~SOURCE_ROUTED;
  noteMacs(frame, RING_SRC, RING_DST);
  if (linkHeader) printRingHeader(frame, out);
  if (routed && !frame.has(RING_SIZE, 2)) return cutLinkHeader(packet, out);
  const size = routed ? frame.u8(RING_SIZE) & 0x1f : 0;
  if (!frame.has(RING_SIZE, size)) return cutLinkHeader(packet, out);
  if (routed) printRoute(frame.from(RING_SIZE), out, size);
  if (!carriesLlc && !linkHeader) printRingHeader(frame, out);
  skipLinkHeader(packet, RING_SIZE + size);
  if (routed) {
    packet.context.packetAt -= packet.at - RING_SIZE - size;
    frame.skip(RING_SIZE + size);
  }
  if (carriesLlc) LLC.print(frame, out);
  else printUnknownPayload(frame, out);
}

export function printFibreChannel(packet: Reader, out: Sink): void {
  packet.protocol = "ipfc";
  packet.need(0, CHANNEL_SIZE);
  noteMacs(packet, CHANNEL_SRC, CHANNEL_DST);
  if (packet.options.linkHeader) {
    printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
  }
  LLC.print(skipLinkHeader(packet, CHANNEL_SIZE), out);
}
