// RADIUS (RFC 2865), with accounting (RFC 2866) and dynamic authorisation (RFC 5176).

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ATTRIBUTES } from "./names.ts";
import { VALUES } from "./values.ts";

const ID = 1, LENGTH = 2, AUTHENTICATOR = 4, HEADER_SIZE = 20, ATTRIBUTE_HEADER_SIZE = 2;

// deno-fmt-ignore
const CODES = names({
  1: "Access-Request", 2: "Access-Accept", 3: "Access-Reject", 4: "Accounting-Request",
  5: "Accounting-Response", 11: "Access-Challenge", 12: "Status-Server", 13: "Status-Client",
  40: "Disconnect-Request", 41: "Disconnect-ACK", 42: "Disconnect-NAK", 43: "CoA-Request",
  44: "CoA-ACK", 45: "CoA-NAK", 255: "Reserved",
}, "Unknown Command");

function printAttributes(packet: Reader, out: Sink, end: number): void {
  for (let at = HEADER_SIZE, length; at < end; at += length) {
    if (end - at < ATTRIBUTE_HEADER_SIZE || !packet.has(at, ATTRIBUTE_HEADER_SIZE)) {
      return out.cut(packet);
    }
    const type = packet.u8(at);
    length = packet.u8(at + 1);
    out.text("\n\t  ").name(ATTRIBUTES, type).text(" Attribute (").dec(type);
    out.text("), length: ").dec(length);
    if (length < ATTRIBUTE_HEADER_SIZE) return void out.text(" (bogus, must be >= 2)");
    if (length > end - at) return void out.text(" (bogus, goes past end of packet)");
    const value = packet.from(at + ATTRIBUTE_HEADER_SIZE, length - ATTRIBUTE_HEADER_SIZE);
    out.text(", Value: ");
    if (value.wireLength > 0) VALUES.get(type)?.(value, out, type);
    if (packet.options.verbosity > 1) {
      printHex(packet, out, "\n\t    ", at + ATTRIBUTE_HEADER_SIZE, length - ATTRIBUTE_HEADER_SIZE);
    }
  }
}

export function printRadius(packet: Reader, out: Sink): void {
  packet.protocol = "radius";
  if (!packet.has(0, HEADER_SIZE) || packet.u16(LENGTH) < HEADER_SIZE) return out.cut(packet);
  const code = packet.u8(0), verbose = packet.options.verbosity > 0;
  const length = Math.min(packet.u16(LENGTH), packet.wireLength);
  if (verbose) out.text("RADIUS, length: ").dec(length).text("\n\t");
  else out.text("RADIUS, ");
  out.named(CODES, code).text(", id: 0x").hex(packet.u8(ID), 2);
  if (!verbose) return void out.text(" length: ").dec(length);
  out.text(", Authenticator: ").hexBytes(packet, AUTHENTICATOR, HEADER_SIZE - AUTHENTICATOR);
  printAttributes(packet, out, length);
}
