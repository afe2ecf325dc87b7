// OSPF's advertisements for traffic engineering (RFC 3630, RFC 4203).

import { alignUp } from "../../../base/bytes.ts";
import type { Printer } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import * as te from "../../common/traffic_engineering.ts";
import { printId } from "./common.ts";
import { printFault, printShortHeader, printUnknown, TLV_HEADER_SIZE } from "./opaque_faults.ts";

const ROUTER_ADDRESS = 1, LINK = 2, RISK_GROUPS = 16;

const TE_TLVS = names({ [ROUTER_ADDRESS]: "Router Address", [LINK]: "Link" }, "unknown");
const LINK_TYPES = names({ 1: "Point-to-point", 2: "Multi-Access" }, "unknown");

/** What a link property's size must be, in the words that object to another. */
type Rule = [objection: string, allows: (size: number) => boolean];

const exactly = (wanted: number): Rule => [` != ${wanted}`, (size) => size === wanted];
const atLeast = (wanted: number): Rule => [` < ${wanted}`, (size) => size >= wanted];
const WORD = exactly(4), ANY = atLeast(0);
const ONE_OR_TWO_WORDS: Rule = [" != 4 && != 8", (size) => size === 4 || size === 8];
const WORDS: Rule = [" != N x 4", (size) => size % 4 === 0];

const LINK_TLVS: Record<number, [name: string, rule: Rule, print: Printer] | undefined> = {
  1: ["Link Type", exactly(1), (v, out) => out.text(", ").named(LINK_TYPES, v.u8(0))],
  2: ["Link ID", ONE_OR_TWO_WORDS, printLinkIds],
  3: ["Local Interface IP address", WORD, (v, out) => printId(v, out, ", ", 0)],
  4: ["Remote Interface IP address", WORD, (v, out) => printId(v, out, ", ", 0)],
  5: ["Traffic Engineering Metric", WORD, (v, out) => out.text(", Metric ").dec(v.u32(0))],
  6: ["Maximum Bandwidth", WORD, (v, out) => te.printMbps(v, out, ", ", 0)],
  7: ["Maximum Reservable Bandwidth", WORD, (v, out) => te.printMbps(v, out, ", ", 0)],
  8: ["Unreserved Bandwidth", exactly(4 * te.PRIORITIES), printUnreserved],
  9: ["Administrative Group", WORD, (v, out) => out.text(", 0x").hex(v.u32(0), 8)],
  11: ["Link Local/Remote Identifier", ONE_OR_TWO_WORDS, printLinkIds],
  14: ["Link Protection Type", WORD, (v, out) => out.text(", ").bits(te.LINK_PROTECTIONS, v.u8(0))],
  15: ["Interface Switching Capability", atLeast(4 + 4 * te.PRIORITIES), printSwitching],
  [RISK_GROUPS]: ["Shared Risk Link Group", WORDS, printRiskGroups],
  17: ["Bandwidth Constraints", atLeast(4), printConstraints],
};

/** Says whether the TLVs came to a proper end. */
export function printTrafficEngineering(body: Reader, out: Sink): boolean {
  while (body.wireLength > 0) {
    if (!body.has(0, TLV_HEADER_SIZE)) return false;
    if (body.wireLength < TLV_HEADER_SIZE) {
      return printShortHeader(out, "Remaining LS", body.wireLength);
    }
    const type = body.u16(0), size = body.u16(2), value = body.skip(TLV_HEADER_SIZE).from(0, size);
    out.text("\n\t    ").name(TE_TLVS, type).text(" TLV (").dec(type).text("), length: ").dec(size);
    if (size > body.wireLength) return printFault(out, "Bogus", size, " > ", body.wireLength);
    if (type === 0 || size === 0) return false;
    if (type === LINK) {
      if (!printLink(value, out)) return false;
      // tcpdump moves past a link without counting its bytes, and so reads on after the LSA.
      body.at = value.at;
      continue;
    }
    if (type !== ROUTER_ADDRESS) printUnknown(value, out, "\n\t      ");
    else if (size >= 4) printId(value, out, ", ", 0);
    else return printFault(out, "TLV", size, " < ", 4);
    body.skip(alignUp(size, 4));
  }
  return true;
}

/** Prints a link's properties, and moves past them. */
function printLink(link: Reader, out: Sink): boolean {
  while (link.wireLength > 0) {
    const room = link.wireLength;
    if (room < TLV_HEADER_SIZE) return printShortHeader(out, "Remaining TLV", room);
    const type = link.u16(0), size = link.u16(2), value = link.from(TLV_HEADER_SIZE, size);
    if (type === 0 || size === 0) return stop(out.invalid());
    const [name, [objection, allows], print] = LINK_TLVS[type] ?? ["unknown", ANY];
    out.text("\n\t      ").text(name).text(" subTLV (").dec(type).text("), length: ").dec(size);
    let used = TLV_HEADER_SIZE + size;
    if (used <= room) {
      if (!value.has(0, size)) return false;
      if (!allows(size)) return stop(out.text(objection).invalid());
      if (print) print(value, out);
      else printUnknown(value, out, "\n\t\t");
      used = alignUp(used, 4);
    }
    if (used > room) return printFault(out, "Remaining TLV", room, " < ", used);
    // tcpdump moves past risk groups twice.
    link.skip(used).at += type === RISK_GROUPS ? size : 0;
  }
  return true;
}

function printUnreserved(value: Reader, out: Sink): void {
  te.printBandwidths(value, out, "\n\t\tTE-Class ", 0, te.PRIORITIES);
}

function printLinkIds(value: Reader, out: Sink): void {
  for (let at = 0; at < value.wireLength; at += 4) {
    printId(value, out, ", ", at).text(" (0x").hex(value.u32(at), 8).text(")");
  }
}

function printSwitching(value: Reader, out: Sink): void {
  out.text("\n\t\tInterface Switching Capability: ").name(te.SWITCHING_CAPABILITIES, value.u8(0));
  out.text("\n\t\tLSP Encoding: ").name(te.LSP_ENCODINGS, value.u8(1));
  out.text("\n\t\tMax LSP Bandwidth:");
  te.printBandwidths(value, out, "\n\t\t  priority level ", 4, te.PRIORITIES);
}

function printRiskGroups(value: Reader, out: Sink): void {
  for (let at = 0; at < value.wireLength; at += 4) {
    out.text(at === 0 ? "\n\t\t  Shared risk group: " : ", ").dec(value.u32(at));
  }
}

function printConstraints(value: Reader, out: Sink): void {
  out.text("\n\t\tBandwidth Constraints Model ID: ").named(te.BANDWIDTH_MODELS, value.u8(0));
  const count = Math.min((value.wireLength >> 2) - 1, te.PRIORITIES);
  te.printBandwidths(value, out, "\n\t\t  Bandwidth constraint CT", 4, count);
}
