// Extended IS reachability (RFC 5305), with GMPLS (RFC 5307) and segment routing (RFC 8667).

import { printHex } from "../../../../text/hex_dump.ts";
import { bitNames } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { Tlvs } from "../../../../text/tlv.ts";
import { printTooShort } from "../../../common/lengths.ts";
import * as te from "../../../common/traffic_engineering.ts";
import { NODE_ID, printId, SYSTEM_ID } from "./ids.ts";
import { type Kinds, type Print, printSubTlvTitle, printSubTlvValue, TLV } from "./items.ts";

const METRIC_SIZE = 3, SWITCHING_SIZE = 36, LAST_PACKET_SWITCHING = 4;
const TIME_DIVISION = 100, IS_VALUE = 0x20, IS_LOCAL = 0x10;
const INDENT = "\n\t        ", FIELD_INDENT = "\n\t          ";

const ATTRIBUTES = bitNames({
  1: "Local Protection Available",
  2: "Link excluded from local protection path",
  4: "Local maintenance required",
}, "Unknown");
const SEGMENT_FLAGS = bitNames([
  [0x80, "Address family IPv6"],
  [0x40, "Backup"],
  [IS_VALUE, "Value"],
  [IS_LOCAL, "Local significance"],
  [0x08, "Set of adjacencies"],
  [0x04, "Persistent"],
]);

const address: Print = (v, out) => out.text(", ").ipv4(v, 0);
const bandwidth: Print = (v, out) => te.printMbps(v, out, ", ", 0);
const CISCO: Kinds[number] = ["Reserved for cisco specific extensions"];

const KINDS: Kinds = {
  3: ["Administrative groups", printWords, 4],
  4: ["Link Local/Remote Identifier", printWords, 4],
  5: ["Link Remote Identifier", printWords, 4],
  6: ["IPv4 interface address", address, 4],
  8: ["IPv4 neighbor address", address, 4],
  9: ["Maximum link bandwidth", bandwidth, 4],
  10: ["Reservable link bandwidth", bandwidth, 4],
  11: ["Unreserved bandwidth", printUnreserved, 4 * te.PRIORITIES],
  12: ["Bandwidth Constraints (old)", printConstraints, 1],
  18: ["Traffic Engineering Metric", (v, out) => out.text(", ").dec(v.u24(0)), 3],
  19: ["Link Attribute", printAttributes],
  20: ["Link Protection Type", printProtection, 2],
  21: ["Interface Switching Capability", printSwitching, SWITCHING_SIZE],
  22: ["Bandwidth Constraints", printConstraints, 1],
  29: ["SPB Metric", printBridgingMetric, 6],
  32: ["LAN Adjacency Segment Identifier", printLanSegment, 8],
  250: CISCO,
  251: CISCO,
  252: CISCO,
  253: CISCO,
  254: CISCO,
  255: ["Reserved for future expansion"],
};

export const printNeighbors: Print = (list, out) => printEntries(list, out, METRIC_SIZE);
export const printAliases: Print = (list, out) => printEntries(list, out, 0);

function printEntries(list: Reader, out: Sink, metricSize: number): void {
  const fixedSize = NODE_ID + metricSize + 1;
  while (list.wireLength > 0) {
    if (list.wireLength < NODE_ID) list.truncated();
    printId(list, out, "\n\t      IS Neighbor: ", 0, NODE_ID);
    if (list.wireLength < fixedSize - 1) list.truncated();
    const metric = list.uint(NODE_ID, metricSize);
    if (metricSize > 0) out.text(", Metric: ").dec(metric);
    if (list.wireLength < fixedSize) list.truncated();
    const size = list.u8(fixedSize - 1);
    if (size === 0) out.text(", no sub-TLVs present");
    else out.text(", sub-TLVs present (").dec(size).text(")");
    printProperties(new Tlvs(TLV, list, fixedSize, fixedSize + size), out);
    const left = list.wireLength, used = fixedSize + size;
    if (used > left) return printTooShort(out.text(" "), left, used, "remaining tlv length");
    list.skip(used);
  }
}

function printProperties(sub: Tlvs, out: Sink): void {
  const list = sub.packet;
  while (sub.next()) {
    if (sub.value > list.wireLength) {
      return void out.text(INDENT).text("Remaining data in TLV shorter than a subTLV header");
    }
    printSubTlvTitle(sub, out, INDENT, KINDS);
    if (!sub.fits || sub.value + sub.size > list.wireLength) {
      out.text(" (remaining data in ").text(sub.fits ? "TLV" : "subTLVs");
      return void out.text(" shorter than the current subTLV)");
    }
    list.expect(sub.value, sub.size);
    printSubTlvValue(sub, out, "\n\t\t    ", KINDS);
  }
  if (sub.left > 0) out.text(INDENT).text("Remaining data in subTLVs shorter than a subTLV header");
}

function printWords(value: Reader, out: Sink): void {
  out.text(", 0x").hex(value.u32(0), 8);
  if (value.wireLength === 8) out.text(", 0x").hex(value.u32(4), 8);
}

function printUnreserved(value: Reader, out: Sink): void {
  te.printBandwidths(value, out, "\n\t          TE-Class ", 0, te.PRIORITIES);
}

function printConstraints(value: Reader, out: Sink): void {
  out.text(INDENT).text("Bandwidth Constraints Model ID: ").named(te.BANDWIDTH_MODELS, value.u8(0));
  const count = value.wireLength - 1 >> 2;
  te.printBandwidths(value, out, "\n\t          Bandwidth constraint CT", 1, count);
}

function printAttributes(value: Reader, out: Sink): void {
  if (value.wireLength !== 2) return;
  out.text(", [ ").bits(ATTRIBUTES, value.u16(0)).text(" ] (0x").hex(value.u16(0), 4).text(")");
}

function printProtection(value: Reader, out: Sink): void {
  out.text(", ").bits(te.LINK_PROTECTIONS, value.u8(0)).text(", Priority ").dec(value.u8(1));
}

function printSwitching(value: Reader, out: Sink): void {
  const kind = value.u8(0);
  out.text(FIELD_INDENT);
  out.text("Interface Switching Capability:").name(te.SWITCHING_CAPABILITIES, kind);
  out.text(", LSP Encoding: ").name(te.LSP_ENCODINGS, value.u8(1));
  out.text(FIELD_INDENT).text("Max LSP Bandwidth:");
  te.printBandwidths(value, out, "\n\t            priority level ", 4, te.PRIORITIES);
  value.skip(SWITCHING_SIZE);
  if (kind === TIME_DIVISION) return;
  if (kind < 1 || kind > LAST_PACKET_SWITCHING) {
    return printHex(value, out, "\n\t\t    ", 0, value.wireLength);
  }
  if (value.wireLength < 6) return;
  te.printMbps(value, out.text(FIELD_INDENT), "Min LSP Bandwidth: ", 0);
  out.text(FIELD_INDENT).text("Interface MTU: ").dec(value.u16(4));
}

function printBridgingMetric(value: Reader, out: Sink): void {
  out.text(", LM: ").dec(value.u24(0)).text(", P: ").dec(value.u8(3));
  out.text(", P-ID: ").dec(value.u16(4));
}

function printLanSegment(value: Reader, out: Sink): void {
  const flags = value.u8(0), form = flags & (IS_VALUE | IS_LOCAL);
  out.text(FIELD_INDENT).text("Flags: [").bits(SEGMENT_FLAGS, flags).text("]");
  out.text(FIELD_INDENT).text("Weight: ").dec(value.u8(1));
  printId(value, out.text(FIELD_INDENT), "Neighbor System-ID: ", 2, SYSTEM_ID);
  if (form === IS_VALUE || form === IS_LOCAL) return out.invalid();
  const segment = value.uint(2 + SYSTEM_ID, form === 0 ? 4 : 3);
  out.text(FIELD_INDENT).text(form === 0 ? "Index: " : "Label: ").dec(segment);
}
