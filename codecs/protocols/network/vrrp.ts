// VRRP (RFC 3768, RFC 5798), and CARP, which uses the same protocol number.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IP_VRRP } from "../numbers.ts";
import { plainChecksum, pseudoHeaderChecksum } from "./ip_payload.ts";

const V4_TTL = 8, V6_HOP_LIMIT = 7, ONE_HOP = 255, ADVERTISEMENT = 1;
const ROUTER_ID = 1, PRIORITY = 2, COUNT = 3, AUTH_TYPE = 4, INTERVAL = 5, CHECKSUM = 6;
const CENTISECONDS = 4, ADDRESSES = 8, SIMPLE_AUTH = 1, PASSWORD_SIZE = 8;
const CARP_SKEW = 2, CARP_AUTH_SIZE = 3, CARP_COUNTER = 8;

const TYPES = names({ [ADVERTISEMENT]: "Advertisement" }, "unknown type (%u)");
const AUTH_TYPES = names({ 0: "none", [SIMPLE_AUTH]: "simple", 2: "ah" }, "#%u");

function ttlOf({ bytes, context: { ipAt, ipVersion } }: Reader): number {
  return bytes[ipAt + (ipVersion === 4 ? V4_TTL : V6_HOP_LIMIT)];
}

function printDetails(packet: Reader, out: Sink, version: number): void {
  const length = packet.wireLength, count = packet.u8(COUNT);
  if (packet.has(0, length)) {
    const result = version === 2
      ? plainChecksum(packet, 0, length)
      : pseudoHeaderChecksum(packet, IP_VRRP, length);
    const stored = result === 0 ? 0 : packet.u16(CHECKSUM);
    if (result !== 0) out.text(", (bad vrrp cksum ").hex(stored).text(")");
  }
  out.text(", addrs");
  if (count > 1) out.text("(").dec(count).text(")");
  out.text(":");
  const size = packet.context.ipVersion === 4 ? 4 : 16;
  let at = ADDRESSES;
  for (let i = 0; i < count; i++, at += size) {
    packet.need(at, size);
    out.text(i > 0 ? "," : " ");
    if (size === 4) out.ipv4(packet, at);
    else out.ipv6(packet, at);
  }
  if (version === 2 && packet.u8(AUTH_TYPE) === SIMPLE_AUTH) {
    out.text(' auth "').printableToZero(packet, at, PASSWORD_SIZE).text('"');
  }
}

export function printVrrp(packet: Reader, out: Sink): void {
  if (packet.options.forcedType === "carp") return printCarp(packet, out);
  packet.protocol = "vrrp";
  out.text("VRRP");
  const version = packet.u8(0) >> 4, type = packet.u8(0) & 15, ttl = ttlOf(packet);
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
    const interval = packet.u16(CENTISECONDS) & 0xfff;
    out.text(", intvl ").dec(interval).text("cs");
  }
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity > 0) printDetails(packet, out, version);
}

export function printCarp(packet: Reader, out: Sink): void {
  packet.protocol = "carp";
  const version = packet.u8(0) >> 4, type = packet.u8(0) & 15, length = packet.wireLength;
  out.text("CARPv").dec(version).text(type === ADVERTISEMENT ? "-advertise " : "-unknown ");
  out.dec(length).text(": ");
  if (ttlOf(packet) !== ONE_HOP) out.text("[ttl=").dec(ttlOf(packet)).text("!] ");
  if (version !== 2 || type !== ADVERTISEMENT) return;
  const base = packet.u8(INTERVAL);
  out.text("vhid=").dec(packet.u8(ROUTER_ID)).text(" advbase=").dec(base);
  out.text(" advskew=").dec(packet.u8(CARP_SKEW));
  out.text(" authlen=").dec(packet.u8(CARP_AUTH_SIZE)).text(" ");
  if (packet.options.verbosity > 0 && packet.has(0, length) && plainChecksum(packet, 0, length)) {
    const stored = packet.u16(CHECKSUM);
    out.text(" (bad carp cksum ").hex(stored).text("!)");
  }
  const counter = packet.u64(CARP_COUNTER);
  out.text("counter=").big(counter);
}
