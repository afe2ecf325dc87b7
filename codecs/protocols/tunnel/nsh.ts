// The Network Service Header (RFC 8300 §2).

import { alignUp } from "../../base/bytes.ts";
import { protocolsByNumber } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { stop } from "../common/faults.ts";
import { printHexNumber } from "../common/labelled.ts";

const METADATA_TYPE = 2, NEXT = 3, PATH = 4, INDEX = 7, HEADER_SIZE = 8, OAM = 0x20000000;
const FIXED_METADATA = 1, VARIABLE_METADATA = 2, FIXED_SIZE = 24, WORD = 4;
const ITEM_TYPE = 2, ITEM_LENGTH = 3, ITEM_VALUE = 4;

const PAYLOADS = protocolsByNumber({ ipv4: [1], ipv6: [2], ethernet: [3] });
const PAYLOAD_NAMES = names(
  {
    1: "IPv4",
    2: "IPv6",
    3: "Ethernet",
    4: "NSH",
    5: "MPLS",
    0xfe: "Experiment 1",
    0xff: "Experiment 2",
  },
  "unknown (0x%02x)",
);
const METADATA_TYPES = names(
  { 0: "reserved", 1: "1", 2: "2", 15: "experimental" },
  "unknown (0x%02x)",
);

/** Prints the metadata, which ends at `end`, and says whether it is valid. */
function printMetadata(packet: Reader, out: Sink, type: number, end: number): boolean {
  if (type === FIXED_METADATA) {
    if (end !== FIXED_SIZE) return stop(out.text(" (invalid length for the MD type)"));
    for (let i = 0, at = HEADER_SIZE; at < end; i++, at += WORD) {
      const context = packet.u32(at);
      out.text("\n        Context[").padded(i, 2).text("]: 0x").hex(context, 8);
    }
  } else if (type === VARIABLE_METADATA) {
    for (let at = HEADER_SIZE; at < end;) {
      const length = packet.u8(at + ITEM_LENGTH) & 0x7f, value = at + ITEM_VALUE;
      out.text("\n        TLV Class ").dec(packet.u16(at));
      out.text(", Type ").dec(packet.u8(at + ITEM_TYPE)).text(", Len ").dec(length);
      at = value + alignUp(length, WORD);
      if (at > end) return stop(out.text(" (length too big)"));
      if (length === 0) continue;
      printHexNumber(out.text("\n            Value: "), "0x", packet.u8(value), 2);
      for (let i = 1; i < length; i++) printHexNumber(out, ":", packet.u8(value + i), 2);
    }
  }
  return true;
}

export function printNsh(packet: Reader, out: Sink): void {
  packet.protocol = "nsh";
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (packet length ").dec(packet.wireLength).text(" < 8)").invalid();
  }
  const base = packet.u32(0), version = base >>> 30, words = base >> 16 & 0x3f, size = words * WORD;
  const type = packet.u8(METADATA_TYPE) & 15;
  const next = packet.u8(NEXT), { verbosity } = packet.options;
  out.text("NSH, ");
  if (verbosity > 1) out.text("ver ").dec(version).text(", ");
  if (version !== 0) return;
  out.text(base & OAM ? "flags [O], " : "flags [none], ");
  if (verbosity > 2) {
    out.text("TTL ").dec(base >> 22 & 0x3f).text(", length ").dec(words);
    out.text(", md type ").name(METADATA_TYPES, type).text(", ");
  }
  if (verbosity > 1) out.text("next-protocol ").name(PAYLOAD_NAMES, next).text(", ");
  if (packet.wireLength < size) {
    out.text(" (too many headers for packet length ").dec(packet.wireLength);
    return out.text(")").invalid();
  }
  printHexNumber(out, "service-path-id 0x", packet.u24(PATH), 6).text(", ");
  printHexNumber(out, "service-index 0x", packet.u8(INDEX));
  if (size < HEADER_SIZE) return out.text(" (less than two headers)").invalid();
  if (verbosity > 2 && !printMetadata(packet, out, type, size)) return out.invalid();
  packet.need(0, size);
  out.text(verbosity > 0 ? "\n    " : ": ");
  const payload = PAYLOADS.get(next);
  if (payload) payload.print(packet.skip(size), out);
  else out.text("ERROR: unknown-next-protocol");
}
