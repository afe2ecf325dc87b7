// Frame Relay (ITU-T Q.922, RFC 2427), with Cisco's variant and FRF.12 fragments.

import { protocolNamed, protocolsByNumber, TABLES } from "../../../text/dispatch.ts";
import {
  dumpsUnknownPayloads,
  printHexAscii,
  printUnknownPayload,
} from "../../../text/hex_dump.ts";
import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../../common/ether_types.ts";
import { NLPIDS } from "../../common/osi_names.ts";
import { cutLinkHeader, skipLinkHeader } from "../link_header.ts";
import { startsOsi } from "../payloads.ts";
import { printSnap } from "../snap.ts";
import { type Address, ADDRESS_FLAGS, readAddress } from "./address.ts";
import { printQ933 } from "./q933.ts";

const MIN_SIZE = 4, UI = 0x03;
const NLPID_Q933 = 0x08, NLPID_SNAP = 0x80, NLPID_FRAGMENT = 0xb1;

export const FRAGMENT_FLAGS = bitNames([[0x80, "Begin"], [0x40, "End"], [0x20, "Control"]]);
const PAYLOADS = protocolsByNumber({ ipv4: [0xcc], ipv6: [0x8e], ppp: [0xcf] });
const OSI = protocolNamed("osi");

function printHeader(
  packet: Reader,
  out: Sink,
  { size, dlci, flags }: Address,
  type: number,
): void {
  if (packet.options.quiet) out.text("Q.922, DLCI ").dec(dlci);
  else {
    out.text("Q.922, hdr-len ").dec(size).text(", DLCI ").dec(dlci);
    out.text(", Flags [").bits(ADDRESS_FLAGS, flags);
    if (type <= 0xff) out.text("], NLPID ").namedHex(NLPIDS, type, 2);
    else {
      out.text("], cisco-ethertype ").namedHex(ETHER_TYPE_NAMES, type, 4, "unknown");
    }
  }
  out.text(", length ").dec(packet.wireLength).text(": ");
}

/** The sequence number in the fragment header of FRF.12, FRF.15 and FRF.16. */
export function fragmentNumber(header: Reader): number {
  return (header.u8(0) & 0x1e) << 7 | header.u8(1);
}

function printFragment(packet: Reader, out: Sink): void {
  if (packet.wireLength < 2) return out.cut(packet);
  packet.need(0, 2);
  const first = packet.u8(0);
  out.text("FRF.15, seq 0x").hex(fragmentNumber(packet), 3);
  out.text(", Flags [").bits(FRAGMENT_FLAGS, first);
  out.text(first & 1 ? "],Interface" : "],End-to-End");
  out.text(" Fragmentation, length ").dec(packet.wireLength);
}

/** Cisco puts an EtherType where the control field belongs. Says whether this is such a frame. */
function printCiscoFrame(packet: Reader, out: Sink, address: Address): boolean {
  if (!packet.holds(address.size + 2)) return false;
  const type = packet.u16(address.size);
  if (packet.options.linkHeader) printHeader(packet, out, address, type);
  return TABLES.etherType.get(type) !== undefined &&
    TABLES.etherType.print(type, skipLinkHeader(packet, address.size + 2), out);
}

export function printFrameRelay(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "fr";
  if (packet.at === packet.context.packetAt && !packet.has(0, MIN_SIZE)) {
    return cutLinkHeader(packet, out);
  }
  const address = readAddress(packet);
  if (address === "invalid") return void out.text("Q.922, invalid address");
  if (address === "cut" || !packet.holds(address.size + 1)) return out.cut(packet);
  const control = packet.u8(address.size);
  if (control !== UI && address.dlci !== 0) {
    if (printCiscoFrame(packet, out, address)) return;
    out.text("UI ").hex(control, 2).text("! ");
  }
  if (!packet.holds(address.size + 2)) return out.cut(packet);
  const padded = packet.u8(address.size + 1) === 0, size = address.size + (padded ? 3 : 2);
  if (padded !== (address.size === 3)) out.text(padded ? "Pad! " : "No pad! ");
  if (!packet.holds(size)) return out.cut(packet);
  const nlpid = packet.u8(size - 1), frame = packet.from(0);
  if (linkHeader) printHeader(frame, out, address, nlpid);
  skipLinkHeader(packet, size);
  const payload = PAYLOADS.get(nlpid);
  if (payload) payload.print(packet, out);
  else if (startsOsi(nlpid)) OSI.print(packet.skip(-1), out);
  else if (nlpid === NLPID_Q933) printQ933(packet, out);
  else if (nlpid === NLPID_FRAGMENT) printFragment(packet, out);
  else if (nlpid !== NLPID_SNAP) {
    if (!linkHeader) printHeader(frame, out, address, nlpid);
    if (packet.options.hex > 0) return;
    printHexAscii(packet, out, "\n\t", 0, packet.captured);
    packet.need(0, packet.wireLength);
  } else {
    if (!printSnap(packet, out)) {
      if (!linkHeader) printHeader(frame, out, { ...address, size }, nlpid);
      printUnknownPayload(frame, out);
      if (dumpsUnknownPayloads(frame)) frame.need(0, frame.wireLength);
    }
    frame.endLinkHeader(size);
  }
}
