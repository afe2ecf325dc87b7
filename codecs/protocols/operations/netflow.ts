// Cisco NetFlow, versions 1, 5 and 6.

import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printSeconds } from "../common/durations.ts";
import { ipProtocolKeyword } from "../network/ip_keywords.ts";
import { IP_TCP } from "../numbers.ts";

const COUNT = 2, UPTIME = 4, SECONDS = 8, NANOS = 12, SEQUENCE = 16;
const SOURCE = 0, DESTINATION = 4, NEXT_HOP = 8, PACKETS = 16, OCTETS = 20, START = 24, LAST = 28;
const PORTS = 32, TCP_FLAGS = 37, PROTOCOL = 38, TOS = 39, V1_TCP_FLAGS = 40, AS_NUMBERS = 40;
const MASKS = 44, ENCAPSULATIONS = 46;

/** The sizes of the header and of a record, by version. */
const SIZES: Record<number, [number, number]> = { 1: [16, 48], 5: [24, 52], 6: [24, 52] };
const FLAGS = bitNames({ 1: "F", 2: "S", 4: "R", 8: "P", 16: "A", 32: "U" }, "");

function printRecord(record: Reader, out: Sink, version: number): void {
  printSeconds(record.u32(START), 3, out.text("\n  started "));
  printSeconds(record.u32(LAST), 3, out.text(", last "));
  for (const side of [0, 1]) {
    out.text(side ? " > " : "\n    ");
    out.dottedQuad(record.bytes, record.at + (side ? DESTINATION : SOURCE));
    if (version > 1) {
      out.text("/").dec(record.u8(MASKS + side)).text(":").dec(record.u16(AS_NUMBERS + 2 * side));
    }
    out.text(":").dec(record.u16(PORTS + 2 * side));
  }
  out.text(" >> ").dottedQuad(record.bytes, record.at + NEXT_HOP).text("\n    ");
  const protocol = record.u8(PROTOCOL), flags = record.u8(version > 1 ? TCP_FLAGS : V1_TCP_FLAGS);
  out.text(!record.options.numeric && ipProtocolKeyword(protocol) || String(protocol));
  if (protocol === IP_TCP && flags !== 0) out.text(" ").bits(FLAGS, flags, "");
  out.text(" tos ").dec(record.u8(TOS)).text(", ").dec(record.u32(PACKETS));
  out.text(" (").dec(record.u32(OCTETS)).text(" octets) ");
  if (version !== 6) return;
  out.text("(").dec(record.u8(ENCAPSULATIONS));
  out.text("<>").dec(record.u8(ENCAPSULATIONS + 1)).text(" encaps)");
}

export function printNetflow(packet: Reader, out: Sink): void {
  packet.protocol = "cnfp";
  const version = packet.u16(0);
  if (!SIZES[version]) return void out.text("NetFlow v").hex(version);
  const [headerSize, recordSize] = SIZES[version];
  packet.need(0, headerSize);
  // A tcpdump quirk: it reads the count as 32 bits.
  let count = packet.u32(COUNT);
  out.text("NetFlow v").hex(version).text(", ");
  printSeconds(packet.u32(UPTIME), 3, out).text(" uptime, ");
  out.dec(packet.u32(SECONDS)).text(".").padded(packet.u32(NANOS), 9).text(", ");
  if (version > 1) out.text("#").dec(packet.u32(SEQUENCE)).text(", ");
  out.padded(count, 2, " ").text(" recs");
  for (packet.skip(headerSize); count > 0; count--, packet.skip(recordSize)) {
    packet.need(0, recordSize);
    printRecord(packet, out, version);
  }
}
