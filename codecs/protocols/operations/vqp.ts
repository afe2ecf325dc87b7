// Cisco's VLAN Query Protocol.

import { printHex } from "../../text/hex_dump.ts";
import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printUnsupported } from "../common/faults.ts";

const TYPE = 1, ERROR = 2, COUNT = 3, SEQUENCE = 4, HEADER_SIZE = 8, OBJECT_HEADER_SIZE = 6;
const CLIENT_IP = 0xc01, LAST_TEXT = 0xc05, NULL_MAC = 0xc06, CLIENT_MAC = 0xc08;

const TYPES = listed(
  ["Request, Join Port", "Response, VLAN", "Request, Reconfirm", "Response, Reconfirm"],
  "unknown (%u)",
  1,
);
const ERRORS = listed(
  ["No error", "", "", "Access denied", "Shutdown port", "Wrong VTP domain"],
  "unknown",
);
const OBJECTS = listed(
  [
    "Client IP Address",
    "Port Name",
    "VLAN Name",
    "VTP Domain",
    "Ethernet Packet",
    "MAC Null",
    "",
    "MAC Address",
  ],
  "Unknown",
  CLIENT_IP,
);

/** Says whether the size suits the type. */
function printValue(value: Reader, out: Sink, type: number, size: number): boolean {
  if (type === CLIENT_IP) {
    if (size !== 4) return false;
    out.ipv4(value, 0).text(" (0x").hex(value.u32(0), 8).text(")");
  } else if (type === NULL_MAC || type === CLIENT_MAC) {
    if (size !== 6) return false;
    out.mac(value, 0);
  } else if (type > CLIENT_IP && type <= LAST_TEXT) out.printableToZero(value, 0, size);
  else if (value.options.verbosity <= 1) printHex(value, out, "\n\t    ", 0, size);
  return true;
}

export function printVqp(packet: Reader, out: Sink): void {
  packet.protocol = "vqp";
  packet.need(0, HEADER_SIZE);
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  const version = packet.u8(0), verbose = packet.options.verbosity > 0, error = packet.u8(ERROR);
  if (version !== 1) return printUnsupported(out, "VQP ", version);
  out.text(verbose ? "\n\tVQPv1, " : "VQPv1 ").name(TYPES, packet.u8(TYPE));
  out.text(" Message, error-code ").named(ERRORS, error);
  let count = packet.u8(COUNT);
  if (verbose) out.text(", seq 0x").hex(packet.u32(SEQUENCE), 8).text(", items ").dec(count);
  out.text(", length ").dec(packet.wireLength);
  for (packet.skip(HEADER_SIZE); verbose && count > 0 && packet.wireLength > 0; count--) {
    const size = packet.u16(4), type = packet.u32(0);
    if (packet.skip(OBJECT_HEADER_SIZE).wireLength < 0) return out.invalid();
    out.text("\n\t  ").name(OBJECTS, type).text(" Object (0x").hex(type, 8);
    out.text("), length ").dec(size).text(", value: ");
    if (type === 0 || size === 0) return;
    packet.need(0, size);
    if (size > packet.wireLength || !printValue(packet, out, type, size)) return out.invalid();
    packet.skip(size);
  }
}
