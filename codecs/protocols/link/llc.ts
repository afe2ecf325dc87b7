// Logical link control (IEEE 802.2) and its SNAP extension (RFC 1042).

import { LINK_LINUX_SLL, LINK_LINUX_SLL2 } from "../../link_types.ts";
import { type Protocol, protocolNamed, TABLES } from "../../text/dispatch.ts";
import { printHexAscii, printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { OUI_NAMES } from "../common/oui.ts";
import { ETHER_TYPE_NAMES } from "./ether_types.ts";
import { printNotedMacs, skipLinkHeader } from "./link_header.ts";

const DSAP = 0, SSAP = 1, CONTROL = 2, UNNUMBERED_SIZE = 3, NUMBERED_SIZE = 4;
const SAP_SNAP = 0xaa, SAP_IPX = 0xe0, SAP_GLOBAL = 0xff, SAP_MASK = 0xfe;
const UNNUMBERED = 3, SUPERVISORY = 1, POLL = 0x10, UI = 0x03, XID = 0xaf, XID_BASIC = 0x81;
const SNAP_OUI = 0, SNAP_TYPE = 3, SNAP_SIZE = 5;
const OUI_ETHERNET = 0, OUI_CISCO = 0x0c, OUI_CISCO_BRIDGED = 0xf8, OUI_BRIDGED = 0x80c2;
const OUI_APPLE = 0x080007, ETHER_APPLETALK = 0x809b;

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
const NO_NAMES = names({});
const SNAP_TYPES = new Map([
  [OUI_ETHERNET, ETHER_TYPE_NAMES],
  [OUI_CISCO_BRIDGED, ETHER_TYPE_NAMES],
  [OUI_APPLE, ETHER_TYPE_NAMES],
  [
    OUI_CISCO,
    names({
      0x10b: "PVST",
      0x10c: "VLAN Bridge",
      0x111: "UDLD",
      0x2000: "CDP",
      0x2003: "VTP",
      0x2004: "DTP",
    }),
  ],
  [
    OUI_BRIDGED,
    names({
      1: "Ethernet + FCS",
      2: "802.4 + FCS",
      3: "Token Ring + FCS",
      4: "FDDI + FCS",
      5: "802.6 + FCS",
      7: "Ethernet w/o FCS",
      8: "802.4 w/o FCS",
      9: "Token Ring w/o FCS",
      10: "FDDI w/o FCS",
      11: "802.6 w/o FCS",
      14: "BPDU",
    }),
  ],
]);

const IP = protocolNamed("ipv4"), IPX = protocolNamed("ipx");
const ETHERNET = protocolNamed("ethernet"), FDDI = protocolNamed("fddi");
const TOKEN_RING = protocolNamed("token_ring"), SAP_IP = 0x06;
/** Bridged frames (RFC 2684 §5.2), with and without a check sequence, and the padding before. */
const BRIDGED = new Map<number, [Protocol, number]>([
  [1, [ETHERNET, 2]],
  [7, [ETHERNET, 2]],
  [3, [TOKEN_RING, 2]],
  [9, [TOKEN_RING, 2]],
  [4, [FDDI, 3]],
  [10, [FDDI, 3]],
]);

function printSnapFields(oui: number, type: number, packet: Reader, out: Sink): void {
  if (oui !== OUI_ETHERNET || packet.options.linkHeader) {
    out.text("oui ").namedHex(OUI_NAMES, oui, 6).text(", ");
  }
  out.text(oui === OUI_ETHERNET ? "ethertype " : "pid ");
  out.namedHex(SNAP_TYPES.get(oui) ?? NO_NAMES, type, 4);
  out.text(", length ").dec(packet.wireLength).text(": ");
}

function printSnapPayload(oui: number, type: number, packet: Reader, out: Sink): boolean {
  const isEtherType = oui === OUI_ETHERNET || oui === OUI_CISCO_BRIDGED ||
    oui === OUI_APPLE && type === ETHER_APPLETALK;
  if (isEtherType) return TABLES.etherType.print(type, packet, out);
  const bridged = oui === OUI_BRIDGED ? BRIDGED.get(type) : undefined;
  if (bridged === undefined) return TABLES.snap.print(oui * 0x10000 + type, packet, out);
  const [protocol, padding] = bridged;
  packet.expect(0, padding);
  protocol.print(packet.skip(padding), out);
  return true;
}

/** Prints a SNAP header and its payload, and says whether the payload has a printer. */
export function printSnap(packet: Reader, out: Sink): boolean {
  packet.protocol = "snap";
  if (packet.wireLength < SNAP_SIZE || !packet.has(0, SNAP_SIZE)) {
    out.cut(packet);
    skipLinkHeader(packet, SNAP_SIZE);
    return true;
  }
  const oui = packet.u24(SNAP_OUI), type = packet.u16(SNAP_TYPE), { linkHeader } = packet.options;
  skipLinkHeader(packet, SNAP_SIZE);
  if (linkHeader) printSnapFields(oui, type, packet, out);
  if (printSnapPayload(oui, type, packet, out)) return true;
  if (linkHeader) return false;
  if (packet.context.srcMacAt >= 0) printNotedMacs(packet, out).text(" ");
  printSnapFields(oui, type, packet, out.text("SNAP, "));
  return false;
}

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
  if (packet.wireLength < 3 || !packet.has(0, 3)) printCut(packet, out);
  else out.text(": ").hexBytes(packet, 1, 2, " ");
  return true;
}

function printCut(packet: Reader, out: Sink): void {
  out.cut(packet);
  printHexAscii(packet, out, "\n\t", 0, packet.captured);
}

/** Prints a header and what it carries. An unknown payload is left for the caller to dump. */
function printKnownLlc(packet: Reader, out: Sink): boolean {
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
