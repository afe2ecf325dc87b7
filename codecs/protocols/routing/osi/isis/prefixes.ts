// Extended IP reachability (RFC 5305, RFC 5308), with segment routing (RFC 8667).

import { bitNames, names } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { Tlvs } from "../../../../text/tlv.ts";
import { printTooShort } from "../../../common/lengths.ts";
import { each } from "../../../common/lists.ts";
import { prefixSize, printAlignedIpv4, readAddress } from "../../../common/prefixes.ts";
import { type Kinds, type Print, printSubTlvTitle, printSubTlvValue, TLV } from "./items.ts";

const METRIC = 0, CONTROL = 4, IPV6_LENGTH = 5;
const DOWN = 0x80, IPV4_HAS_SUB_TLVS = 0x40, IPV4_LENGTH = 0x3f;
const IPV6_EXTERNAL = 0x40, IPV6_HAS_SUB_TLVS = 0x20;
const IS_VALUE = 0x08;

const SEGMENT_FLAGS = bitNames([
  [0x80, "Readvertisement"],
  [0x40, "Node"],
  [0x20, "No-PHP"],
  [0x10, "Explicit NULL"],
  [IS_VALUE, "Value"],
  [0x04, "Local"],
], "None");
const ALGORITHMS = names({ 0: "SPF", 1: "strict-SPF" });

const tags = each(
  4,
  (v, out) => out.text(", 0x").hex(v.u32(0), 8).text(" (=").dec(v.u32(0)).text(")"),
);

const PREFIX_KINDS: Kinds = {
  1: ["32-Bit Administrative tag", tags],
  2: ["64-Bit Administrative tag", each(8, (v, out) => out.text(", 0x").big(v.u64(0), 16))],
  3: ["Prefix SID", printSegment],
  117: ["Management Prefix Color", tags],
};

export const printIpv4Prefixes: Print = (list, out) => printPrefixes(list, out, false);
export const printIpv6Prefixes: Print = (list, out) => printPrefixes(list, out, true);

function printPrefixes(list: Reader, out: Sink, ipv6: boolean): void {
  while (list.wireLength > 0) {
    const left = list.wireLength;
    takePrefix(list, out, ipv6);
    if (list.wireLength >= 0) continue;
    printTooShort(out.text(" "), left, left - list.wireLength, "remaining tlv length");
  }
}

/** Prints a prefix with its sub-TLVs, and moves past them. */
function takePrefix(list: Reader, out: Sink, ipv6: boolean): void {
  const control = list.u8(CONTROL), bits = ipv6 ? list.u8(IPV6_LENGTH) : control & IPV4_LENGTH;
  const label = ipv6 ? "\n\t      IPv6 prefix: " : "\n\t      IPv4 prefix: ";
  if (bits > (ipv6 ? 128 : 32)) {
    out.text(label).text("bad bit length ").dec(bits);
    list.truncated();
  }
  const metric = list.u32(METRIC), size = prefixSize(bits);
  const address = readAddress(list.skip(ipv6 ? IPV6_LENGTH + 1 : CONTROL + 1), 0, size);
  if (ipv6) out.text(label).ipv6At(address, 0);
  else printAlignedIpv4(out.text(label), address, 0);
  out.text("/").dec(bits).text(control & DOWN ? ", Distribution: down" : ", Distribution: up");
  out.text(", Metric: ").dec(metric);
  if (ipv6) out.text(control & IPV6_EXTERNAL ? ", External" : ", Internal");
  list.skip(size);
  if (!(control & (ipv6 ? IPV6_HAS_SUB_TLVS : IPV4_HAS_SUB_TLVS))) return;
  out.text(", sub-TLVs present");
  const length = list.u8(0);
  out.text(" (").dec(length).text(")");
  for (const sub = new Tlvs(TLV, list, 1, 1 + length); sub.next();) {
    printSubTlvTitle(sub, out, "\n\t        ", PREFIX_KINDS);
    // tcpdump marks this cut twice.
    if (!list.has(sub.value, sub.size)) out.cut(list);
    list.expect(sub.value, sub.size);
    printSubTlvValue(sub, out, "\n\t\t    ", PREFIX_KINDS);
  }
  list.skip(1 + length);
}

function printSegment(value: Reader, out: Sink): void {
  const flags = value.u8(0), algorithm = value.u8(1), size = flags & IS_VALUE ? 3 : 4;
  if (value.wireLength < 2 + size) value.truncated();
  out.text(", Flags [").bits(SEGMENT_FLAGS, flags).text("], Algo ").name(ALGORITHMS, algorithm);
  out.text(" (").dec(algorithm).text(flags & IS_VALUE ? "), label " : "), index ");
  out.dec(value.uint(2, size));
}
