// ATM's operation and maintenance cells (ITU-T I.610).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexNumber } from "../../common/labelled.ts";

const HEADER_SIZE = 4, CHECK = 46, CELL_SIZE = 48, CRC_MASK = 0x3ff, CRC_POLYNOMIAL = 0x633;
const ALARM = 0x10, REMOTE_DEFECT = 0x11, LOOPBACK = 0x18;

const FLOWS = names({ 3: "F4 (segment)", 4: "F4 (end)" }, "F5");
const PAYLOADS = names({
  0: "user data, uncongested, SDU 0",
  1: "user data, uncongested, SDU 1",
  2: "user data, congested, SDU 0",
  3: "user data, congested, SDU 1",
  4: "VCC OAM F5 flow segment",
  5: "VCC OAM F5 flow end-to-end",
  6: "Traffic Control and resource Mgmt",
});
const CELL_TYPES = names({
  1: "Fault Management",
  2: "Performance Management",
  8: "activate/deactivate",
  15: "System Management",
}, "unknown");
/** By the cell's type and function together. */
const FUNCTIONS = names({
  [ALARM]: "AIS",
  [REMOTE_DEFECT]: "RDI",
  0x14: "Continuity Check",
  [LOOPBACK]: "Loopback",
  0x20: "Forward Monitoring",
  0x21: "Backward Reporting",
  0x22: "Monitoring and Reporting",
  0x80: "Performance Monitoring",
  0x81: "Continuity Check",
});
const WITH_FUNCTIONS = [1, 2, 8];

/** The offsets and sizes that callers give are tcpdump's, and not quite the standard's. */
function printLocation(cell: Reader, out: Sink, label: string, at: number, size: number): void {
  out.text(label);
  for (let i = 0; i < size; i += 2) out.hex(cell.u16(at + i), 4).text(" ");
}

function crc10(cell: Reader): number {
  let crc = 0;
  for (let bit = 0; bit < 8 * CELL_SIZE; bit++) {
    crc = crc << 1 | cell.u8(bit >> 3) >> (~bit & 7) & 1;
    if (crc > CRC_MASK) crc ^= CRC_POLYNOMIAL;
  }
  return crc;
}

function printFunction(cell: Reader, out: Sink): void {
  const kind = cell.u8(0);
  out.text("\n\tcell-type ").named(CELL_TYPES, kind >> 4);
  out.text(", func-type ").name(
    FUNCTIONS,
    kind,
    WITH_FUNCTIONS.includes(kind >> 4) ? "none" : "unknown",
  );
  out.text(" (").dec(kind & 15).text(")");
  if (kind === ALARM || kind === REMOTE_DEFECT) {
    cell.need(0, CHECK);
    out.text("\n\tFailure-type 0x").hex(cell.u8(1), 2);
    printLocation(cell, out, "\n\tLocation-ID ", 3, 16);
  } else if (kind === LOOPBACK) {
    cell.need(0, CHECK);
    out.text("\n\tLoopback-Indicator ").text(cell.u8(1) & 1 ? "Request" : "Reply");
    out.text(", Correlation-Tag 0x").hex(cell.u32(2), 8);
    printLocation(cell, out, "\n\tLocation-ID ", 7, 12);
    printLocation(cell, out, "\n\tSource-ID   ", 19, 12);
  }
  printHexNumber(out, "\n\tcksum 0x", cell.u16(CHECK) & CRC_MASK, 3).text(
    crc10(cell) === 0 ? " (correct)" : " (incorrect)",
  );
}

/** `checkSize` is 1 where the header has its check byte. tcpdump looks for that at the start. */
export function printOamCell(packet: Reader, out: Sink, checkSize = 0): void {
  packet.protocol = "oam";
  const header = packet.u32(checkSize), channel = header >> 4 & 0xffff;
  const cell = packet.from(checkSize + HEADER_SIZE);
  cell.need(0, 1);
  out.text("OAM ").name(FLOWS, channel).text(", vpi ").dec(header >> 20 & 0xff);
  out.text(", vci ").dec(channel).text(", payload [ ").name(PAYLOADS, header >> 1 & 7);
  out.text(" ], clp ").dec(header & 1).text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity > 0) printFunction(cell, out);
}
