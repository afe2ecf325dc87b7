// Linux "cooked" headers, which `-i any` gives (LINKTYPE_LINUX_SLL and LINKTYPE_LINUX_SLL2).

import { protocolNamed, TABLES } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { ETHER_VLAN, MAX_ETHER_LENGTH } from "../numbers.ts";

import { printVlanControl } from "./ethernet_print.ts";

const V1 = { packetType: 0, addressSize: 4, address: 6, protocol: 14, size: 16 };
const V2 = { protocol: 0, index: 4, packetType: 10, addressSize: 11, address: 12, size: 20 };
const NOVELL_802_3 = 1, WITH_LLC = 4, MAC_SIZE = 6, TAG_SIZE = 4, INTERFACE_WIDTH = 5;

const PACKET_TYPES = names({ 0: "In", 1: "B", 2: "M", 3: "P", 4: "Out" }, "?");
const LLC = protocolNamed("llc"), IPX = protocolNamed("ipx");

function packetTypeName(type: number): string {
  return PACKET_TYPES.byValue.get(type) ?? PACKET_TYPES.fallback;
}

function printAddressAndType(header: Reader, out: Sink, version: 1 | 2, length: number): void {
  const { address, protocol } = version === 1 ? V1 : V2, type = header.u16(protocol);
  if (version === 1) out.text(packetTypeName(header.u16(V1.packetType)).padStart(3)).text(" ");
  else out.text("ifindex ").dec(header.u32(V2.index)).text(" ");
  const addressSize = version === 1 ? header.u16(V1.addressSize) : header.u8(V2.addressSize);
  if (addressSize === MAC_SIZE) out.mac(header, address).text(" ");
  if (header.options.quiet) return;
  if (type === NOVELL_802_3) out.text("802.3");
  else if (type === WITH_LLC) out.text("802.2");
  else if (type <= MAX_ETHER_LENGTH) out.text("ethertype Unknown (0x").hex(type, 4).text(")");
  else out.text("ethertype ").namedHex(ETHER_TYPE_NAMES, type, 4);
  out.text(", length ").dec(length).text(": ");
}

function printCooked(packet: Reader, out: Sink, version: 1 | 2): void {
  const { protocol, size } = version === 1 ? V1 : V2, { linkHeader } = packet.options;
  const { at, wireLength } = packet;
  if (linkHeader) printAddressAndType(packet, out, version, wireLength);
  let type = packet.u16(protocol);
  packet.skip(size).endLinkHeader(0);
  while (type === ETHER_VLAN) {
    if (!packet.has(0, TAG_SIZE)) {
      packet.protocol = "vlan";
      packet.endLinkHeader(packet.captured);
      return out.cut(packet);
    }
    if (linkHeader) {
      printVlanControl(packet.u16(0), out);
      out.text(", ");
    }
    type = packet.u16(2);
    if (type <= MAX_ETHER_LENGTH) type = WITH_LLC;
    if (!packet.options.quiet) {
      out.text("ethertype ").name(ETHER_TYPE_NAMES, type).text(", ");
    }
    packet.skip(TAG_SIZE).endLinkHeader(0);
  }
  if (type === NOVELL_802_3) return IPX.print(packet, out);
  if (type === WITH_LLC) return LLC.print(packet, out);
  if (type > MAX_ETHER_LENGTH) {
    if (TABLES.etherType.print(type, packet, out)) return;
    const header = packet.from(at - packet.at);
    if (!linkHeader) printAddressAndType(header, out, version, packet.wireLength + size);
  }
  printUnknownPayload(packet, out);
}

export function printLinuxCooked(packet: Reader, out: Sink): void {
  packet.protocol = "sll";
  packet.need(0, V1.size);
  printCooked(packet, out, 1);
}

export function printLinuxCooked2(packet: Reader, out: Sink): void {
  packet.protocol = "sll2";
  packet.need(0, V2.size);
  const name = packet.options.interfaceName?.(packet.u32(V2.index)) ?? "?";
  out.text(name.padEnd(INTERFACE_WIDTH)).text(" ");
  out.text(packetTypeName(packet.u8(V2.packetType)).padEnd(3)).text(" ");
  printCooked(packet, out, 2);
}
