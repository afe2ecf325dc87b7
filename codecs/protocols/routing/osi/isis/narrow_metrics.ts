// The original reachability TLVs, with four metrics of six bits (ISO 10589 §9.8, RFC 1195 §5).

import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { each } from "../../../common/lists.ts";
import { printNsap } from "../../../common/osi_names.ts";
import { maskLength, printAlignedIpv4 } from "../../../common/prefixes.ts";
import { NODE_ID, printId, SYSTEM_ID } from "./ids.ts";
import { type Print, STOP } from "./items.ts";

const METRICS_SIZE = 4, ADDRESS = 4, MASK = 8, IPV4_ENTRY_SIZE = 12;
const UNSUPPORTED = 0x80, DOWN = 0x80, EXTERNAL = 0x40, METRIC = 0x3f;
const OPTIONAL_METRICS = ["Delay", "Expense", "Error"];

function printMetric(out: Sink, field: number): void {
  out.text(" Metric: ").dec(field & METRIC).text(field & EXTERNAL ? ", External" : ", Internal");
}

function printMetrics(entry: Reader, out: Sink, label = ", Default", indent = "\n\t\t  "): void {
  printMetric(out.text(label), entry.u8(0));
  OPTIONAL_METRICS.forEach((name, i) => {
    const field = entry.u8(1 + i);
    if (!(field & UNSUPPORTED)) printMetric(out.text(indent).text(name), field);
  });
}

const neighbors = (label: string, idSize: number): Print =>
  each(METRICS_SIZE + idSize, (entry, out) => {
    printMetrics(entry, printId(entry, out, label, METRICS_SIZE, idSize));
  });

export const printEndSystems: Print = neighbors("\n\t      ES Neighbor: ", SYSTEM_ID);

export function printSystems(value: Reader, out: Sink): void {
  const virtual = value.u8(0);
  if (virtual > 1) out.text("\n\t      bogus virtual flag 0x").hex(virtual, 2);
  else out.text(virtual ? "\n\t      IsVirtual" : "\n\t      IsNotVirtual");
  neighbors("\n\t      IS Neighbor: ", NODE_ID)(value.skip(1), out);
}

export const printIpv4Prefixes: Print = (list, out) => {
  for (; list.wireLength > 0; list.skip(IPV4_ENTRY_SIZE)) {
    if (list.wireLength < IPV4_ENTRY_SIZE) {
      out.text("short IPv4 Reachability (").dec(list.wireLength).text(" vs 12)");
    }
    if (Math.min(list.wireLength, list.captured) < IPV4_ENTRY_SIZE) return STOP;
    printIpv4Prefix(list, out);
  }
};

function printIpv4Prefix(entry: Reader, out: Sink): void {
  const bits = maskLength(entry.i32(MASK));
  out.text("\n\t      IPv4 prefix: ");
  if (bits < 0) out.ipv4(entry, ADDRESS).text(" mask ").ipv4(entry, MASK);
  else printAlignedIpv4(out, entry.bytes, entry.at + ADDRESS).text("/").dec(bits);
  const label = entry.u8(0) & DOWN ? ", Distribution: down," : ", Distribution: up,";
  printMetrics(entry, out, label, "\n\t        ");
}

export function printOsiPrefixes(value: Reader, out: Sink): void {
  value.expect(0, METRICS_SIZE);
  printMetrics(value, out, "\n\t      Metric Block, Default");
  for (value.skip(METRICS_SIZE); value.wireLength > 0;) {
    const digits = value.u8(0), size = digits >> 1;
    if (size === 0) return void out.text("\n\t\tAddress: prefix length ").dec(digits).text(" < 2");
    if (size >= value.wireLength) return;
    const at = value.need(1, size);
    printNsap(out.text("\n\t\tAddress: "), value.bytes, at, size).text("/").dec(4 * digits);
    value.skip(1 + size);
  }
}
