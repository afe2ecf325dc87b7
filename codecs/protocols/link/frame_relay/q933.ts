// Frame Relay's link management: ITU-T Q.933 annex A, and ANSI T1.617 annex D.

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

const ANSI_SHIFT = 0x95, SINGLE_BYTE = 0x80, SHIFT = 0x90;
const NOT_LOCKING = 0x08, CCITT_ELEMENTS = 0x50;
const REPORT = 1, LINK_VERIFY = 3, ANSI_LINK_VERIFY = 0x19, CIRCUIT = 7, LAST_BYTE = 0x80;

const MESSAGES = names({
  0x00: "ESC to National",
  0x01: "Alert",
  0x02: "Call proceeding",
  0x03: "Progress",
  0x05: "Setup",
  0x07: "Connect",
  0x0f: "Connect ACK",
  0x45: "Disconnect",
  0x46: "Restart",
  0x4d: "Release",
  0x4e: "Restart ACK",
  0x5a: "Release Complete",
  0x75: "Status Enquiry",
  0x7d: "Status Reply",
});
const ELEMENTS = names({
  [REPORT]: "ANSI Report Type",
  [LINK_VERIFY]: "ANSI Link Verify",
  [ANSI_LINK_VERIFY]: "ANSI Link Verify",
  [CIRCUIT]: "ANSI PVC Status",
  0x51: "CCITT Report Type",
  0x53: "CCITT Link Verify",
  0x57: "CCITT PVC Status",
}, "unknown");
const REPORTS = names({ 0: "Full Status", 1: "Link verify", 2: "Async PVC Status" }, "unknown");
const CIRCUIT_STATES = names({ 0: "Inactive", 2: "Active", 8: "New, Inactive", 10: "New, Active" });

/** The DLCI in 2 to 4 bytes before a status, or -1. The last of them and the status have the top bit. */
function readDlci(value: Reader): number {
  const last = value.wireLength - 2;
  if (last < 1 || last > 3 || value.u8(last + 1) < LAST_BYTE) return -1;
  for (let i = 0; i <= last; i++) if ((value.u8(i) >= LAST_BYTE) !== (i === last)) return -1;
  let dlci = (value.u8(0) & 0x3f) << 4 | value.u8(1) >> 3 & 15;
  if (last === 3) dlci = dlci << 7 | value.u8(2);
  return last === 1 ? dlci : dlci << 6 | value.u8(last) >> 1 & 0x3f;
}

/** Prints an element's value, and says whether it is known. */
function printElement(type: number, value: Reader, out: Sink): boolean {
  const verbose = value.options.verbosity > 0, size = value.wireLength;
  if (!ELEMENTS.byValue.has(type)) return false;
  const kind = type === ANSI_LINK_VERIFY ? LINK_VERIFY : type & ~CCITT_ELEMENTS;
  if (kind === REPORT) {
    if (size < 1) out.text(verbose ? "Invalid REPORT TYPE IE" : ", Invalid REPORT TYPE IE");
    else if (verbose) out.named(REPORTS, value.u8(0));
    return true;
  }
  if (!verbose) out.text(", ");
  if (kind === LINK_VERIFY) {
    if (size < 2) out.text("Invalid LINK VERIFY IE");
    else {
      out.text("TX Seq: ").padded(value.u8(0), 3, " ");
      out.text(", RX Seq: ").padded(value.u8(1), 3, " ");
    }
  } else {
    const dlci = readDlci(value);
    if (dlci < 0) out.text("Invalid DLCI in PVC STATUS IE");
    else {out.text("DLCI ").dec(dlci).text(": status ").name(
        CIRCUIT_STATES,
        value.u8(size - 1) & 0x0a,
      );}
  }
  return true;
}

/** Says how the elements ended: with the message, at an empty one, or with the capture. */
function printElements(packet: Reader, out: Sink, codeset: number): "whole" | "empty" | "cut" {
  const { verbosity } = packet.options;
  while (packet.wireLength > 0) {
    if (!packet.has(0, 1)) return "cut";
    const type = packet.u8(0);
    packet.skip(1);
    if (type & SINGLE_BYTE) {
      if ((type & 0xf0) === SHIFT && !(type & NOT_LOCKING)) codeset = type & 7;
      continue;
    }
    if (!packet.holds(1)) return "cut";
    const size = packet.u8(0), known = codeset === 0 || codeset === 5;
    if (verbosity > 0) {
      out.text("\n\t").name(ELEMENTS, known ? type : -1);
      out.text(" IE (0x").hex(type, 2).text("), length ").dec(size).text(": ");
    }
    if (type === 0 || size === 0) return "empty";
    if (!packet.skip(1).holds(size)) return "cut";
    const understood = known && printElement(type, packet.from(0, size), out);
    if (verbosity > (understood ? 1 : 0)) {
      printHex(packet, out, understood ? "\n\t  " : "\n\t", 0, size);
    }
    packet.skip(size);
  }
  return "whole";
}

export function printQ933(packet: Reader, out: Sink): void {
  const { wireLength, options: { linkHeader, verbosity } } = packet;
  packet.protocol = "q.933";
  if (!linkHeader) out.text("Q.933");
  const separator = linkHeader ? "" : ", ";
  const referenceSize = packet.has(0, 1) ? packet.u8(0) & 15 : 0;
  if (!packet.has(0, referenceSize + 2)) {
    return out.text(separator).text("length ").dec(wireLength).cut(packet);
  }
  const message = packet.u8(1 + referenceSize), at = 2 + referenceSize;
  if (wireLength > at && !packet.has(at, 1)) {
    return out.text(separator).text("length ").dec(wireLength).cut(packet);
  }
  const first = wireLength > at ? packet.u8(at) : 0;
  const shifted = (first & 0xf0) === SHIFT, codeset = shifted ? first & 7 : 0;
  out.text(separator);
  out.text(first === ANSI_SHIFT ? "ANSI, codeset " : "CCITT, codeset ").dec(codeset);
  if (referenceSize > 0) out.text(", Call Ref: 0x").hexBytes(packet, 1, referenceSize);
  const unknown = verbosity > 0 ? "unknown message" : "unknown message 0x%02x";
  out.text(", ").name(MESSAGES, message, unknown);
  if (verbosity > 0) out.text(" (0x").hex(message, 2).text("), length ").dec(wireLength);
  const end = printElements(packet.skip(at), out, codeset);
  if (verbosity === 0 && end !== "empty") out.text(", length ").dec(wireLength);
  if (end === "cut") out.cut(packet);
}
