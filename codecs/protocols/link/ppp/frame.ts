// PPP (RFC 1661), its HDLC-like framing (RFC 1662) and multilink fragments (RFC 1990).

import { protocolNamed, protocolsByNumber, TABLES } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ETHER_IPV4, ETHER_IPV6, ETHER_IPX } from "../../numbers.ts";
import { cutLinkHeader, skipLinkHeader } from "../link_header.ts";
import { PPP_PROTOCOLS } from "./protocols.ts";

const LINK_PPPOE = 51;
const ALL_STATIONS = 0xff, ADDRESS_AND_CONTROL = 0xff03, HEADER_SIZE = 4;
/** pppd puts the direction in place of the address. */
const PPPD_IN = 0x0003, PPPD_OUT = 0x0103;
const CISCO_UNICAST = 0x0f, CISCO_BROADCAST = 0x8f;
const FLAG = 0x7e, ESCAPE = 0x7d, ESCAPED_BIT = 0x20;
const PPP_IPV4 = 0x21, PPP_OSI = 0x23, PPP_IPX = 0x2b, PPP_UNCOMPRESSED_TCP = 0x2f;
const PPP_MULTILINK = 0x3d, PPP_IPV6 = 0x57, PPP_COMPRESSED = 0xfd, PPP_BAP = 0xc02d;

const FRAGMENT_FLAGS = bitNames([[0x80, "begin"], [0x40, "end"]]);
const CHDLC = protocolNamed("chdlc");
/** Some senders put an EtherType in the protocol field. */
const CARRIED = protocolsByNumber({
  ipv4: [PPP_IPV4, PPP_UNCOMPRESSED_TCP, ETHER_IPV4],
  ipv6: [PPP_IPV6, ETHER_IPV6],
  ipx: [PPP_IPX, ETHER_IPX],
  osi: [PPP_OSI],
});

function printFragment(packet: Reader, out: Sink): void {
  if (!packet.options.linkHeader) out.text("MLPPP, ");
  if (!packet.holds(2)) return void out.text("[|mlppp]");
  out.text("seq 0x").hex(packet.u16(0) & 0xfff, 3).text(", Flags [");
  out.bits(FRAGMENT_FLAGS, packet.u8(0)).text("], length ").dec(packet.wireLength);
}

/** Prints a frame that was captured with its flag byte and escapes still in it. */
function printEscaped(packet: Reader, out: Sink): void {
  const size = packet.captured + 1, bytes = new Uint8Array(size);
  let length = 0;
  for (let i = -1; i < size - 1; i++) {
    if (packet.u8(i) !== ESCAPE) bytes[length++] = packet.u8(i);
    else if (++i < size - 1) bytes[length++] = packet.u8(i) ^ ESCAPED_BIT;
  }
  const frame = packet.from(0).moveTo(bytes, 0, length, length);
  frame.expect(0, 1);
  const first = frame.u8(0);
  packet.context.srcMacAt = packet.context.dstMacAt = -1;
  if (first === PPP_IPV4 || first === PPP_IPV6) return printPayload(first, frame.skip(1), out);
  frame.expect(0, 2);
  if (frame.u16(0) === ADDRESS_AND_CONTROL) frame.skip(2).expect(0, 2);
  const protocol = frame.u16(0);
  if (protocol >> 8 === FLAG) out.text("(protocol 0x").hex(protocol, 4).text(" invalid)");
  else printPayload(protocol, frame.skip(2), out);
}

function printPayload(protocol: number, packet: Reader, out: Sink): void {
  if (protocol >> 8 === FLAG) return printEscaped(packet, out);
  if (TABLES.pppProtocol.print(protocol, packet, out)) return;
  const carried = CARRIED.get(protocol);
  if (carried) carried.print(packet, out);
  else if (protocol === PPP_MULTILINK) printFragment(packet, out);
  else if (protocol === PPP_COMPRESSED) out.text("compressed PPP data");
  else if (protocol !== PPP_BAP) {
    out.name(PPP_PROTOCOLS, protocol, "unknown PPP protocol (0x%04x)").text(" ");
    printHex(packet, out, "\n\t", 0, packet.wireLength);
  }
}

/** Prints a frame whose address and control fields may be left out, and its protocol compressed. */
export function printPpp(packet: Reader, out: Sink): void {
  const { wireLength, options: { linkHeader } } = packet;
  packet.protocol = "ppp";
  if (wireLength < 2) return out.cut(packet);
  const start = packet.u16(0), directed = start === PPPD_IN || start === PPPD_OUT;
  if (directed && linkHeader) out.text(start === PPPD_IN ? "In  " : "Out ");
  if (directed || start === ADDRESS_AND_CONTROL) packet.skip(2);
  if (packet.wireLength < 2) return out.cut(packet);
  const size = packet.u8(0) & 1 ? 1 : 2, protocol = packet.uint(0, size);
  packet.skip(size);
  if (packet.context.linkType === LINK_PPPOE) packet.endLinkHeader(0);
  if (linkHeader) {
    out.namedHex(PPP_PROTOCOLS, protocol, 4);
    out.text(", length ").dec(wireLength);
    if (!PPP_PROTOCOLS.byValue.has(protocol)) return;
    out.text(": ");
  }
  printPayload(protocol, packet, out);
}

export function printPppLink(packet: Reader, out: Sink): void {
  packet.protocol = "ppp";
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  packet.endLinkHeader(HEADER_SIZE);
  printPpp(packet, out);
}

/** Prints a frame from a serial line, which may speak PPP or Cisco's HDLC. */
export function printPppSerial(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "ppp_hdlc";
  if (!packet.has(0, 2)) return cutLinkHeader(packet, out);
  const address = packet.u8(0);
  if (address === CISCO_UNICAST || address === CISCO_BROADCAST) return CHDLC.print(packet, out);
  if (!packet.has(0, HEADER_SIZE)) return cutLinkHeader(packet, out);
  if (linkHeader) out.hexBytes(packet, 0, 2, " ").text(" ").dec(packet.wireLength).text(" ");
  if (address !== ALL_STATIONS) {
    out.text("unknown addr ").hex(packet.u8(2), 2).text("; ctrl ").hex(packet.u8(3), 2);
    return void skipLinkHeader(packet, 2);
  }
  const protocol = packet.u16(2);
  out.name(PPP_PROTOCOLS, protocol, "unknown PPP protocol (0x%04x)").text(": ");
  printPayload(protocol, skipLinkHeader(packet, HEADER_SIZE), out);
}

/** Prints PPP under its own EtherType, as PPTP's GRE has it. */
export function printPppByEtherType(packet: Reader, out: Sink): void {
  if (packet.wireLength > 0) printPpp(packet, out.text(": "));
}
