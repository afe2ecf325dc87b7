// OpenBSD's CARP, which uses VRRP's protocol number.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printHexNumber, printU64 } from "../common/labelled.ts";
import { plainChecksum } from "./ip_checksums.ts";
import { ipHopLimit } from "./ip_endpoints.ts";

const HOST_ID = 1, SKEW = 2, AUTH_SIZE = 3, INTERVAL = 5, CHECKSUM = 6, COUNTER = 8;
const VERSION = 2, ADVERTISEMENT = 1, ONE_HOP = 255;

export function printCarp(packet: Reader, out: Sink): void {
  packet.protocol = "carp";
  const version = packet.u8(0) >> 4, type = packet.u8(0) & 15, length = packet.wireLength;
  out.text("CARPv").dec(version).text(type === ADVERTISEMENT ? "-advertise " : "-unknown ");
  out.dec(length).text(": ");
  if (ipHopLimit(packet) !== ONE_HOP) out.text("[ttl=").dec(ipHopLimit(packet)).text("!] ");
  if (version !== VERSION || type !== ADVERTISEMENT) return;
  const base = packet.u8(INTERVAL);
  out.text("vhid=").dec(packet.u8(HOST_ID)).text(" advbase=").dec(base);
  out.text(" advskew=").dec(packet.u8(SKEW));
  out.text(" authlen=").dec(packet.u8(AUTH_SIZE)).text(" ");
  if (packet.options.verbosity > 0 && packet.has(0, length) && plainChecksum(packet, 0, length)) {
    printHexNumber(out, " (bad carp cksum ", packet.u16(CHECKSUM)).text("!)");
  }
  printU64(packet, out, "counter=", COUNTER);
}
