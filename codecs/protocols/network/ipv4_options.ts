// IPv4 options (RFC 791 §3.1, RFC 2113), which `-v` prints.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import * as v4 from "./ipv4.ts";

const { IPV4_SIZE, OPTION_END: END, OPTION_NOP: NOP, RECORD_ROUTE, TIMESTAMP, ROUTER_ALERT } = v4;
const { LOOSE_ROUTE, STRICT_ROUTE, POINTER, ROUTE, STAMP_FLAGS, STAMPS } = v4, ADDRESS_SIZE = 4;

const OPTION_NAMES = names({
  [END]: "EOL",
  [NOP]: "NOP",
  [RECORD_ROUTE]: "RR",
  [TIMESTAMP]: "timestamp",
  82: "traceroute",
  130: "security",
  [LOOSE_ROUTE]: "LSRR",
  [STRICT_ROUTE]: "SSRR",
  [ROUTER_ALERT]: "RA",
}, "unknown %u");
const STAMP_KINDS = names({ 0: "TSONLY", 1: "TS+ADDR", 3: "PRESPEC" }, "[bad ts type %u]");

function printBad(field: string, value: number, out: Sink): void {
  out.text("[bad ").text(field).text(" ").dec(value).text("]");
}

/** These return false when the capture ends inside the option. */
function printRoute(option: Reader, out: Sink, size: number): boolean {
  if (size < ROUTE || (size + 1) % ADDRESS_SIZE !== 0) printBad("length", size, out.text(" "));
  if (size < ROUTE) return true;
  const next = option.u8(POINTER) - 1;
  if (next < ROUTE || (next + 1) % ADDRESS_SIZE !== 0 || next > size + 1) {
    printBad("ptr", next + 1, out.text(" "));
  }
  for (let at = ROUTE; at < size; at += ADDRESS_SIZE) {
    if (!option.has(at, ADDRESS_SIZE)) return false;
    out.text(" ").ipv4(option, at);
    if (next < 0 || next > at) out.text(",");
  }
  return true;
}

function printTimestamps(option: Reader, out: Sink, size: number): boolean {
  if (size < STAMPS) return printBad("length", size, out), true;
  const flags = option.u8(STAMP_FLAGS), kind = flags & 15, hopSize = kind === 0 ? 4 : 8;
  const next = option.u8(POINTER) - 1;
  out.text(" TS{");
  if ((size - STAMPS) % hopSize !== 0) printBad("length", size, out);
  if (next < STAMPS || (next - STAMPS) % hopSize !== 0 || next > size + 1) {
    printBad("ptr", next + 1, out);
  }
  out.name(STAMP_KINDS, kind);
  if (STAMP_KINDS.byValue.has(kind)) {
    let at = STAMPS;
    for (; at < size; at += hopSize) {
      if (!option.has(at, hopSize)) return false;
      out.text(at === next ? " ^ " : " ");
      out.dec(option.u32(at + hopSize - 4)).text("@");
      if (kind !== 0) out.ipv4(option, at);
    }
    if (at === next) out.text(" ^ ");
  } else if (next === 0) out.text(" ^ ");
  if (flags >> 4) out.text(" [").dec(flags >> 4).text(" hops not recorded]} ");
  else out.text("}");
  return true;
}

function printRouterAlert(option: Reader, out: Sink, size: number): void {
  if (size < 4) printBad("length", size, out.text(" "));
  else if (option.u16(2) !== 0) out.text(" value ").dec(option.u16(2));
}

/** Prints the options of the header, and says whether they were all captured. */
export function printOptions(header: Reader, out: Sink, headerSize: number): boolean {
  for (let at = IPV4_SIZE, size; at < headerSize; at += size) {
    if (at > IPV4_SIZE) out.text(",");
    const type = header.u8(at);
    out.name(OPTION_NAMES, type);
    size = type <= NOP ? 1 : header.u8(at + 1);
    if ((type > NOP && size < 2) || at + size > headerSize) {
      printBad("length", size, out.text(" "));
      break;
    }
    if (type === END) break;
    if (!header.has(at, size)) return false;
    const option = header.from(at);
    if (type === TIMESTAMP && !printTimestamps(option, out, size)) return false;
    if (type === ROUTER_ALERT) printRouterAlert(option, out, size);
    const isRoute = type === RECORD_ROUTE || type === LOOSE_ROUTE || type === STRICT_ROUTE;
    if (isRoute && !printRoute(option, out, size)) return false;
  }
  return true;
}

/** Where in the buffer the last address of a source route is, which checksums cover; or -1. */
export function findFinalDestination(header: Reader, headerSize: number): number {
  for (let at = IPV4_SIZE, size; at < headerSize; at += size) {
    const type = header.u8(at);
    if (type === END) break;
    size = type === NOP ? 1 : header.u8(at + 1);
    if ((type !== NOP && size < 2) || at + size > headerSize) break;
    if ((type === LOOSE_ROUTE || type === STRICT_ROUTE) && size >= ROUTE + ADDRESS_SIZE) {
      return header.at + at + size - ADDRESS_SIZE;
    }
  }
  return -1;
}
