// SNAP (RFC 1042): an organization's number for a payload, after LLC or in Frame Relay.

import { type Protocol, protocolNamed, TABLES } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { OUI_NAMES } from "../common/oui.ts";
import { ETHER_APPLETALK } from "../numbers.ts";
import { printNotedMacs } from "./ethernet_print.ts";
import { skipLinkHeader } from "./link_header.ts";

const OUI = 0, TYPE = 3, HEADER_SIZE = 5;
const OUI_ETHERNET = 0, OUI_CISCO = 0x0c, OUI_CISCO_BRIDGED = 0xf8, OUI_BRIDGED = 0x80c2;
const OUI_APPLE = 0x080007;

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

const ETHERNET = protocolNamed("ethernet"), FDDI = protocolNamed("fddi");
const TOKEN_RING = protocolNamed("token_ring");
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
  if (!packet.holds(HEADER_SIZE)) {
    out.cut(packet);
    skipLinkHeader(packet, HEADER_SIZE);
    return true;
  }
  const oui = packet.u24(OUI), type = packet.u16(TYPE), { linkHeader } = packet.options;
  skipLinkHeader(packet, HEADER_SIZE);
  if (linkHeader) printSnapFields(oui, type, packet, out);
  if (printSnapPayload(oui, type, packet, out)) return true;
  if (linkHeader) return false;
  if (packet.context.srcMacAt >= 0) printNotedMacs(packet, out).text(" ");
  printSnapFields(oui, type, packet, out.text("SNAP, "));
  return false;
}
