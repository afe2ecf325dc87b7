// Novell's IPX, with its routing (RIP) and service advertising (SAP) protocols.

import { protocolNamed } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printTooShort } from "../common/lengths.ts";
import { SERVICE_TYPES } from "./ipx_services.ts";

const LENGTH = 2, DESTINATION = 6, SOURCE = 18, HEADER_SIZE = 30, NODE = 4, SOCKET = 10;
const SAP = 0x452, RIP = 0x453, EIGRP_SOCKET = 0x85be;
const ROUTE_SIZE = 8, SERVICE_NAME = 2, SERVICE_NAME_SIZE = 48, SERVICE_SIZE = 64, MAX_SERVICES = 8;
const REQUEST = 1, RESPONSE = 2, NEAREST_REQUEST = 3, NEAREST_RESPONSE = 4, MAX_ROUTES = 50;

const SOCKETS = names(
  { 0x451: "ncp", 0x455: "netbios", 0x456: "diags", 0x553: "nwlink-dgm" },
  "#%x",
);
const RIP_OPERATIONS = names({ 1: "req", 2: "resp" }, "?%x");
const SAP_OPERATIONS = names({ 1: "req", 2: "resp", 3: "nearest-req", 4: "nearest-resp" }, "?%x");
const EIGRP = protocolNamed("eigrp");

function printNode(packet: Reader, out: Sink, offset: number): Sink {
  packet.need(offset, SOCKET);
  return out.hex(packet.u32(offset), 8).text(".").hexBytes(packet, offset + NODE, 6, ":");
}

function printEndpoint(packet: Reader, out: Sink, offset: number): Sink {
  const socket = packet.u16(offset + SOCKET);
  return printNode(packet, out, offset).text(".").hex(socket, 4);
}

function printRip(packet: Reader, out: Sink): void {
  const operation = packet.u16(0);
  out.text("ipx-rip-").name(RIP_OPERATIONS, operation);
  const most = operation === REQUEST ? 1 : operation === RESPONSE ? MAX_ROUTES : 0;
  packet.skip(2);
  for (let i = 0; i < most && packet.wireLength > 0; i++, packet.skip(ROUTE_SIZE)) {
    if (packet.wireLength < ROUTE_SIZE) packet.truncated();
    const ticks = packet.u16(6);
    out.text(" ").hex(packet.u32(0), 8).text("/").dec(packet.u16(4)).text(".").dec(ticks);
  }
}

function printServiceType(packet: Reader, out: Sink): Sink {
  const type = packet.u16(0);
  return packet.options.numeric
    ? out.text(" ").hex(type, 4)
    : out.text(" ").name(SERVICE_TYPES, type);
}

function printSap(packet: Reader, out: Sink): void {
  const operation = packet.u16(0);
  out.text("ipx-sap-").name(SAP_OPERATIONS, operation);
  packet.skip(2);
  if (operation === REQUEST || operation === NEAREST_REQUEST) printServiceType(packet, out);
  else if (operation === RESPONSE || operation === NEAREST_RESPONSE) {
    for (let i = 0; i < MAX_SERVICES && packet.wireLength > 0; i++, packet.skip(SERVICE_SIZE)) {
      printServiceType(packet, out).text(" '");
      out.printableToZero(packet, SERVICE_NAME, SERVICE_NAME_SIZE).text("'");
      packet.need(SERVICE_NAME + SERVICE_NAME_SIZE, SOCKET);
      printNode(packet, out.text(" addr "), SERVICE_NAME + SERVICE_NAME_SIZE);
      packet.need(0, SERVICE_SIZE);
    }
  }
}

export function printIpx(packet: Reader, out: Sink): void {
  packet.protocol = "ipx";
  if (!packet.options.linkHeader) out.text("IPX ");
  printEndpoint(packet, out, SOURCE).text(" > ");
  printEndpoint(packet, out, DESTINATION).text(": ");
  const length = packet.u16(LENGTH), socket = packet.u16(DESTINATION + SOCKET);
  if (length < HEADER_SIZE) return printTooShort(out, length, HEADER_SIZE);
  packet.skip(HEADER_SIZE).wireLength = length - HEADER_SIZE;
  if (socket === RIP) printRip(packet, out);
  else if (socket === SAP) printSap(packet, out);
  else if (socket === EIGRP_SOCKET) EIGRP.print(packet, out);
  else out.text("ipx-").name(SOCKETS, socket).text(" ").dec(packet.wireLength);
}

/** IPX after its own EtherType, one of four ways to frame it. */
export function printIpxOverEthernet(packet: Reader, out: Sink): void {
  printIpx(packet, out.text("(NOV-ETHII) "));
}
