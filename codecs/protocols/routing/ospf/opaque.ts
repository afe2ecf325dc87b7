// OSPF's opaque advertisements (RFC 5250): traffic engineering (RFC 3630, RFC 4203), graceful
// restart (RFC 3623) and router information (RFC 7770).

import { alignUp } from "../../../bytes.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import * as te from "../../common/traffic_engineering.ts";
import { printId } from "./common.ts";

const TRAFFIC_ENGINEERING = 1, GRACE = 3, ROUTER_INFORMATION = 4;
const ROUTER_ADDRESS = 1, LINK = 2, RISK_GROUPS = 16, TLV_HEADER_SIZE = 4, PRIORITIES = 8;
const TLV: TlvFormat = { typeSize: 2, lengthSize: 2 }, PADDED_TLV: TlvFormat = { ...TLV, align: 4 };

export const OPAQUE_TYPES: Names = names({
  [TRAFFIC_ENGINEERING]: "Traffic Engineering",
  [GRACE]: "Graceful restart",
  [ROUTER_INFORMATION]: "Router Information",
}, "unknown");
const TE_TLVS = names({ [ROUTER_ADDRESS]: "Router Address", [LINK]: "Link" }, "unknown");
const LINK_TYPES = names({ 1: "Point-to-point", 2: "Multi-Access" }, "unknown");
const RESTART_REASONS = names(
  { 1: "Software Restart", 2: "Software Reload/Upgrade", 3: "Control Processor Switch" },
);
const CAPABILITIES = bitNames({
  0x001: "Reserved",
  0x002: "Reserved",
  0x004: "Reserved",
  0x008: "Reserved",
  0x010: "graceful restart capable",
  0x020: "graceful restart helper",
  0x040: "Stub router support",
  0x080: "Traffic engineering",
  0x100: "p2p over LAN",
  0x200: "path computation server",
}, "Unknown");

type Print = (value: Reader, out: Sink) => void;

/** A TLV's name, the size that it must have, and its printer. */
type Kind = [name: string, size: number, print: Print];
type Kinds = Record<number, Kind | undefined>;

const GRACE_TLVS: Kinds = {
  1: ["Grace Period", 4, (v, out) => out.dec(v.u32(0)).text("s")],
  2: ["Graceful restart Reason", 1, (v, out) => printCode(v, out, "", RESTART_REASONS)],
  3: ["IPv4 interface address", 4, (v, out) => out.ipv4(v, 0)],
};

const INFORMATION_TLVS: Kinds = {
  1: [
    "Router Capabilities",
    4,
    (v, out) => out.text("Capabilities: ").bits(CAPABILITIES, v.u32(0)),
  ],
};

/** What a link property's size must be, in the words that object to another. */
type Rule = [objection: string, allows: (size: number) => boolean];

const exactly = (wanted: number): Rule => [` != ${wanted}`, (size) => size === wanted];
const atLeast = (wanted: number): Rule => [` < ${wanted}`, (size) => size >= wanted];
const WORD = exactly(4), ANY = atLeast(0);
const ONE_OR_TWO_WORDS: Rule = [" != 4 && != 8", (size) => size === 4 || size === 8];
const WORDS: Rule = [" != N x 4", (size) => size % 4 === 0];

const LINK_TLVS: Record<number, [name: string, rule: Rule, print: Print] | undefined> = {
  1: ["Link Type", exactly(1), (v, out) => printCode(v, out, ", ", LINK_TYPES)],
  2: ["Link ID", ONE_OR_TWO_WORDS, printLinkIds],
  3: ["Local Interface IP address", WORD, (v, out) => printId(v, out, ", ", 0)],
  4: ["Remote Interface IP address", WORD, (v, out) => printId(v, out, ", ", 0)],
  5: ["Traffic Engineering Metric", WORD, (v, out) => out.text(", Metric ").dec(v.u32(0))],
  6: ["Maximum Bandwidth", WORD, (v, out) => te.printMbps(v, out, ", ", 0)],
  7: ["Maximum Reservable Bandwidth", WORD, (v, out) => te.printMbps(v, out, ", ", 0)],
  8: ["Unreserved Bandwidth", exactly(4 * PRIORITIES), printUnreserved],
  9: ["Administrative Group", WORD, (v, out) => out.text(", 0x").hex(v.u32(0), 8)],
  11: ["Link Local/Remote Identifier", ONE_OR_TWO_WORDS, printLinkIds],
  14: ["Link Protection Type", WORD, (v, out) => out.text(", ").bits(te.LINK_PROTECTIONS, v.u8(0))],
  15: ["Interface Switching Capability", atLeast(4 + 4 * PRIORITIES), printSwitching],
  [RISK_GROUPS]: ["Shared Risk Link Group", WORDS, printRiskGroups],
  17: ["Bandwidth Constraints", atLeast(4), printConstraints],
};

/** Prints the body. It and the walkers below say whether they came to a proper end. */
export function printOpaque(body: Reader, out: Sink, type: number): boolean {
  if (type === TRAFFIC_ENGINEERING) return printTrafficEngineering(body, out);
  if (type === GRACE) return printGrace(body, out);
  if (type === ROUTER_INFORMATION) return printInformation(body, out);
  printUnknown(body, out, "\n\t    ");
  return true;
}

function printFault(
  out: Sink,
  what: string,
  length: number,
  relation: string,
  limit: number,
): false {
  out.text("\n\t    ").text(what).text(" length ").dec(length).text(relation).dec(limit);
  return false;
}

const printShortHeader = (out: Sink, what: string, left: number): false =>
  printFault(out, what, left, " < ", TLV_HEADER_SIZE);

/** Dumps a value, unless `-vv` will dump the whole advertisement. */
function printUnknown(value: Reader, out: Sink, indent: string): void {
  if (value.options.verbosity < 2) printHex(value, out, indent, 0, value.wireLength);
}

function printFixedTitle(tlv: Tlvs, out: Sink, kinds: Kinds, lengthLabel: string): void {
  out.text("\n\t    ").text(kinds[tlv.type]?.[0] ?? "unknown").text(" TLV (").dec(tlv.type);
  out.text(lengthLabel).dec(tlv.size).text(", value: ");
}

function printFixedValue(tlv: Tlvs, out: Sink, kinds: Kinds): boolean {
  const [, size = tlv.size, print] = kinds[tlv.type] ?? [];
  if (tlv.size !== size) return printFault(out, "Bogus", tlv.size, " != ", size);
  if (print) print(tlv.body(), out);
  else printUnknown(tlv.body(), out, "\n\t      ");
  return true;
}

function printGrace(body: Reader, out: Sink): boolean {
  const tlv = new Tlvs(PADDED_TLV, body);
  while (tlv.left > 0) {
    if (!body.has(tlv.end - tlv.left, TLV_HEADER_SIZE)) return false;
    if (!tlv.next()) return printShortHeader(out, "Remaining LS", tlv.left);
    printFixedTitle(tlv, out, GRACE_TLVS, "), length ");
    if (!tlv.fits) return printFault(out, "Bogus", tlv.size, " > ", tlv.end - tlv.value);
    if (tlv.type === 0 || tlv.size === 0 || !body.has(tlv.value, tlv.size)) return false;
    if (!printFixedValue(tlv, out, GRACE_TLVS)) return false;
  }
  return true;
}

function printInformation(body: Reader, out: Sink): boolean {
  // tcpdump overlooks the padding of these.
  const tlv = new Tlvs(TLV, body);
  while (tlv.next()) {
    printFixedTitle(tlv, out, INFORMATION_TLVS, "), length: ");
    if (!tlv.fits) {
      return printFault(out, "Bogus", tlv.size, " > remaining LS length ", tlv.end - tlv.value);
    }
    body.need(tlv.value, tlv.size);
    if (!printFixedValue(tlv, out, INFORMATION_TLVS)) return false;
  }
  if (tlv.left === 0) return true;
  body.need(tlv.end - tlv.left, TLV_HEADER_SIZE);
  return printShortHeader(out, "Remaining LS", tlv.left);
}

function printTrafficEngineering(body: Reader, out: Sink): boolean {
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
    if (type === 0 || size === 0) return printObjection(out, "");
    const [name, [objection, allows], print] = LINK_TLVS[type] ?? ["unknown", ANY];
    out.text("\n\t      ").text(name).text(" subTLV (").dec(type).text("), length: ").dec(size);
    let used = TLV_HEADER_SIZE + size;
    if (used <= room) {
      if (!value.has(0, size)) return false;
      if (!allows(size)) return printObjection(out, objection);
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

function printObjection(out: Sink, objection: string): false {
  out.text(objection).invalid();
  return false;
}

function printUnreserved(value: Reader, out: Sink): void {
  te.printBandwidths(value, out, "\n\t\tTE-Class ", 0, PRIORITIES);
}

function printCode(value: Reader, out: Sink, label: string, table: Names): void {
  out.text(label).name(table, value.u8(0)).text(" (").dec(value.u8(0)).text(")");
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
  te.printBandwidths(value, out, "\n\t\t  priority level ", 4, PRIORITIES);
}

function printRiskGroups(value: Reader, out: Sink): void {
  for (let at = 0; at < value.wireLength; at += 4) {
    out.text(at === 0 ? "\n\t\t  Shared risk group: " : ", ").dec(value.u32(at));
  }
}

function printConstraints(value: Reader, out: Sink): void {
  printCode(value, out, "\n\t\tBandwidth Constraints Model ID: ", te.BANDWIDTH_MODELS);
  const count = Math.min((value.wireLength >> 2) - 1, PRIORITIES);
  te.printBandwidths(value, out, "\n\t\t  Bandwidth constraint CT", 4, count);
}
