// The control messages of the Locator/ID Separation Protocol (RFC 6830 §6.1).

import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { addressSizeOf } from "../common/address_families.ts";
import { printAddress } from "../common/prefixes.ts";

const COUNT = 3, KEY = 12, AUTH_SIZE = 14, HEADER_SIZE = 16, RECORD_SIZE = 12, LOCATOR_SIZE = 8;
const REGISTER = 3, NOTIFY = 4, ROUTER_ID_SIZE = 16, SITE_ID_SIZE = 8;
const AUTHORITATIVE = 0x10, REGISTER_HAS_ID = 0x02000000, NOTIFY_HAS_ID = 0x08000000;
const TYPES = names({
  0: "LISP-Reserved",
  1: "LISP-Map-Request",
  2: "LISP-Map-Reply",
  [REGISTER]: "LISP-Map-Register",
  [NOTIFY]: "LISP-Map-Notify",
  8: "LISP-Encapsulated-Contol-Message",
}, "unknown-type-%u");
const REGISTER_FLAGS = bitNames([
  [0x08000000, "P-Proxy-Map-Reply"],
  [0x04000000, "S-LISP-SEC-Capable"],
  [REGISTER_HAS_ID, "I-xTR-ID-Present"],
  [0x01000000, "R-Build-For-RTR"],
  [0x00000100, "M-Want-Map-Notify"],
]);
const NOTIFY_FLAGS = bitNames([
  [NOTIFY_HAS_ID, "I-xTR-ID-Present"],
  [0x04000000, "R-Build-For-RTR"],
]);
const KEYS = names({ 0: "None", 1: "SHA1", 2: "SHA256" }, "unknown-type");
const ACTIONS = names(
  { 0: "No-Action", 1: "Natively-Forward", 2: "Send-Map-Request", 3: "Drop" },
  "unknown",
);
const LOCATOR_FLAGS = bitNames([[4, "Local-Locator"], [2, "RLoc-Probed"], [1, "Reachable"]]);

export function printLisp(packet: Reader, out: Sink): void {
  packet.protocol = "lisp";
  packet.need(0, HEADER_SIZE);
  const flags = packet.i32(0), type = flags >>> 28, verbose = packet.options.verbosity > 0;
  const count = packet.u8(COUNT), authSize = packet.u16(AUTH_SIZE);
  out.name(TYPES, type).text(",");
  if (type !== REGISTER && type !== NOTIFY) return;
  if (verbose) {
    out.text(" flags [").bits(type === REGISTER ? REGISTER_FLAGS : NOTIFY_FLAGS, flags);
    out.text("],\n    ").dec(count).text(" record(s), Authentication ").name(KEYS, packet.u16(KEY));
    out.text(",");
    printHex(packet, out, "\n    Authentication-Data: ", HEADER_SIZE, authSize);
  } else out.text(" ").dec(count).text(" record(s),");
  if (count === 0) return out.invalid();
  packet.skip(HEADER_SIZE + authSize);
  for (let i = 0; i < count && packet.wireLength > 0; i++) if (!printRecord(packet, out)) return;
  if (!(flags & (type === REGISTER ? REGISTER_HAS_ID : NOTIFY_HAS_ID))) {
    return printHex(packet, out, "\n    Data: ", 0, packet.captured);
  }
  if (!packet.has(0, ROUTER_ID_SIZE + SITE_ID_SIZE)) return out.invalid();
  printHex(packet, out, "\n    xTR-ID: ", 0, ROUTER_ID_SIZE);
  out.text("\n    SITE-ID: ").big(packet.u64(ROUTER_ID_SIZE));
}

/** Moves past a mapping record, unless its address family is unknown. */
function printRecord(record: Reader, out: Sink): boolean {
  record.need(0, RECORD_SIZE);
  const verbose = record.options.verbosity > 0, size = addressSizeOf(record.u16(10));
  const count = record.u8(4), bits = record.u8(5), action = record.u8(6);
  out.text("\n");
  if (verbose) {
    out.text("      Record TTL ").dec(record.u32(0));
    out.text(action & AUTHORITATIVE ? ", Authoritative, " : ", Non-Authoritative, ");
    out.name(ACTIONS, action >> 5).text(", Map Version: ").dec(record.u16(8) & 0xfff).text(",");
  }
  if (size === 0) return false;
  record.skip(RECORD_SIZE).need(0, size);
  printAddress(record, out.text(" EID "), 0, size).text("/").dec(bits);
  out.text(", ").dec(count).text(" locator(s)");
  record.skip(size);
  for (let i = 0; i < count; i++) {
    const size = addressSizeOf(record.u16(6));
    if (verbose) out.text("\n       ");
    record.need(LOCATOR_SIZE, size);
    if (size > 0) printAddress(record, out.text(" LOC "), LOCATOR_SIZE, size);
    if (verbose) {
      out.text("\n          Priority/Weight ").dec(record.u8(0)).text("/").dec(record.u8(1));
      out.text(", Multicast Priority/Weight ").dec(record.u8(2)).text("/").dec(record.u8(3));
      out.text(", flags [").bits(LOCATOR_FLAGS, record.u16(4)).text("],");
    }
    record.skip(LOCATOR_SIZE + size);
  }
  return true;
}
