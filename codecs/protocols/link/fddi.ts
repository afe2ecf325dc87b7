// FDDI (RFC 1188).

import { protocolNamed } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNotedMacs } from "./ethernet_print.ts";
import { cutLinkHeader, noteMacs, skipLinkHeader } from "./link_header.ts";

const DST = 1, SRC = 7, HEADER_SIZE = 13, CLASS = 0xf0, MANAGEMENT = 0x40, WITH_LLC = 0x50;

const FRAMES = names({
  0x40: "void",
  0x80: "nrt",
  0xc0: "rt",
  0x41: "info",
  0x4f: "nsa",
  0xc2: "beacon",
  0xc3: "claim",
});
const CLASSES = names({
  0xc0: "mac",
  [MANAGEMENT]: "smt",
  [WITH_LLC]: "async",
  0xd0: "sync",
  0x60: "imp_async",
  0xe0: "imp_sync",
});
const LLC = protocolNamed("llc");

function printHeader(packet: Reader, out: Sink): void {
  const control = packet.u8(0);
  if (!packet.options.quiet) {
    if (FRAMES.byValue.has(control)) out.name(FRAMES, control);
    else if (!CLASSES.byValue.has(control & CLASS)) out.hex(control, 2);
    else out.name(CLASSES, control & CLASS).hex(control & 15);
    out.text(" ");
  }
  printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
}

export function printFddi(packet: Reader, out: Sink): void {
  packet.protocol = "fddi";
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  const control = packet.u8(0), carriesLlc = (control & CLASS) === WITH_LLC;
  const isManagement = (control & CLASS) === MANAGEMENT;
  noteMacs(packet, SRC, DST);
  if (packet.options.linkHeader || !carriesLlc && !isManagement) printHeader(packet, out);
  skipLinkHeader(packet, HEADER_SIZE);
  if (carriesLlc) LLC.print(packet, out);
  else if (isManagement) out.text("<SMT printer not yet implemented>");
  else printUnknownPayload(packet, out);
}
