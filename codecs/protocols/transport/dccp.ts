// DCCP (RFC 4340).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { expectedChecksum, pseudoHeaderChecksum } from "../network/ip_checksums.ts";
import { IP_DCCP } from "../numbers.ts";
import { printNumericEndpoints } from "./endpoints.ts";

const DATA_OFFSET = 4, COVERAGE = 5, CHECKSUM = 6, TYPE = 8, SHORT_SIZE = 12, LONG_SIZE = 16;
const REQUEST = 0, RESPONSE = 1, DATA = 2, RESET = 7, LAST_TYPE = 9, ACK_SIZE = 8;
const FIRST_LONG_OPTION = 32, LAST_FEATURE_OPTION = 35, NDP_COUNT = 37, TIMESTAMP = 41;
const TIMESTAMP_ECHO = 42, ELAPSED_TIME = 43, DATA_CHECKSUM = 44, FIRST_CCID_OPTION = 128;

// deno-fmt-ignore
const TYPES = names({
  0: "DCCP-Request", 1: "DCCP-Response", 2: "DCCP-Data", 3: "DCCP-Ack", 4: "DCCP-DataAck",
  5: "DCCP-CloseReq", 6: "DCCP-Close", 7: "DCCP-Reset", 8: "DCCP-Sync", 9: "DCCP-SyncAck",
}, "unknown-type-%u");
// deno-fmt-ignore
const RESET_CODES = [
  "unspecified", "closed", "aborted", "no_connection", "packet_error", "option_error",
  "mandatory_error", "connection_refused", "bad_service_code", "too_busy", "bad_init_cookie",
  "aggression_penalty",
];
// deno-fmt-ignore
const OPTIONS = names({
  0: "nop", 1: "mandatory", 2: "slowreceiver", 32: "change_l", 33: "confirm_l", 34: "change_r",
  35: "confirm_r", 36: "initcookie", 37: "ndp_count", 38: "ack_vector0", 39: "ack_vector1",
  40: "data_dropped", 41: "timestamp", 42: "timestamp_echo", 43: "elapsed_time",
  44: "data_checksum",
}, "Option %u");
// deno-fmt-ignore
const FEATURES = [
  "reserved", "ccid", "allow_short_seqno", "sequence_window", "ecn_incapable", "ack_ratio",
  "send_ack_vector", "send_ndp_count", "minimum checksum coverage", "check data checksum",
];

function printDecimals(packet: Reader, out: Sink, at: number, size: number): void {
  for (let i = 0; i < size; i++) out.text(" ").dec(packet.u8(at + i));
}

function printOptionValue(packet: Reader, out: Sink, type: number, at: number, size: number): void {
  const isNumber = size === 2 || size === 4;
  if (type <= LAST_FEATURE_OPTION) {
    if (size === 0) out.text(" optlen too short");
    else if (packet.u8(at) in FEATURES) {
      printDecimals(packet, out.text(" ").text(FEATURES[packet.u8(at)]), at + 1, size - 1);
    }
  } else if (type === NDP_COUNT) printDecimals(packet, out, at, size);
  else if (type === TIMESTAMP) {
    if (size === 4) out.text(" ").dec(packet.u32(at));
    else out.text(" [optlen != 6]");
  } else if (type === TIMESTAMP_ECHO) {
    if (size !== 4 && size !== 6 && size !== 8) return void out.text(" [optlen != 6 or 8 or 10]");
    out.text(" ").dec(packet.u32(at));
    if (size > 4) out.text(" (elapsed time ").dec(packet.uint(at + 4, size - 4)).text(")");
  } else if (type === ELAPSED_TIME || type >= FIRST_CCID_OPTION) {
    if (isNumber) out.text(" ").dec(packet.uint(at, size));
    else if (type === ELAPSED_TIME) out.text(" [optlen != 4 or 6]");
  } else if (type <= DATA_CHECKSUM && size > 0) {
    out.text(type === DATA_CHECKSUM ? " " : " 0x").hexBytes(packet, at, size);
  }
}

function printOptionName(type: number, out: Sink): Sink {
  return type >= FIRST_CCID_OPTION ? out.text("CCID option ").dec(type) : out.name(OPTIONS, type);
}

function printOptions(packet: Reader, out: Sink, start: number, end: number): void {
  for (let at = start, length; at < end; at += length) {
    if (at > start) out.text(", ");
    const type = packet.u8(at), long = type >= FIRST_LONG_OPTION;
    length = long ? packet.u8(at + 1) : 1;
    if (long && length < 2) return void printOptionName(type, out).text(" optlen too short");
    if (at + length > end) {
      return void printOptionName(type, out).text(" optlen goes past header length");
    }
    if (!packet.has(at, length)) return out.cut(packet);
    printOptionName(type, out);
    if (long) printOptionValue(packet, out, type, at + 2, length - 2);
  }
}

function printChecksum(packet: Reader, out: Sink): void {
  const length = packet.wireLength, coverage = packet.u8(COVERAGE) & 15;
  out.text(" (CCVal ").dec(packet.u8(COVERAGE) >> 4).text(", CsCov ").dec(coverage);
  if (packet.has(0, length)) {
    const covered = coverage === 0 ? length : (packet.u8(DATA_OFFSET) + coverage - 1) * 4;
    const result = pseudoHeaderChecksum(packet, IP_DCCP, length, Math.min(covered, length));
    const stored = packet.u16(CHECKSUM);
    out.text(", cksum 0x").hex(stored, 4);
    if (result === 0) out.text(" (correct)");
    else out.text(" (incorrect -> 0x").hex(expectedChecksum(stored, result), 4).text(")");
  }
  out.text(")");
}

/** The size of the fields that a type adds to the generic header. */
function fieldsSize(type: number): number {
  if (type === DATA || type > LAST_TYPE) return 0;
  return type === REQUEST ? 4 : type === RESPONSE || type === RESET ? ACK_SIZE + 4 : ACK_SIZE;
}

function printMissing(count: number, out: Sink): void {
  out.text(" - ").dec(count).text(" bytes missing!");
}

export function printDccp(packet: Reader, out: Sink): void {
  packet.protocol = "dccp";
  const length = packet.wireLength, { verbosity, quiet } = packet.options;
  if (!packet.has(0, SHORT_SIZE)) return out.cut(packet);
  const long = (packet.u8(TYPE) & 1) === 1, generic = long ? LONG_SIZE : SHORT_SIZE;
  if (length < generic) return printMissing(generic - length, out.text("truncated-dccp"));
  if (!packet.has(0, generic)) return out.cut(packet);
  const type = packet.u8(TYPE) >> 1 & 15, headerSize = packet.u8(DATA_OFFSET) * 4;
  printNumericEndpoints(packet, out).text(": DCCP");
  if (quiet) {
    out.text(" ").dec(length - headerSize >>> 0);
    if (headerSize <= length) return;
    out.text(" [bad hdr length ").dec(headerSize);
    return void out.text(" - too long, > ").dec(length).text("]");
  }
  if (verbosity > 0) printChecksum(packet, out);
  out.text(" ");

  const fixed = generic + fieldsSize(type);
  if (length < fixed) return printMissing(fixed - length, out.text("truncated-").name(TYPES, type));
  if (!packet.has(0, fixed) && (type === REQUEST || type === RESPONSE || type === RESET)) {
    return out.cut(packet);
  }
  out.name(TYPES, type).text(" ");
  if (type === REQUEST || type === RESPONSE) {
    out.text("(service=").dec(packet.u32(fixed - 4)).text(") ");
  }
  if (type === RESET) {
    out.text("(code=").text(RESET_CODES[packet.u8(fixed - 4)] ?? "invalid").text(") ");
  }
  if (type !== REQUEST && type !== DATA) {
    const ack = long ? packet.uint(generic + 2, 6) : packet.u24(generic + 1);
    out.text("(ack=").dec(ack).text(") ");
  }
  if (verbosity < 2) return;
  out.text("seq ").dec(long ? packet.uint(TYPE + 2, 6) : packet.u24(TYPE + 1));
  if (headerSize <= fixed) return;
  printOptions(packet, out.text(" <"), fixed, headerSize);
  out.text(">");
}
