// Beacons and MAC commands (IEEE 802.15.4 §7.3.1, §7.5). Each printer moves the reader past what it
// explains, and says whether the rest may be dumped.

import type { Printer } from "../../../text/dispatch.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import { printAddress } from "./address.ts";

const PAGE_IS_CHANNEL = 0x80, SLOT_SIZE = 3, SHORT_SIZE = 2, EXTENDED_SIZE = 8;
const ASSOCIATION_REQUEST = 1, ASSOCIATION_RESPONSE = 2;
const DISASSOCIATION = 3, REALIGNMENT = 8, SLOT_REQUEST = 9;

const SUPERFRAME_FLAGS = bitNames({
  0x1000: ", BLE enabled",
  0x4000: ", PAN Coordinator",
  0x8000: ", Association Permit",
}, "");
const COMMANDS = names({
  1: "Association Request command",
  2: "Association Response command",
  3: "Disassociation Notification command",
  4: "Data Request command",
  5: "PAN ID Conflict Notification command",
  6: "Orphan Notification command",
  7: "Beacon Request command",
  8: "Coordinator realignment command",
  9: "GTS request command",
  10: "TRLE Management Request command",
  11: "TRLE Management Response command",
  19: "DSME Association Request command",
  20: "DSME Association Response command",
  21: "DSME GTS Request command",
  22: "DSME GTS Response command",
  23: "DSME GTS Notify command",
  24: "DSME Information Request command",
  25: "DSME Information Response command",
  26: "DSME Beacon Allocation Notification command",
  27: "DSME Beacon Collision Notification command",
  28: "DSME Link Report command",
  32: "RIT Data Request command",
  33: "DBS Request command",
  34: "DBS Response command",
  35: "RIT Data Response command",
  36: "Vendor Specific command",
}, "Reserved 0x%02x");
const CAPABILITIES = bitNames({
  0x04: "AC powered, ",
  0x08: "Receiver on when idle, ",
  0x10: "Fast association, ",
  0x40: "Security supported, ",
  0x80: "Allocate address, ",
}, "");
const STATUSES = names({
  0: "Association successful",
  1: "PAN at capacity",
  2: "PAN access denied",
  3: "Hooping sequence offset duplication",
  0x80: "Fast association successful",
}, "Status = 0x%02x");
const REASONS = names({
  0: "Reserved",
  1: "Reason = The coordinator wishes the device to leave PAN",
  2: "Reason = The device wishes to leave the PAN",
}, "Reason = 0x%02x");

function printSlots(frame: Reader, out: Sink): boolean {
  const { verbosity } = frame.options, count = frame.u8(0) & 7;
  if (count === 0) {
    if (verbosity > 0) out.text("\n\tGTS Descriptor Count = 0, ");
    return frame.skip(1), true;
  }
  if (frame.wireLength < 2 + count * SLOT_SIZE) {
    return stop(out.text(" [ERROR: Truncated GTS Info List]"));
  }
  if (verbosity > 1) {
    out.text("GTS Descriptor Count = ").dec(count);
    out.text(", GTS Directions Mask = ").hex(frame.u8(1) & 0x7f, 2).text(", [ ");
    for (let i = 0, at = 2; i < count; i++, at += SLOT_SIZE) {
      // tcpdump takes the slot from the address's second byte.
      printAddress(frame, out.text("[ "), at, SHORT_SIZE);
      out.text(", Start slot = ").dec(frame.u8(at + 1) & 15);
      out.text(", Length = ").dec(frame.u8(at + 1) >> 4).text(" ] ");
    }
    out.text("]");
  }
  return frame.skip(2 + count * SLOT_SIZE), true;
}

function printAddressList(
  frame: Reader,
  out: Sink,
  label: string,
  count: number,
  size: number,
): void {
  if (count > 0 && frame.options.verbosity > 1) {
    out.text(label).text(" address list = [ ");
    for (let i = 0; i < count; i++) printAddress(frame, out, i * size, size).text(" ");
    out.text("]");
  }
  frame.skip(count * size);
}

function printPending(frame: Reader, out: Sink): boolean {
  const short = frame.u8(0) & 7, extended = frame.u8(0) >> 4 & 7;

  if (frame.options.verbosity > 0) {
    out.text("\n\tPending address list, # short addresses = ").dec(short);
    out.text(", # extended addresses = ").dec(extended);
  }
  if (frame.skip(1).wireLength < short * SHORT_SIZE + extended * EXTENDED_SIZE) {
    return stop(out.text(" [ERROR: Pending address list truncated]"));
  }
  printAddressList(frame, out, ", Short", short, SHORT_SIZE);
  printAddressList(frame, out, ", Extended", extended, EXTENDED_SIZE);
  return true;
}

export function printBeacon(frame: Reader, out: Sink): boolean {
  if (frame.wireLength < 2) return stop(out.text("[ERROR: Truncated before beacon information]"));
  const superframe = frame.u16le(0);
  if (frame.options.verbosity > 0) {
    out.text("\n\tBeacon order = ").dec(superframe & 15);
    out.text(", Superframe order = ").dec(superframe >> 4 & 15);
    out.text(", Final CAP Slot = ").dec(superframe >> 8 & 15);
    out.bits(SUPERFRAME_FLAGS, superframe, "");
  }
  if (frame.skip(2).wireLength < 1) return stop(out.text("[ERROR: Truncated before GTS info]"));
  if (!printSlots(frame, out)) return false;
  if (frame.wireLength < 1) return stop(out.text("[ERROR: Truncated before pending addresses]"));
  return printPending(frame, out);
}

function printRealignment(frame: Reader, out: Sink): void {
  const page = frame.wireLength > 7 ? frame.u8(7) : 0;
  out.text("Pan ID = 0x").hex(frame.u16le(0), 4).text(", Coordinator short address = ");
  const channel = frame.u8(4) | (page & PAGE_IS_CHANNEL ? (page & ~PAGE_IS_CHANNEL) << 8 : 0);
  printAddress(frame, out, 2, SHORT_SIZE).text(", Channel Number = ").dec(channel);
  if (frame.wireLength > 7 && !(page & PAGE_IS_CHANNEL)) out.text(", page = ").dec(page);

  printAddress(frame, out.text(", Short address = "), 5, SHORT_SIZE);
}

function printCapabilities(frame: Reader, out: Sink): void {
  out.text(frame.u8(0) & 2 ? "FFD, " : "RFD, ").bits(CAPABILITIES, frame.u8(0), "");
}

function printAssociation(frame: Reader, out: Sink): void {
  printAddress(frame, out.text("Short address = "), 0, SHORT_SIZE);
  out.text(", ").name(STATUSES, frame.u8(2));
}

function printReason(frame: Reader, out: Sink): void {
  out.name(REASONS, frame.u8(0));
}

function printSlotRequest(frame: Reader, out: Sink): void {
  const bits = frame.u8(0);
  out.text("GTS Length = ").dec(bits & 15);
  out.text(bits & 0x10 ? ", Receive-only GTS" : ", Transmit-only GTS");
  out.text(bits & 0x20 ? ", GTS allocation" : ", GTS deallocations");
}

const PARAMETERS: Record<number, [name: string, sizes: number[], print: Printer]> = {
  [ASSOCIATION_REQUEST]: ["Association request", [1], printCapabilities],
  [ASSOCIATION_RESPONSE]: ["Association response", [3], printAssociation],
  [DISASSOCIATION]: ["Disassociation Notification", [1], printReason],
  [REALIGNMENT]: ["Coordinator Realignment", [7, 8], printRealignment],
  [SLOT_REQUEST]: ["GTS Request", [1], printSlotRequest],
};

export function printCommand(frame: Reader, out: Sink): boolean {
  if (frame.wireLength < 1) return stop(out.text("[ERROR: Truncated before Command ID]"));
  const command = frame.u8(0), size = frame.skip(1).wireLength;
  out.text("Command ID = ").name(COMMANDS, command).text(" ");
  if (size === 0) return true;
  if (command in PARAMETERS) {
    const [name, sizes, print] = PARAMETERS[command];
    if (!sizes.includes(size)) return out.text("Invalid ").text(name).text(" command length"), true;
    print(frame, out);
    return false;
  }
  if (command > DISASSOCIATION && command < REALIGNMENT) return true;
  out.text("Command Data = ");
  for (let at = 0; at < size; at++) out.hex(frame.u8(at), 2).text(" ");
  return true;
}
