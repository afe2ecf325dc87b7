// Cisco's HDLC framing (RFC 1547 §4.3.1) and its serial line address resolution protocol.

import { protocolNamed, TABLES } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../../common/ether_types.ts";
import {
  ETHER_IPV4,
  ETHER_IPV6,
  ETHER_MPLS,
  ETHER_MPLS_MULTICAST,
  ETHER_OSI,
} from "../../numbers.ts";
import { cutLinkHeader, skipLinkHeader } from "../link_header.ts";
import { startsOsi } from "../payloads.ts";

const ADDRESS = 0, TYPE = 2, HEADER_SIZE = 4, TYPE_SLARP = 0x8035;
const SLARP_CODE = 0, SLARP_SIZE = 14, SLARP_WITH_UPTIME = 18;
const REQUEST = 0, REPLY = 1, KEEPALIVE = 2;

const ADDRESSES = names({ 0x0f: "unicast", 0x8f: "bcast" }, "0x%02x");
const CARRIED = [ETHER_IPV4, ETHER_IPV6, ETHER_MPLS, ETHER_MPLS_MULTICAST];
const OSI = protocolNamed("osi");

function printKeepalive(packet: Reader, out: Sink): void {
  out.text("keepalive: mineseen=0x").hex(packet.u32(4), 8);
  out.text(", yourseen=0x").hex(packet.u32(8), 8);
  out.text(", reliability=0x").hex(packet.u16(12), 4);
  if (packet.wireLength < SLARP_WITH_UPTIME) return;
  const seconds = Math.floor(packet.u32(SLARP_SIZE) / 1000), hours = Math.floor(seconds / 3600);
  out.text(", link uptime=").dec(Math.floor(hours / 24)).text("d").dec(hours % 24).text("h");
  out.dec(Math.floor(seconds / 60) % 60).text("m").dec(seconds % 60).text("s");
}

function printSlarp(packet: Reader, out: Sink): void {
  const { wireLength, options: { verbosity } } = packet;
  packet.protocol = "chdlc_slarp";
  out.text("SLARP (length: ").dec(wireLength).text("), ");
  if (wireLength < SLARP_SIZE || !packet.has(0, SLARP_SIZE)) return out.cut(packet);
  const code = packet.u32(SLARP_CODE);
  if (code === REQUEST) out.text("request");
  else if (code === REPLY) out.text("reply ").ipv4(packet, 4).text("/").ipv4(packet, 8);
  else if (code === KEEPALIVE) printKeepalive(packet, out);
  else {
    out.text("0x").hex(code, 2).text(" unknown");
    if (verbosity <= 1) printHex(packet, out, "\n\t", 4, wireLength - 4);
  }
  if (wireLength > SLARP_WITH_UPTIME && verbosity > 0) {
    out.text(", (trailing junk: ").dec(wireLength - SLARP_WITH_UPTIME).text(" bytes)");
  }
  // After an uptime, tcpdump's dump starts that much further on.
  const start = code === KEEPALIVE && wireLength >= SLARP_WITH_UPTIME ? SLARP_WITH_UPTIME : 4;
  if (verbosity > 1) printHex(packet, out, "\n\t", start, wireLength - 4);
}

export function printCiscoHdlc(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "chdlc";
  if (packet.wireLength < HEADER_SIZE) return cutLinkHeader(packet, out);
  packet.need(0, HEADER_SIZE);
  const type = packet.u16(TYPE);
  if (linkHeader) {
    out.name(ADDRESSES, packet.u8(ADDRESS)).text(", ethertype ").namedHex(
      ETHER_TYPE_NAMES,
      type,
      4,
    );
    out.text(", length ").dec(packet.wireLength).text(": ");
  }
  skipLinkHeader(packet, HEADER_SIZE);
  if (CARRIED.includes(type)) TABLES.etherType.print(type, packet, out);
  else if (type === TYPE_SLARP) printSlarp(packet, out);
  else if (type === ETHER_OSI) {
    // Some routers put a byte of padding first.
    if (!packet.holds(2)) packet.truncated();
    OSI.print(packet.skip(startsOsi(packet.u8(1)) ? 1 : 0), out);
  } else if (!linkHeader) out.text("unknown CHDLC protocol (0x").hex(type, 4).text(")");
}
