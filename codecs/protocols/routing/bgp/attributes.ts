// BGP's path attributes (RFC 4271 §5).

import type { Printer } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { each } from "../../common/lists.ts";
import { printAsNumber } from "../../common/vpn.ts";
import { printCommunity, printExtendedCommunity, printLargeCommunity } from "./communities.ts";
import { printReachable, printUnreachable } from "./multiprotocol.ts";

const FLAGS = 0, TYPE = 1, LENGTH = 2, EXTENDED_LENGTH = 0x10;
const LARGE_COMMUNITY = 32, LARGE_COMMUNITY_SIZE = 12, ATTRIBUTE_SET = 128;
/** The most attribute sets (RFC 6368) that are decoded inside each other. */
const MAX_SET_DEPTH = 10;
const AIGP_TLV: TlvFormat = { typeSize: 1, lengthSize: 2, inclusive: true };
const AIGP_METRIC = 1;

const FLAG_LETTERS = bitNames([[0x80, "O"], [0x40, "T"], [0x20, "P"], [EXTENDED_LENGTH, "E"]], "");
const ORIGINS = names({ 0: "IGP", 1: "EGP", 2: "Incomplete" }, "Unknown Origin Typecode");
/** What surrounds a set, a sequence, and a confederation's sequence and set. */
const SEGMENT_OPENINGS = names({ 1: "{ ", 2: "", 3: "( ", 4: "({ " }, "?");
const SEGMENT_CLOSINGS = names({ 1: "}", 2: "", 3: ")", 4: "})" }, "?");

type Tunnel = [name: string, address?: string, second?: string];

/** Provider tunnels (RFC 6514 §5), and the labels of the fields that identify one. */
const TUNNELS: Record<number, Tunnel | undefined> = {
  1: ["RSVP-TE P2MP LSP", "Extended-Tunnel-ID ", ", P2MP-ID 0x"],
  2: ["LDP P2MP LSP", "Root-Node ", ", LSP-ID 0x"],
  3: ["PIM-SSM Tree", "Root-Node ", ", P-Group "],
  4: ["PIM-SM Tree", "Sender ", ", P-Group "],
  5: ["PIM-Bidir Tree", "Sender ", ", P-Group "],
  6: ["Ingress Replication", "Tunnel-Endpoint "],
  7: ["LDP MP2MP LSP", "Root-Node ", ", LSP-ID 0x"],
};

const sized = (sizes: number[], print: Printer): Printer => (value, out) =>
  sizes.includes(value.wireLength) ? print(value, out) : out.text("invalid len");

const listOf = (size: number, separator: string, print: Printer): Printer => (list, out) => {
  if (list.wireLength % size !== 0) return out.text("invalid len");
  each(size, print, separator)(list, out);
};

const printIpv4: Printer = (value, out) => out.ipv4(value, 0);
const printU32: Printer = (value, out) => out.dec(value.u32(0));

const KINDS: Record<number, [name: string, print?: Printer] | undefined> = {
  1: ["Origin", sized([1], (value, out) => out.name(ORIGINS, value.u8(0)))],
  2: ["AS Path", (value, out) => printPath(value, out, fitsNarrowNumbers(value) ? 2 : 4)],
  3: ["Next Hop", sized([4], printIpv4)],
  4: ["Multi Exit Discriminator", sized([4], printU32)],
  5: ["Local Preference", sized([4], printU32)],
  6: ["Atomic Aggregate", sized([0], () => {})],
  7: ["Aggregator", sized([6, 8], printAggregator)],
  8: ["Community", listOf(4, ", ", printCommunity)],
  9: ["Originator ID", sized([4], printIpv4)],
  10: ["Cluster List", listOf(4, ", ", printIpv4)],
  11: ["DPA"],
  12: ["Advertisers"],
  13: ["RCID Path / Cluster ID"],
  14: ["Multi-Protocol Reach NLRI", printReachable],
  15: ["Multi-Protocol Unreach NLRI", printUnreachable],
  16: ["Extended Community", listOf(8, "", printExtendedCommunity)],
  17: ["AS4 Path", (value, out) => printPath(value, out, 4)],
  18: ["Aggregator4", sized([8], printAggregator)],
  22: ["PMSI Tunnel", printTunnel],
  23: ["Tunnel Encapsulation"],
  24: ["Traffic Engineering"],
  25: ["IPv6 Extended Community"],
  26: ["Accumulated IGP Metric", printAccumulatedMetric],
  27: ["PE Distinguisher Label"],
  28: ["Entropy Label"],
  [LARGE_COMMUNITY]: ["Large Community", printLargeCommunities],
  [ATTRIBUTE_SET]: ["Attribute Set"],
  255: ["Reserved for development"],
};

/** Prints a line or more for each attribute. `depth` counts the attribute sets around them. */
export function printAttributes(list: Reader, out: Sink, depth = 0): void {
  while (list.wireLength > 0) {
    const flags = list.u8(FLAGS), type = list.u8(TYPE);
    const lengthSize = flags & EXTENDED_LENGTH ? 2 : 1;
    const length = list.uint(LENGTH, lengthSize), value = list.from(LENGTH + lengthSize, length);
    if (list.wireLength < LENGTH + lengthSize) return printOverrun(out, depth);
    const [name, print] = KINDS[type] ?? ["Unknown Attribute"];
    out.text(depth > 0 ? "\n\t      " : "\n\t  ").text(name).text(" (").dec(type);
    out.text("), length: ").dec(length);
    if (flags !== 0) {
      out.text(", Flags [").bits(FLAG_LETTERS, flags, "");
      if (flags & 15) out.text("+").hex(flags & 15);
      out.text("]: ");
    }
    if (list.skip(LENGTH + lengthSize + length).wireLength < 0) return printOverrun(out, depth);
    if (depth > MAX_SET_DEPTH) out.text("(too many nested levels, not recursing)");
    else if (type === ATTRIBUTE_SET) printSet(value, out, depth);
    else printValue(value, out, type, print);
  }
}

function printOverrun(out: Sink, depth: number): void {
  out.text(depth > 0 ? " [path attr too short]" : " [path attrs too short]");
}

function printValue(value: Reader, out: Sink, type: number, print?: Printer): void {
  if (print) print(value.from(0), out);
  else out.text("\n\t    no Attribute ").dec(type).text(" decoder");
  const dumped = value.options.verbosity > 1 &&
    (type !== LARGE_COMMUNITY || !holdsLargeCommunities(value));
  if (!print || dumped) printHex(value, out, "\n\t    ", 0, value.wireLength);
}

function printSet(value: Reader, out: Sink, depth: number): void {
  if (value.wireLength < 4) value.truncated();
  printAsNumber(value, out.text("\n\t    Origin AS: "), value.u32(0));
  printAttributes(value.skip(4), out, depth + 1);
}

/** Whether a path reads well with 16-bit numbers. Only the session's Open messages would tell. */
function fitsNarrowNumbers(path: Reader): boolean {
  let at = 0;
  while (at < path.wireLength && path.has(at, 2) && SEGMENT_OPENINGS.byValue.has(path.u8(at))) {
    at += 2 + 2 * path.u8(at + 1);
  }
  return at === path.wireLength;
}

function printPath(path: Reader, out: Sink, numberSize: number): void {
  if (path.wireLength % 2 !== 0) return void out.text("invalid len");
  if (path.wireLength === 0) out.text("empty");
  while (path.wireLength > 0) {
    const type = path.u8(0), count = path.u8(1);
    out.name(SEGMENT_OPENINGS, type);
    for (let i = 0; i < count; i++) {
      printAsNumber(path, out, path.uint(2 + i * numberSize, numberSize)).text(" ");
    }
    out.name(SEGMENT_CLOSINGS, type);
    path.skip(2 + count * numberSize);
  }
}

function printAggregator(value: Reader, out: Sink): void {
  const size = value.wireLength - 4;
  printAsNumber(value, out.text(" AS #"), value.uint(0, size)).text(", origin ").ipv4(value, size);
}

function holdsLargeCommunities(list: Reader): boolean {
  return list.wireLength > 0 && list.wireLength % LARGE_COMMUNITY_SIZE === 0;
}

function printLargeCommunities(list: Reader, out: Sink): void {
  if (!holdsLargeCommunities(list)) out.text("invalid len");
  else listOf(LARGE_COMMUNITY_SIZE, ", ", printLargeCommunity)(list, out.text("\n\t    "));
}

function printTunnel(value: Reader, out: Sink): void {
  if (value.wireLength < 5) value.truncated();
  const label = value.u24(2) >> 4, type = value.u8(1), id = value.from(5);
  const [name, address, second] = TUNNELS[type] ?? ["Unknown"];
  out.text("\n\t    Tunnel-type ").text(name).text(" (").dec(type).text("), Flags [");
  out.text(value.u8(0) & 1 ? "Leaf Information required" : "none");
  out.text("], MPLS Label ").dec(label);
  if (!address) {
    if (value.options.verbosity < 2) printHex(id, out, "\n\t      ", 0, id.wireLength);
    return;
  }
  id.need(0, second ? 8 : 4);
  out.text("\n\t      ").text(address).ipv4(id, 0);
  if (second?.endsWith("0x")) out.text(second).hex(id.u32(4), 8);
  else if (second) out.text(second).ipv4(id, 4);
}

function printAccumulatedMetric(value: Reader, out: Sink): void {
  for (const tlv = new Tlvs(AIGP_TLV, value); tlv.next();) {
    out.text(tlv.type === AIGP_METRIC ? "\n\t    AIGP TLV (" : "\n\t    Unknown TLV (");
    out.dec(tlv.type).text("), length ").dec(tlv.length);
    if (!tlv.fits || (tlv.type === AIGP_METRIC && tlv.size < 8)) value.truncated();
    if (tlv.type === AIGP_METRIC) out.text(", metric ").big(value.u64(tlv.value));
    else if (value.options.verbosity < 2) printHex(value, out, "\n\t      ", tlv.value, tlv.size);
  }
}
