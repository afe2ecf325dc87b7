// The SS7 MTP3 user adaptation layer (RFC 4666).

import { alignUp } from "../../base/bytes.ts";
import { listed, type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";

const VERSION = 0, CLASS = 2, TYPE = 3, LENGTH = 4, HEADER_SIZE = 8;
const PARAMETER: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true, align: 4 };

const messages = (...list: string[]) => listed(list, "Unknown (0x%02x)");
const CLASSES: Record<number, [string, Names]> = {
  0: ["Management", messages("Error", "Notify")],
  1: ["Transfer", messages("", "Data")],
  2: [
    "SS7",
    messages(
      "",
      "Destination Unavailable",
      "Destination Available",
      "Destination State Audit",
      "Signalling Congestion",
      "Destination User Part Unavailable",
      "Destination Restricted",
    ),
  ],
  3: [
    "ASP",
    messages(
      "",
      "Up",
      "Down",
      "Heartbeat",
      "Up Acknowledgement",
      "Down Acknowledgement",
      "Heartbeat Acknowledgement",
    ),
  ],
  4: [
    "ASP",
    messages("", "Active", "Inactive", "Active Acknowledgement", "Inactive Acknowledgement"),
  ],
  9: [
    "Routing Key Management",
    messages(
      "",
      "Registration Request",
      "Registration Response",
      "Deregistration Request",
      "Deregistration Response",
    ),
  ],
};
// deno-fmt-ignore
const PARAMETERS = names({
  0x04: "INFO String", 0x06: "Routing Context", 0x07: "Diagnostic Info", 0x09: "Heartbeat Data",
  0x0b: "Traffic Mode Type", 0x0c: "Error Code", 0x0d: "Status", 0x11: "ASP Identifier",
  0x12: "Affected Point Code", 0x13: "Correlation ID", 0x200: "Network Appearance",
  0x204: "User/Cause", 0x205: "Congestion Indications", 0x206: "Concerned Destination",
  0x207: "Routing Key", 0x208: "Registration Result", 0x209: "Deregistration Result",
  0x20a: "Local Routing Key Identifier", 0x20b: "Destination Point Code",
  0x20c: "Service Indicators", 0x20e: "Originating Point Code List", 0x210: "Protocol Data",
  0x212: "Registration Status", 0x213: "Deregistration Status",
}, "Unknown Parameter (0x%04x)");
/** Routing context, correlation ID and network appearance. */
const NUMERIC = [0x06, 0x13, 0x200];

export function printM3ua(packet: Reader, out: Sink): void {
  packet.protocol = "m3ua";
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  packet.need(0, HEADER_SIZE);
  if (packet.u8(VERSION) !== 1) return;
  const known = CLASSES[packet.u8(CLASS)];
  if (known) {
    out.text("\n\t\t").text(known[0]).text(" ").name(known[1], packet.u8(TYPE)).text(" Message");
  } else out.text("\n\t\tUnknown message class ").dec(packet.u8(CLASS));
  if (packet.u32(LENGTH) !== packet.wireLength) {
    out.text("\n\t\t\t@@@@@@ Corrupted length ").dec(packet.u32(LENGTH));
    return void out.text(" of message @@@@@@");
  }
  const tlv = new Tlvs(PARAMETER, packet, HEADER_SIZE);
  while (tlv.next()) {
    out.text("\n\t\t\t").name(PARAMETERS, tlv.type).text(": ");
    if (tlv.size < 0) return out.invalid();
    packet.need(tlv.at, alignUp(tlv.length, 4));
    if (!tlv.fits) return out.invalid();
    // A tcpdump quirk: it shows a numeric parameter's header in place of its value.
    if (!NUMERIC.includes(tlv.type)) out.text("(length ").dec(tlv.length).text(")");
    else if (tlv.size >= 4) out.text("0x").hex(packet.u32(tlv.at), 8);
    else out.invalid();
  }
  if (tlv.left > 0) out.invalid();
}
