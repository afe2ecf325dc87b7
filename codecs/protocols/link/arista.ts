// The timestamps that Arista switches put into frames.

import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_ARISTA } from "../numbers.ts";
import { printNotedMacs, printTypeAndLength } from "./ethernet_print.ts";
import { skipLinkHeader } from "./link_header.ts";
import { frameLengthOf, printAfterTag } from "./tagged_frame.ts";

const SUBTYPE = 0, TIMESCALE = 2, FORMAT = 3, TIME = 4, TIMESTAMP = 1, LONG = 1, SHORT = 2;
const BILLION = 1e9;

const SUBTYPES = names({ [TIMESTAMP]: "Timestamp" });
const TIMESCALES = names({ 0: "TAI", 1: "UTC" });
const FORMATS = names({ [LONG]: "64-bit", [SHORT]: "48-bit" });
const HARDWARE = names({ 0: "R/R2", 1: "R3" });

/** Prints the tag and gives its size, or 0 if its layout is unknown. */
function printTag(packet: Reader, out: Sink): number {
  const subtype = packet.u16(SUBTYPE);
  out.text("SubType ").namedHex(SUBTYPES, subtype, 4).text(", ");
  if (subtype !== TIMESTAMP) return 0;
  const timescale = packet.u8(TIMESCALE);
  out.text("Timescale ").named(TIMESCALES, timescale).text(", ");
  const format = packet.u8(FORMAT) >> 4;
  out.text("Format ").named(FORMATS, format);
  out.text(", HwInfo ").named(HARDWARE, packet.u8(FORMAT) & 15).text(", Timestamp ");
  if (format !== LONG && format !== SHORT) return 0;
  const size = format === LONG ? 4 : 2, nanos = packet.u32(TIME + size);
  const seconds = packet.uint(TIME, size) + Math.floor(nanos / BILLION);
  if (format === SHORT) out.dec(seconds);
  else out.text(new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " "));
  out.text(".").padded(nanos % BILLION, 9).text(": ");
  return TIME + size + 4;
}

export function printArista(packet: Reader, out: Sink): void {
  const frameLength = frameLengthOf(packet);
  if (!packet.has(0, 2)) {
    skipLinkHeader(packet, packet.captured);
    return void out.text("[|arista]");
  }
  if (!packet.options.linkHeader) printTypeAndLength(packet, out, ETHER_ARISTA, frameLength);
  packet.protocol = "arista";
  const size = printTag(packet, out);
  if (size > 0) return printAfterTag(packet, out, size, frameLength, false);
  if (!packet.options.linkHeader) {
    printNotedMacs(packet, out).text(", ");
    printTypeAndLength(packet, out, ETHER_ARISTA, frameLength);
  }
  printUnknownPayload(packet, out);
}
