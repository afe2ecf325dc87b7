// VRRP (RFC 3768, RFC 5798).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printHexNumber, printLabelledAddress, printNumber } from "../common/labelled.ts";
import { IP_VRRP } from "../numbers.ts";
import { printCarp } from "./carp.ts";
import { plainChecksum, pseudoHeaderChecksum } from "./ip_checksums.ts";
import { ipAddressSize, ipHopLimit } from "./ip_endpoints.ts";

const ONE_HOP = 255, ADVERTISEMENT = 1;
const ROUTER_ID = 1, PRIORITY = 2, COUNT = 3, AUTH_TYPE = 4, INTERVAL = 5, CHECKSUM = 6;
const CENTISECONDS = 4, ADDRESSES = 8, SIMPLE_AUTH = 1, PASSWORD_SIZE = 8;

const TYPES = names({ [ADVERTISEMENT]: "Advertisement" }, "unknown type (%u)");
const AUTH_TYPES = names({ 0: "none", [SIMPLE_AUTH]: "simple", 2: "ah" }, "#%u");

function printDetails(packet: Reader, out: Sink, version: number): void {
  const length = packet.wireLength, count = packet.u8(COUNT);
  if (packet.has(0, length)) {
    const result = version === 2
      ? plainChecksum(packet, 0, length)
      : pseudoHeaderChecksum(packet, IP_VRRP, length);
    if (result !== 0) printHexNumber(out, ", (bad vrrp cksum ", packet.u16(CHECKSUM)).text(")");
  }
  out.text(", addrs");
  if (count > 1) out.text("(").dec(count).text(")");
  out.text(":");
  const size = ipAddressSize(packet);
  let at = ADDRESSES;
  for (let i = 0; i < count; i++, at += size) {
    printLabelledAddress(packet, out, i > 0 ? "," : " ", at, size);
  }
  if (version === 2 && packet.u8(AUTH_TYPE) === SIMPLE_AUTH) {
    out.text(' auth "').printableToZero(packet, at, PASSWORD_SIZE).text('"');
  }
}

export function printVrrp(packet: Reader, out: Sink): void {
  if (packet.options.forcedType === "carp") return printCarp(packet, out);
  packet.protocol = "vrrp";
  out.text("VRRP");
  const version = packet.u8(0) >> 4, type = packet.u8(0) & 15, ttl = ipHopLimit(packet);
  out.text("v").dec(version).text(", ").name(TYPES, type);
  if (ttl !== ONE_HOP) out.text(", (ttl ").dec(ttl).text(")");
  if (version < 2 || version > 3 || type !== ADVERTISEMENT) return;
  const priority = packet.u8(PRIORITY);
  out.text(", vrid ").dec(packet.u8(ROUTER_ID)).text(", prio ").dec(priority);
  if (version === 2) {
    const auth = packet.u8(AUTH_TYPE);
    out.text(", authtype ").name(AUTH_TYPES, auth);
    const interval = packet.u8(INTERVAL);
    out.text(", intvl ").dec(interval).text("s");
  } else {
    printNumber(out, ", intvl ", packet.u16(CENTISECONDS) & 0xfff).text("cs");
  }
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity > 0) printDetails(packet, out, version);
}
