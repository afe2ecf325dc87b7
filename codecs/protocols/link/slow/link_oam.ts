// Operations, administration and maintenance of an Ethernet link (IEEE 802.3 §57).

import type { Printer } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { OUI_NAMES } from "../../common/oui.ts";
import { END, type Items, printItems, TOO_SHORT } from "./items.ts";

const FLAGS = 0, CODE = 2, HEADER_SIZE = 3;
const INFORMATION = 0, EVENT = 1, LOOPBACK = 4, PRIVATE = 254;

const CODES = names({
  0: "Information",
  1: "Event Notification",
  2: "Variable Request",
  3: "Variable Response",
  4: "Loopback Control",
  254: "Vendor Private",
}, "Unknown (%u)");
const FLAG_NAMES = bitNames({
  0x01: "Link Fault",
  0x02: "Dying Gasp",
  0x04: "Critical Event",
  0x08: "Local Evaluating",
  0x10: "Local Stable",
  0x20: "Remote Evaluating",
  0x40: "Remote Stable",
});
const PARSER_ACTIONS = ["forwarding", "looping back", "discarding", "reserved"];
const CONFIGURATION = bitNames({
  1: "Active",
  2: "Unidirectional",
  4: "Remote-Loopback",
  8: "Link-Events",
  16: "Variable-Retrieval",
});
const COMMANDS = names({ 1: "Enable OAM Remote Loopback", 2: "Disable OAM Remote Loopback" });

function printInformation(value: Reader, out: Sink): void {
  const state = value.u8(3), oui = value.u24(7);
  out.text("\n\t    OAM-Version ").dec(value.u8(0)).text(", Revision ").dec(value.u16(1));
  out.text("\n\t    State-Parser-Action ").text(PARSER_ACTIONS[state & 3]);
  out.text(", State-MUX-Action ").text(state & 4 ? "discarding" : "forwarding");
  out.text("\n\t    OAM-Config Flags [").bits(CONFIGURATION, value.u8(4));
  out.text("], OAM-PDU-Config max-PDU size ").dec(value.u16(5) & 0x7ff);
  out.text("\n\t    OUI ").namedHex(OUI_NAMES, oui, 6);
  out.text(", Vendor-Private 0x").hex(value.u32(10), 8);
}

function printEvent(value: Reader, out: Sink): void {
  out.text("\n\t    Timestamp ").dec(value.u16(0) * 100);
  out.text(" ms, Errored Window ").big(value.u64(2));
  out.text("\n\t    Errored Threshold ").big(value.u64(10));
  out.text("\n\t    Errors ").big(value.u64(18));
  out.text("\n\t    Error Running Total ").big(value.u64(26));
  out.text("\n\t    Event Running Total ").dec(value.u32(34));
}

const INFORMATION_TYPES = names({
  [END]: "End of TLV marker",
  1: "Local",
  2: "Remote",
  [PRIVATE]: "Organization specific",
}, "Reserved");
const EVENT_TYPES = names({
  [END]: "End of TLV marker",
  1: "Errored Symbol Period Event",
  2: "Errored Frame Event",
  3: "Errored Frame Period Event",
  4: "Errored Frame Seconds Summary Event",
  [PRIVATE]: "Organization specific",
}, "Reserved");

/** The items of `types`, of which those that are `explained` have one layout. */
function items(
  label: string,
  types: Names,
  explained: number[],
  length: number,
  print: Printer,
): Items {
  return {
    printType: (type, out) => out.text("\n\t  ").name(types, type).text(label).dec(type).text(")"),
    layouts: Object.fromEntries(explained.map((type) => [type, [length, print]])),
    dumpsWholeItems: true,
  };
}
const INFORMATION_ITEMS = items(
  " Information Type (",
  INFORMATION_TYPES,
  [1, 2],
  16,
  printInformation,
);
const EVENT_ITEMS = items(" Link Event Type (", EVENT_TYPES, [1, 2, 3, 4], 40, printEvent);

export function printLinkOam(packet: Reader, out: Sink): void {
  if (packet.wireLength < HEADER_SIZE) return void out.text(TOO_SHORT);
  const code = packet.u8(CODE);
  out.text("\n\tCode ").name(CODES, code);
  out.text(" OAM PDU, Flags [").bits(FLAG_NAMES, packet.u16(FLAGS)).text("]");
  packet.skip(HEADER_SIZE);
  if (code === INFORMATION) printItems(packet, out, INFORMATION_ITEMS);
  else if (code === EVENT) {
    if (packet.wireLength < 2) return void out.text(TOO_SHORT);
    const sequence = packet.u16(0);
    printItems(packet.skip(2), out.text("\n\t  Sequence Number ").dec(sequence), EVENT_ITEMS);
  } else if (code === LOOPBACK) {
    if (packet.wireLength < 1) return void out.text(TOO_SHORT);
    const command = packet.u8(0);
    out.text("\n\t  Command ").named(COMMANDS, command);
  } else if (packet.options.verbosity <= 1) printHex(packet, out, "\n\t  ", 0, packet.wireLength);
}
