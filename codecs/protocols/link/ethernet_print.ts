// Ethernet (IEEE 802.3) and its VLAN tags (IEEE 802.1Q) as text.

import { protocolNamed, TABLES } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { ETHER_ARISTA, isVlanType, MAX_ETHER_LENGTH } from "../numbers.ts";

const DST = 0, SRC = 6, TYPE = 12, HEADER_SIZE = 14, TYPE_SIZE = 2, TAG_SIZE = 4;
const ETHER_JUMBO_LLC = 0x8870, ETHER_MACSEC = 0x88e5;
const DROP_ELIGIBLE = 0x1000, NO_LENGTH = -1;

const LLC = protocolNamed("llc"), MACSEC = protocolNamed("macsec");
const ARISTA = protocolNamed("arista");

/** Prints `ethertype IPv4 (0x0800), length 60: `. With `NO_LENGTH`, a comma ends the type. */
export function printTypeAndLength(packet: Reader, out: Sink, type: number, length: number): void {
  if (packet.options.quiet) out.name(ETHER_TYPE_NAMES, type, "Unknown Ethertype (0x%04x)");
  else out.text("ethertype ").namedHex(ETHER_TYPE_NAMES, type, 4);
  if (length === NO_LENGTH) out.text(", ");
  else out.text(", length ").dec(length).text(": ");
}

/** Prints `a > b` for the addresses that the link's printer noted. */
export function printNotedMacs({ bytes, context }: Reader, out: Sink): Sink {
  return out.macAt(bytes, context.srcMacAt).text(" > ").macAt(bytes, context.dstMacAt);
}

/** Prints `vlan 10, p 0` for a tag's control field. */
export function printVlanControl(control: number, out: Sink): void {
  out.text("vlan ").dec(control & 0xfff).text(", p ").dec(control >> 13);
  if (control & DROP_ELIGIBLE) out.text(", DEI");
}

/** Takes note of a frame's addresses, and prints them with `-e`. The reader stays where it is. */
export function printEthernetAddresses(packet: Reader, out: Sink): void {
  const at = packet.need(0, TYPE);
  packet.context.dstMacAt = at + DST;
  packet.context.srcMacAt = at + SRC;
  if (packet.options.linkHeader) printNotedMacs(packet, out).text(", ");
}

/** Prints a whole frame. */
export function printEthernet(packet: Reader, out: Sink): void {
  const frameLength = packet.wireLength;
  packet.protocol = "ether";
  if (frameLength < HEADER_SIZE || !packet.has(0, HEADER_SIZE)) return printCutHeader(packet, out);
  printEthernetAddresses(packet, out);
  printFromEtherType(packet.skip(TYPE), out, frameLength);
}

/** Prints a frame that IPv6 carries (RFC 8986 §10.1). */
export function printEthernetInIp(packet: Reader, out: Sink): void {
  if (packet.context.ipVersion === 6) printEthernet(packet, out);
  else out.text("[Ethernet requires IPv6]").invalid();
}

function printCutHeader(packet: Reader, out: Sink): void {
  packet.endLinkHeader(packet.captured);
  out.cut(packet);
}

/**
 * Prints a frame from its type field on, after `printEthernetAddresses` and any switch tag.
 * `lengthShown` says that `-e` has already printed the frame's length.
 */
export function printFromEtherType(
  packet: Reader,
  out: Sink,
  frameLength: number,
  lengthShown = false,
): void {
  const { linkHeader } = packet.options;
  const firstType = packet.u16(0);
  let type = firstType;
  packet.skip(TYPE_SIZE);
  for (; isVlanType(type); lengthShown = true) {
    if (packet.wireLength < TAG_SIZE || !packet.has(0, TAG_SIZE)) {
      packet.protocol = "vlan";
      return printCutHeader(packet, out);
    }
    if (linkHeader) {
      printTypeAndLength(packet, out, type, lengthShown ? NO_LENGTH : frameLength);
      printVlanControl(packet.u16(0), out);
      out.text(", ");
    }
    type = packet.u16(TYPE_SIZE);
    packet.skip(TAG_SIZE);
  }
  packet.endLinkHeader(0);
  if (type <= MAX_ETHER_LENGTH) {
    packet.limit(Math.min(type, packet.wireLength));
    if (linkHeader) out.text("802.3");
    if (linkHeader && !lengthShown) out.text(", length ").dec(packet.wireLength).text(": ");
    return LLC.print(packet, out);
  }
  if (type === ETHER_JUMBO_LLC) return LLC.print(packet, out);
  if (linkHeader) printTypeAndLength(packet, out, type, lengthShown ? NO_LENGTH : frameLength);
  if (TABLES.etherType.print(type, packet, out)) return;
  // As in tcpdump, these tags count in Ethernet frames alone, and MACsec only before any VLAN tag.
  if (firstType === ETHER_MACSEC) return MACSEC.print(packet, out);
  if (type === ETHER_ARISTA) return ARISTA.print(packet, out);
  if (!linkHeader) {
    printNotedMacs(packet, out).text(", ");
    printTypeAndLength(packet, out, type, frameLength);
  }
  printUnknownPayload(packet, out);
}
