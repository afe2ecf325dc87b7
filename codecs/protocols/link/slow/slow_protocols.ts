// The slow protocols: LACP and its marker protocol (IEEE 802.1AX), and the way to link OAM.

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, listed } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printUnsupported } from "../../common/faults.ts";
import { type Items, printItems, TOO_SHORT } from "./items.ts";
import { printLinkOam } from "./link_oam.ts";

const LACP = 1, MARKER = 2, OAM = 3;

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

function printCollector(value: Reader, out: Sink): void {
  out.text("\n\t  Max Delay ").dec(value.u16(0));
}

function items(typeNames: string[], layouts: Items["layouts"]): Items {
  const types = listed(["Terminator", ...typeNames]);
  return {
    printType: (type, out) =>
      out.text("\n\t").name(types, type).text(" TLV (0x").hex(type, 2).text(")"),
    layouts,
  };
}
const ITEMS: Readonly<Record<number, Items>> = {
  [LACP]: items(["Actor Information", "Partner Information", "Collector Information"], {
    1: [20, printParty],
    2: [20, printParty],
    3: [16, printCollector],
  }),
  [MARKER]: items(["Marker Information"], { 1: [16, printMarker] }),
};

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
    out.text(verbosity > 0 ? TOO_SHORT : " (packet is too short)");
  } else if (packet.u8(1) !== 1) {
    printUnsupported(out.text(name), " ", packet.u8(1));
  } else {
    out.text(name).text("v1, length ").dec(wireLength);
    if (verbosity > 0) printItems(packet.skip(2), out, ITEMS[subtype]);
  }
}
