// Logical link control (IEEE 802.2) .

import { LINK_LINUX_SLL, LINK_LINUX_SLL2 } from "../../links/link_types.ts";
import { protocolNamed, TABLES } from "../../text/dispatch.ts";
import { printHexAscii, printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { skipLinkHeader } from "./link_header.ts";
import { printSnap } from "./snap.ts";

const DSAP = 0, SSAP = 1, CONTROL = 2, UNNUMBERED_SIZE = 3, NUMBERED_SIZE = 4;
const SAP_IP = 0x06, SAP_SNAP = 0xaa, SAP_IPX = 0xe0, SAP_GLOBAL = 0xff, SAP_MASK = 0xfe;
const UNNUMBERED = 3, SUPERVISORY = 1, POLL = 0x10, UI = 0x03, XID = 0xaf, XID_BASIC = 0x81;

const SAP_NAMES = names({
  0x00: "Null",
  0x02: "802.1B I",
  0x04: "SNA",
  0x06: "IP",
  0x0e: "ProWay NM",
  0x42: "STP",
  0x4e: "RS511",
  0x7e: "ISO8208",
  0x8e: "ProWay",
  0xaa: "SNAP",
  0xe0: "IPX",
  0xf0: "NetBeui",
  0xfe: "OSI",
});
const COMMANDS = names({
  [UI]: "ui",
  0x0f: "dm",
  0x43: "disc",
  0x63: "ua",
  0x6f: "sabme",
  0x87: "frmr",
  [XID]: "xid",
  0xe3: "test",
}, "%02x");
const SUPERVISORY_NAMES = ["Receiver Ready", "Receiver not Ready", "Reject", "?"];
/** By the response bit of the source SAP, then the poll bit. */
const FLAG_NAMES = ["Command", "Response", "Poll", "Final"];

const IP = protocolNamed("ipv4"), IPX = protocolNamed("ipx");

function printHeader(dsap: number, ssap: number, out: Sink): void {
  out.text("LLC, dsap ").name(SAP_NAMES, dsap & SAP_MASK).text(" (0x").hex(dsap & SAP_MASK, 2);
  out.text(dsap & 1 ? ") Group" : ") Individual");
  out.text(", ssap ").namedHex(SAP_NAMES, ssap & SAP_MASK, 2);
  out.text(" ").text(FLAG_NAMES[ssap & 1]);
}

function printEnds(dsap: number, ssap: number, packet: Reader, out: Sink): void {
  const { bytes, context: { srcMacAt, dstMacAt } } = packet, hasMacs = srcMacAt >= 0;
  if (hasMacs) out.macAt(bytes, srcMacAt).text(" ");
  if (ssap !== dsap) out.name(SAP_NAMES, ssap, "Unknown SSAP 0x%02x").text(" ");
  if (ssap !== dsap || hasMacs) out.text("> ");
  if (hasMacs) out.macAt(bytes, dstMacAt).text(" ");
  out.name(SAP_NAMES, dsap, "Unknown DSAP 0x%02x").text(" ");
}

/** Prints the control field, and says whether the payload needs no dump. */
function printControl(control: number, response: number, packet: Reader, out: Sink): boolean {
  const unnumbered = (control & 3) === UNNUMBERED, supervisory = (control & 3) === SUPERVISORY;
  if (unnumbered) out.text("Unnumbered, ").name(COMMANDS, control & ~POLL);
  else if (supervisory) out.text("Supervisory, ").text(SUPERVISORY_NAMES[control >> 2 & 3]);
  else out.text("Information, send seq ").dec(control >> 1 & 0x7f);
  if (!unnumbered) out.text(", rcv seq ").dec(control >> 9);
  const poll = control & (unnumbered ? POLL : 0x100) ? 2 : 0;
  out.text(", Flags [").text(FLAG_NAMES[poll | response]).text("], length ");
  out.dec(packet.wireLength + (unnumbered ? UNNUMBERED_SIZE : NUMBERED_SIZE));
  if (!unnumbered || (control & ~POLL) !== XID) return supervisory;
  if (packet.wireLength === 0) return true;
  if (!packet.has(0, 1)) return out.cut(packet), true;
  if (packet.u8(0) !== XID_BASIC) return false;
  if (!packet.holds(3)) printCut(packet, out);
  else out.text(": ").hexBytes(packet, 1, 2, " ");
  return true;
}

function printCut(packet: Reader, out: Sink): void {
  out.cut(packet);
  printHexAscii(packet, out, "\n\t", 0, packet.captured);
}

/** Prints a header and what it carries. An unknown payload is left for the caller to dump. */
export function printKnownLlc(packet: Reader, out: Sink): boolean {
  packet.protocol = "llc";
  const room = Math.min(packet.wireLength, packet.captured), { linkHeader } = packet.options;
  const unnumbered = room >= UNNUMBERED_SIZE && (packet.u8(CONTROL) & 3) === UNNUMBERED;
  if (!unnumbered && room < NUMBERED_SIZE) {
    printCut(packet, out);
    skipLinkHeader(packet, room);
    return true;
  }
  const dsap = packet.u8(DSAP), ssap = packet.u8(SSAP);
  const control = unnumbered ? packet.u8(CONTROL) : packet.u16le(CONTROL);
  // Novell's "raw 802.3" has no LLC header: this is IPX's unused checksum.
  if (dsap === SAP_GLOBAL && ssap === SAP_GLOBAL) {
    IPX.print(packet, out.text(linkHeader ? "IPX 802.3: " : ""));
    return true;
  }
  if (linkHeader) {
    printHeader(dsap, ssap, out);
    out.text(", ctrl 0x").hex(control, unnumbered ? 2 : 4).text(": ");
  }
  skipLinkHeader(packet, unnumbered ? UNNUMBERED_SIZE : NUMBERED_SIZE);
  const sap = dsap & SAP_MASK;
  if (control === UI && sap === (ssap & SAP_MASK)) {
    if (sap === SAP_SNAP) return printSnap(packet, out);
    if (sap === SAP_IP) return IP.print(packet, out), true;
    if (sap === SAP_IPX) return IPX.print(packet, out.text(linkHeader ? "IPX 802.2: " : "")), true;
    if (TABLES.llcSap.print(sap, packet, out)) return true;
  }
  if (!linkHeader) printEnds(sap, ssap & SAP_MASK, packet, out);
  return printControl(control, ssap & 1, packet, out);
}

export function printLlc(packet: Reader, out: Sink): void {
  const { at, wireLength, context } = packet, { linkType, linkHeaderSize } = context;
  if (printKnownLlc(packet, out)) return;
  // A tcpdump quirk: in a cooked capture, -x shows the header of an unknown payload.
  if (linkType === LINK_LINUX_SLL || linkType === LINK_LINUX_SLL2) {
    context.linkHeaderSize = linkHeaderSize;
  }
  printUnknownPayload(packet.moveTo(packet.bytes, at, packet.end, wireLength), out);
}
