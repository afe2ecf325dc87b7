// Information elements (IEEE 802.15.4 §7.4). Each printer moves the reader past its list.

import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";

const HEADER_SIZE = 2, PAYLOAD_ELEMENT = 0x8000;
const BEFORE_PAYLOAD_ELEMENTS = 0x7e, BEFORE_PAYLOAD = 0x7f, END = 15;

const HEADER_NAMES = names({
  0x00: "Vendor Specific Header IE",
  0x1a: "LE CSL IE",
  0x1b: "LE RIT IE",
  0x1c: "DSME PAN descriptor IE",
  0x1d: "Rendezvous Time IE",
  0x1e: "Time Correction IE",
  0x21: "Extended DSME PAN descriptor IE",
  0x22: "Fragment Sequence Context Description IE",
  0x23: "Simplified Superframe Specification IE",
  0x24: "Simplified GTS Specification IE",
  0x25: "LECIM Capabilities IE",
  0x26: "TRLE Descriptor IE",
  0x27: "RCC Capabilities IE",
  0x28: "RCCN Descriptor IE",
  0x29: "Global Time IE",
  0x2a: "Omnibus Header IE",
  0x2b: "DA IE",
  0x7e: "Header Termination 1 IE",
  0x7f: "Header Termination 2 IE",
}, "Reserved 0x%02x");
const PAYLOAD_NAMES = names({
  0x00: "ESDU IE",
  0x01: "MLME IE",
  0x02: "Vendor Specific Nested IE",
  0x03: "Multiplexed IE (802.15.9)",
  0x04: "Omnibus Payload Group IE",
  0x05: "IETF IE",
  0x0f: "List termination",
}, "Reserved 0x%02x");

function printName(out: Sink, table: Names, type: number, size: number): void {
  out.text("\n\t").name(table, type).text(" [");
  if (size > 0) out.text(" length = ").dec(size).text(", ");
}

function printData(frame: Reader, out: Sink, size: number): boolean {
  frame.skip(HEADER_SIZE);
  if (size === 0) return true;
  if (frame.wireLength < size) return stop(out.text("[ERROR: Truncated IE data]"));
  out.text("IE Data = ").hexBytes(frame, 0, size, " ").text(" ");
  return frame.skip(size), true;
}

function printPayloadElements(frame: Reader, out: Sink): boolean {
  do {
    if (frame.wireLength < HEADER_SIZE) return stop(out.text("[ERROR: Truncated header IE]"));
    const header = frame.u16le(0), group = header >> 11 & 15;
    if (!(header & PAYLOAD_ELEMENT)) out.text("[ERROR: Payload IE with type 0] ");
    printName(out, PAYLOAD_NAMES, group, header & 0x7ff);
    if (!printData(frame, out, header & 0x7ff)) return false;
    out.text("]\n\t");
    if (group === END) break;
  } while (frame.wireLength > 0);
  return true;
}

/** Prints the header elements and any payload elements, and says whether they were whole. */
export function printElements(frame: Reader, out: Sink, encrypted: boolean): boolean {
  let type;
  do {
    if (frame.wireLength < HEADER_SIZE) return stop(out.text("[ERROR: Truncated header IE]"));
    const header = frame.u16le(0);
    type = header >> 7 & 0xff;
    if (header & PAYLOAD_ELEMENT) out.text("[ERROR: Header IE with type 1] ");
    const size = header & 0x7f;
    if (type <= BEFORE_PAYLOAD) printName(out, HEADER_NAMES, type, size);
    else out.text("Reserved Element ID ").hex(type, 2).text(", length = ").dec(size).text(" ");
    if (!printData(frame, out, size)) return false;
    out.text("] ");
  } while (frame.wireLength > 0 && type !== BEFORE_PAYLOAD_ELEMENTS && type !== BEFORE_PAYLOAD);
  if (type !== BEFORE_PAYLOAD_ELEMENTS) return true;
  if (encrypted) out.text("Payload IEs present, but encrypted, cannot print ");
  return encrypted || printPayloadElements(frame, out);
}
