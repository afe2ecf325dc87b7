// PIM version 1, which travels in IGMP.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printDuration } from "../common/durations.ts";
import { printFields } from "../common/fields.ts";
import { IPV4_DST, IPV4_SRC } from "../network/ipv4.ts";

const TYPE = 1, VERSION = 4, BODY = 8, ALL_ONES = 0xffffffff;
const JOIN_HEADER_SIZE = 12, GROUP_SIZE = 12, SOURCE_SIZE = 6, USUAL_HOLD_TIME = 180;
const SPARSE = 1, WILDCARD = 0x80, SHARED_TREE = 0x40, MASK_LENGTH = 0x3f;
const MODES = names({ 0: " Dense-mode", 1: " Sparse-mode", 2: " Sparse-Dense-mode" }, " mode-%u");

const MESSAGES: [name: string, print: (body: Reader, out: Sink) => void][] = [
  [" Query", printQuery],
  [" Register", (body, out) => printPair(body, out, IPV4_SRC, IPV4_DST)],
  [" Register-Stop", (body, out) => printPair(body, out, 0, 4)],
  [" Join/Prune", printJoin],
  [" RP-reachable", printReachable],
  [" Assert", printAssert],
  [" Graft", printJoin],
  [" Graft-ACK", printJoin],
];

export function printPimV1(packet: Reader, out: Sink): void {
  packet.protocol = "pimv1";
  const type = packet.u8(TYPE), message = MESSAGES[type];
  if (message) message[1](packet.from(BODY), out.text(message[0]));
  else out.text(" [type ").dec(type).text("]");
  const version = packet.u8(VERSION) >> 4;
  if (version !== 1) out.text(" [v").dec(version).text("]");
}

function printPair(body: Reader, out: Sink, first: number, second: number): void {
  body.need(Math.max(first, second), 4);
  out.text(" for ").ipv4(body, first).text(" > ").ipv4(body, second);
}

function printMask(body: Reader, out: Sink, offset: number): void {
  if (body.u32(offset) !== ALL_ONES) out.text("/").ipv4(body, offset);
}

function printQuery(body: Reader, out: Sink): void {
  if (body.has(0, 1)) out.name(MODES, body.u8(0) >> 4);
  if (body.options.verbosity === 0) return;
  out.text(" (Hold-time ");
  printDuration(body.u16(2), out).text(")");
}

function printReachable(body: Reader, out: Sink): void {
  if (body.options.verbosity === 0) return;
  printFields(body, out, [[" group ", "ipv4"]]);
  printMask(body, out, 4);
  printFields(body, out, [[" RP ", "ipv4", 8], [" hold "]]);
  printDuration(body.u16(14), out);
}

function printAssert(body: Reader, out: Sink): void {
  printPair(body, out, 8, 0);
  printMask(body, out, 4);
  body.need(16, 4);
  out.text(body.i8(12) < 0 ? " RP-tree" : " SPT").text(" pref ").dec(body.u32(12) & 0x7fffffff);
  out.text(" metric ").dec(body.u32(16));
}

function printTree(source: Reader, out: Sink): Sink {
  const flags = source.u8(1);
  out.text(source.u8(0) & SPARSE ? "Sparse " : "Dense ").text(flags & WILDCARD ? "WC " : "");
  return out.text(flags & SHARED_TREE ? "RP" : "SPT");
}

function printJoin(body: Reader, out: Sink): void {
  const { verbosity } = body.options, separator = verbosity > 1 ? "\n" : "";
  if (verbosity === 0) return;
  if (body.has(0, 30) && body.u8(11) === 1 && body.u16(20) + body.u16(22) === 1) {
    return printSingleJoin(body, out);
  }
  printFields(body, out.text(separator), [[" Upstream Nbr: ", "ipv4"]]);
  out.text(separator).text(" Hold time: ");
  printDuration(body.u16(6), out);
  if (verbosity < 2) return;
  let groups = body.u8(11);
  for (body.skip(JOIN_HEADER_SIZE); groups > 0; groups--) {
    printFields(body, out, [["\n\tGroup: ", "ipv4"]]);
    printMask(body, out, 4);
    const joined = body.u16(8), pruned = body.u16(10);
    out.text(" joined: ").dec(joined).text(" pruned: ").dec(pruned);
    body.skip(GROUP_SIZE);
    for (let i = 0; i < joined + pruned; i++, body.skip(SOURCE_SIZE)) {
      body.need(0, SOURCE_SIZE);
      printTree(body, out.text(i < joined ? "\n\tJoin  " : "\n\tPrune "));
      out.text(" ").ipv4(body, 2).text("/").dec(body.u8(1) & MASK_LENGTH);
    }
  }
}

/** One source of one group fits on the line. */
function printSingleJoin(body: Reader, out: Sink): void {
  const holdTime = body.u16(6), source = body.from(JOIN_HEADER_SIZE + GROUP_SIZE);
  out.text(" RPF ").ipv4(body, 0).text(" ");
  if (holdTime !== USUAL_HOLD_TIME) printDuration(holdTime, out.text("Hold "));
  out.text(body.u16(20) === 1 ? "Join (" : "Prune (").ipv4(source, 2);
  out.text("/").dec(source.u8(1) & MASK_LENGTH).text(", ").ipv4(body, 12);
  printMask(body, out, 16);
  printTree(source, out.text(") "));
}
