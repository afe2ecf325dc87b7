// RIP versions 1 and 2 (RFC 1058, RFC 2453), with cryptographic authentication (RFC 4822).

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { BSD_FAMILIES } from "../common/address_families.ts";
import { printTooShort } from "../common/lengths.ts";
import { maskLength, printAlignedIpv4 } from "../common/prefixes.ts";

const COMMAND = 0, VERSION = 1, HEADER_SIZE = 4;
const FAMILY = 0, TAG = 2, ADDRESS = 4, MASK = 8, NEXT_HOP = 12, METRIC = 16, ENTRY_SIZE = 20;
const AUTH_TYPE = 2, AUTH_DATA = 4;
const REQUEST = 1, RESPONSE = 2, TRACE_OFF = 4, POLL_ENTRY = 6;
const ANY_FAMILY = 0, IPV4_FAMILY = 2, AUTHENTICATION = 0xffff;
const AUTH_TRAILER = 1, AUTH_PASSWORD = 2, AUTH_DIGEST = 3;
/** In place of the size of an entry, when the capture ends in it. */
const CUT = 0;

const COMMANDS = names({
  [REQUEST]: "Request",
  [RESPONSE]: "Response",
  3: "Trace on",
  [TRACE_OFF]: "Trace off",
  5: "Poll",
  [POLL_ENTRY]: "Poll Entry",
}, "unknown command (%u)");

/** Prints `RIPv2, Response, length: 24`, and with `-v` the routes. */
export function printRip(packet: Reader, out: Sink): void {
  packet.protocol = "rip";
  const { verbosity } = packet.options, length = packet.wireLength;
  packet.expect(0, HEADER_SIZE);
  const command = packet.u8(COMMAND), version = packet.u8(VERSION);
  out.text(verbosity > 0 ? "\n\tRIPv" : "RIPv").dec(version);
  if (version === 0) return printHex(packet, out, "\n\t", 0, length);
  out.text(", ").name(COMMANDS, command).text(", length: ").dec(length);
  if (verbosity === 0) return;
  const hasRoutes = command === REQUEST || command === RESPONSE;
  if (hasRoutes && version > 2) out.text(", unknown version");
  else if (hasRoutes) printEntries(packet.from(HEADER_SIZE), out, version);
  const understood = hasRoutes || (command >= TRACE_OFF && command <= POLL_ENTRY);
  if (verbosity > 1 || !understood) printHex(packet, out, "\n\t", 0, length);
}

function printEntries(entry: Reader, out: Sink, version: number): void {
  out.text(", routes: ").dec((HEADER_SIZE + entry.wireLength) / ENTRY_SIZE | 0);
  if (version === 2) out.text(" or less");
  entry.wireLength = Math.min(entry.wireLength, entry.captured);
  while (entry.wireLength > 0) {
    const size = version === 1 ? printEntry1(entry, out) : printEntry2(entry, out);
    if (size === CUT) return out.cut(entry);
    if (entry.wireLength < size) {
      return printTooShort(out.text(" "), entry.wireLength, size, "remaining entries length");
    }
    entry.skip(size);
  }
}

/** Like {@link printEntry2}, for version 1, in which all but address and metric must be zero. */
function printEntry1(entry: Reader, out: Sink): number {
  if (!entry.has(0, ENTRY_SIZE)) return CUT;
  const family = entry.u16(FAMILY), unused = entry.u16(TAG) | entry.i32(MASK) | entry.i32(NEXT_HOP);
  if (family !== IPV4_FAMILY && family !== ANY_FAMILY) {
    out.text("\n\t AFI ").name(BSD_FAMILIES, family, "Unknown (%u)").text(", ");
    printHex(entry, out, "\n\t  ", ADDRESS, ENTRY_SIZE - ADDRESS);
  } else if (unused !== 0) printHex(entry, out, "\n\t  ", 0, ENTRY_SIZE);
  else {
    out.text(family === ANY_FAMILY ? "\n\t  AFI 0, " : "\n\t  ").ipv4(entry, ADDRESS);
    out.text(", metric: ").dec(entry.u32(METRIC));
  }
  return ENTRY_SIZE;
}

/** Prints a route or the authentication, and gives its size. */
function printEntry2(entry: Reader, out: Sink): number {
  if (!entry.has(0, ADDRESS)) return CUT;
  const family = entry.u16(FAMILY);
  if (family === AUTHENTICATION) return printAuthentication(entry, out);
  if (family !== IPV4_FAMILY && family !== ANY_FAMILY) {
    out.text("\n\t  AFI ").name(BSD_FAMILIES, family, "Unknown (%u)");
    printHex(entry, out, "\n\t  ", ADDRESS, ENTRY_SIZE - ADDRESS);
    return ENTRY_SIZE;
  }
  if (!entry.has(0, ENTRY_SIZE)) return CUT;
  const bits = maskLength(entry.i32(MASK));
  out.text("\n\t  AFI ").name(BSD_FAMILIES, family, "0").text(", ");
  printAlignedIpv4(out, entry.bytes, entry.at + ADDRESS).text("/").dec(bits);
  if (bits >= 0 && bits < 10) out.text(" ");
  out.text(", tag 0x").hex(entry.u16(TAG), 4).text(", metric: ").dec(entry.u32(METRIC));
  out.text(", next-hop: ");
  if (entry.u32(NEXT_HOP) === 0) out.text("self");
  else out.ipv4(entry, NEXT_HOP);
  return ENTRY_SIZE;
}

function printAuthentication(entry: Reader, out: Sink): number {
  const type = entry.u16(AUTH_TYPE), data = entry.from(AUTH_DATA);
  if (type === AUTH_PASSWORD) {
    out.text("\n\t  Simple Text Authentication data: ");
    out.printableToZero(data, 0, ENTRY_SIZE - AUTH_DATA);
    return ENTRY_SIZE;
  }
  if (type === AUTH_DIGEST) {
    if (!entry.has(0, ENTRY_SIZE)) return CUT;
    out.text("\n\t  Auth header: Packet Len ").dec(data.u16(0)).text(", Key-ID ").dec(data.u8(2));
    out.text(", Auth Data Len ").dec(data.u8(3)).text(", SeqNo ").dec(data.u32(4));
    out.text(", MBZ ").dec(data.u32(8)).text(", MBZ ").dec(data.u32(12));
    return ENTRY_SIZE;
  }
  if (type === AUTH_TRAILER) out.text("\n\t  Auth trailer:");
  else out.text("\n\t  Unknown (").dec(type).text(") Authentication data:");
  printHex(data, out, "\n\t  ", 0, data.wireLength);
  return entry.wireLength;
}
