// Bidirectional Forwarding Detection (RFC 5880, RFC 5881, RFC 5883, RFC 7130).

import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printFields } from "../common/fields.ts";

const FLAGS = 1, MULTIPLIER = 2, LENGTH = 3, MINE = 4, YOURS = 8, TX = 12, RX = 16, ECHO = 20;
const HEADER_SIZE = 24, AUTHENTICATED = 0x04, PASSWORD = 1, KEYED_SHA1 = 4, LAST_AUTH = 5;
const MAX_PASSWORD_SECTION = 19, MD5_SECTION = 24, SHA1_SECTION = 28;
const KINDS = names({ 3784: "Control", 4784: "Multihop", 6784: "Lag" });
const STATES = ["AdminDown", "Down", "Init", "Up"];
const SHARED_FLAGS = [
  [0x20, "Poll"],
  [0x10, "Final"],
  [8, "Control Plane Independent"],
  [AUTHENTICATED, "Authentication Present"],
] as const;
const FLAGS_BY_VERSION = [
  bitNames([
    [0x80, "I Hear You"],
    [0x40, "Demand"],
    ...SHARED_FLAGS,
    [2, "Reserved"],
    [1, "Reserved"],
  ]),
  bitNames([...SHARED_FLAGS, [2, "Demand"], [1, "Multipoint"]]),
];
const DIAGNOSTICS = names({
  0: "No Diagnostic",
  1: "Control Detection Time Expired",
  2: "Echo Function Failed",
  3: "Neighbor Signaled Session Down",
  4: "Forwarding Plane Reset",
  5: "Path Down",
  6: "Concatenated Path Down",
  7: "Administratively Down",
  8: "Reverse Concatenated Path Down",
}, "unknown");
const AUTHENTICATIONS = names({
  [PASSWORD]: "Simple Password",
  2: "Keyed MD5",
  3: "Meticulous Keyed MD5",
  [KEYED_SHA1]: "Keyed SHA1",
  [LAST_AUTH]: "Meticulous Keyed SHA1",
});

export function printBfdEcho(packet: Reader, out: Sink): void {
  out.text("BFD, Echo, length: ").dec(packet.wireLength);
  if (packet.options.verbosity > 0) printHex(packet, out, "\n\t", 0, packet.wireLength);
}

export function printBfd(packet: Reader, out: Sink): void {
  packet.protocol = "bfd";
  packet.need(0, HEADER_SIZE);
  const version = packet.u8(0) >> 5, flags = packet.u8(FLAGS), length = packet.wireLength;
  const verbose = packet.options.verbosity > 0;
  out.text("BFDv").dec(version);
  if (version > 1) {
    out.text(", Control, length: ").dec(length);
    if (verbose) printHex(packet, out, "\n\t", 0, length);
    return;
  }
  if (verbose) out.text(", length: ").dec(length).text("\n\t");
  else out.text(", ");
  if (version === 0) out.text("Control");
  else out.name(KINDS, packet.context.dstPort).text(", State ").text(STATES[flags >> 6]);
  out.text(", Flags: [").bits(FLAGS_BY_VERSION[version], flags);
  if (!verbose) return void out.text("], length: ").dec(length);
  const diagnostic = packet.u8(0) & 0x1f, multiplier = packet.u8(MULTIPLIER);
  out.text("], Diagnostic: ").namedHex(DIAGNOSTICS, diagnostic, 2);
  out.text("\n\tDetection Timer Multiplier: ").dec(multiplier);
  out.text(" (").dec(millis(multiplier * packet.u32(TX) >>> 0));
  out.text(" ms Detection time), BFD Length: ").dec(packet.u8(LENGTH));
  out.text("\n\tMy Discriminator: 0x").hex(packet.u32(MINE), 8);
  out.text(", Your Discriminator: 0x").hex(packet.u32(YOURS), 8);
  out.text("\n\t  Desired min Tx Interval:    ").padded(millis(packet.u32(TX)), 4, " ");
  out.text(" ms\n\t  Required min Rx Interval:   ").padded(millis(packet.u32(RX)), 4, " ");
  out.text(" ms\n\t  Required min Echo Interval: ").padded(millis(packet.u32(ECHO)), 4, " ");
  out.text(" ms");
  if (flags & AUTHENTICATED) printAuthentication(packet.skip(HEADER_SIZE), out);
}

const millis = (micros: number): number => Math.floor(micros / 1000);

function printAuthentication(section: Reader, out: Sink): void {
  section.need(0, 4);
  const type = section.u8(0), length = section.u8(1), isSha1 = type >= KEYED_SHA1;
  out.text("\n\tAuthentication: ").named(AUTHENTICATIONS, type);
  out.text(", length: ").dec(length).text("\n\t  Auth Key ID: ").dec(section.u8(2));
  if (type < PASSWORD || type > LAST_AUTH) return;
  const sound = type === PASSWORD
    ? length >= 4 && length <= MAX_PASSWORD_SECTION
    : length === (isSha1 ? SHA1_SECTION : MD5_SECTION);
  if (!sound) return void out.text("[invalid length ").dec(length).text("]");
  if (type === PASSWORD) return void out.text(", Password: ").printable(section, 3, length - 3);
  printFields(section, out, [[", Sequence Number: ", "x32", 4]]);
  section.need(0, length);
  out.text(isSha1 ? "\n\t  Hash: " : "\n\t  Digest: ").hexBytes(section, 8, length - 8);
}
