// The slow protocols: LACP and its marker protocol (IEEE 802.1AX), and the way to link OAM.

import { printHex } from "../../text/hex_dump.ts";
import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printLinkOam } from "./link_oam.ts";

const LACP = 1, MARKER = 2, OAM = 3, TERMINATOR = 0;
const TLV: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };

const STATES = bitNames({
  0x01: "Activity",
  0x02: "Timeout",
  0x04: "Aggregation",
  0x08: "Synchronization",
  0x10: "Collecting",
  0x20: "Distributing",
  0x40: "Default",
  0x80: "Expired",
});

function printParty(value: Reader, out: Sink): void {
  out.text("\n\t  System ").mac(value, 2);
  out.text(", System Priority ").dec(value.u16(0)).text(", Key ").dec(value.u16(8));
  out.text(", Port ").dec(value.u16(12)).text(", Port Priority ").dec(value.u16(10));
  out.text("\n\t  State Flags [").bits(STATES, value.u8(14)).text("]");
}

function printMarker(value: Reader, out: Sink): void {
  out.text("\n\t  Request System ").mac(value, 2).text(", Request Port ").dec(value.u16(0));
  out.text(", Request Transaction ID 0x").hex(value.u32(8), 8);
}

type Item = [name: string, length: number, print: (value: Reader, out: Sink) => void];
const ITEMS: Record<number, Record<number, Item>> = {
  [LACP]: {
    1: ["Actor Information", 20, printParty],
    2: ["Partner Information", 20, printParty],
    3: [
      "Collector Information",
      16,
      (value, out) => out.text("\n\t  Max Delay ").dec(value.u16(0)),
    ],
  },
  [MARKER]: { 1: ["Marker Information", 16, printMarker] },
};

function printItems(packet: Reader, out: Sink, items: Record<number, Item>): void {
  const tlv = new Tlvs(TLV, packet);
  while (tlv.next()) {
    const [name, length, print] = items[tlv.type] ??
      [tlv.type === TERMINATOR ? "Terminator" : "Unknown"];
    out.text("\n\t").text(name).text(" TLV (0x").hex(tlv.type, 2);
    out.text("), length ").dec(tlv.length);
    if (tlv.type === TERMINATOR) return;
    if (tlv.size < 0) return void out.text("\n\t    ERROR: illegal length - should be >= 2");
    if (!tlv.fits) return void out.text("\n\t\t packet is too short");
    packet.need(tlv.value, tlv.size);
    if (tlv.type in items && tlv.length !== length) {
      out.text("\n\t    ERROR: illegal length - should be ").dec(length);
    } else print?.(tlv.body(), out);
    if (!print || packet.options.verbosity > 1) {
      printHex(packet, out, "\n\t  ", tlv.value, tlv.size);
    }
  }
  if (tlv.left > 0) out.text("\n\t\t packet is too short");
}

export function printSlowProtocol(packet: Reader, out: Sink): void {
  const { wireLength, options: { verbosity } } = packet;
  packet.protocol = "slow";
  const subtype = wireLength < 1 ? LACP : packet.u8(0), name = subtype === LACP ? "LACP" : "MARKER";
  if (subtype === OAM) {
    out.text("OAM, length ").dec(wireLength);
    if (verbosity > 0) printLinkOam(packet.skip(1), out);
  } else if (!(subtype in ITEMS)) {
    out.text("unknown (").dec(subtype).text("), length ").dec(wireLength);
    printHex(packet, out, "\n\t", 0, wireLength);
  } else if (wireLength < 2) {
    out.text(verbosity > 0 ? "\n\t\t packet is too short" : " (packet is too short)");
  } else if (packet.u8(1) !== 1) {
    out.text(name).text(" version ").dec(packet.u8(1)).text(" packet not supported");
  } else {
    out.text(name).text("v1, length ").dec(wireLength);
    if (verbosity > 0) printItems(packet.skip(2), out, ITEMS[subtype]);
  }
}
