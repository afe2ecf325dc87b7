// The Home Networking Control Protocol (RFC 7788), a profile of DNCP (RFC 7787).

import { alignUp } from "../../base/bytes.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printSeconds } from "../common/durations.ts";
import { bytesOf, type Field, type PrintField, printFields } from "../common/fields.ts";
import { prefixSize, printAddress, printPrefix, readPrefix } from "../common/prefixes.ts";

const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, align: 4, overruns: true };
const TLV_HEADER_SIZE = 4, MAX_DEPTH = 32, MAPPED_BITS = 96, MAX_LABEL = 63;
const FIRST_UNASSIGNED = 44, LAST_UNASSIGNED = 511, FIRST_PRIVATE = 768, LAST_PRIVATE = 1023;
const INTERNET = 0, LONGEST_PREFIX = 128, DOMAIN = 129, OPAQUE = 130, RESTRICTIVE = 131;

/** Prints a value. It returns where nested TLVs start, if any may follow. */
type Print = (value: Reader, out: Sink, depth: number) => number | void;
type Kind = [name: string, minimumSize?: number, print?: Print, exact?: boolean];

const nodeId = bytesOf(4, ":");
const interval: PrintField = (value, out, at) => printSeconds(value.u32(at), 3, out).text("s");
const text: PrintField = (value, out, at) => out.printableToZero(value, at, value.wireLength - at);
const fields = (list: Field[], nestedAt?: number): Print => (value, out) => {
  printFields(value, out, list);
  return nestedAt;
};
const NODE: Field = [" NID: ", nodeId], ENDPOINT: Field = [" EPID: ", bytesOf(4)];

const KINDS: Record<number, Kind | undefined> = {
  1: ["Request network state", 0, fields([]), true],
  2: ["Request node state", 4, fields([NODE]), true],
  3: ["Node endpoint", 8, fields([NODE, [" EPID: ", bytesOf(4), 4]]), true],
  4: ["Network state", 8, fields([[" hash: ", bytesOf(8)]]), true],
  5: [
    "Node state",
    20,
    fields([NODE, [" seqno: ", "u32", 4], [" ", interval, 8], [" hash: ", bytesOf(8), 12]], 20),
  ],
  8: [
    "Peer",
    12,
    fields([
      [" Peer-NID: ", nodeId],
      [" Peer-EPID: ", bytesOf(4), 4],
      [" Local-EPID: ", bytesOf(4), 8],
    ]),
    true,
  ],
  9: ["Keep-alive interval", 8, fields([ENDPOINT, [" Interval: ", interval, 4]])],
  10: [
    "Trust-Verdict",
    37,
    fields([
      [" Verdict: ", "u8"],
      [" Fingerprint: ", bytesOf(32), 4],
      [" Common Name: ", text, 36],
    ]),
  ],
  32: ["HNCP-Version", 5, (value, out) => {
    [..."MPHL"].forEach((name, i) =>
      out.text(" " + name + ": ").dec(value.u16(2) >> 12 - 4 * i & 15)
    );
    text(value, out.text(" User-agent: "), 4);
  }],
  33: ["External-Connection", 0, () => 0],
  34: ["Delegated-Prefix", 9, (value, out) => {
    if (value.wireLength < 9 + prefixSize(value.u8(8))) return out.invalid();
    printFields(value, out, [[" VLSO: ", interval], [" PLSO: ", interval, 4]]);
    return printHomePrefix(value, out.text(" Prefix: "), 8);
  }],
  35: ["Assigned-Prefix", 6, (value, out) => {
    if (value.wireLength < 6 + prefixSize(value.u8(5))) return out.invalid();
    out.text(" EPID: ").hexBytes(value, 0, 4).text(" Prty: ").dec(value.u8(4) & 15);
    return printHomePrefix(value, out.text(" Prefix: "), 5);
  }],
  36: ["Node-Address", 20, fields([ENDPOINT, [" IP Address: ", printHomeAddress, 4]], 20)],
  37: ["DHCPv4-Data", 1, (value, out, depth) => printDhcp(value, out, depth + 1, 1)],
  38: ["DHCPv6-Data", 1, (value, out, depth) => printDhcp(value, out, depth + 1, 2)],
  39: ["DNS-Delegated-Zone", 17, (value, out) => {
    printHomeAddress(value, out.text(" IP-Address: "), 0).text(" ");
    [..."lbs"].forEach((flag, i) => out.text(value.u8(16) & 4 >> i ? flag : "-"));
    return alignUp(printDomain(value, out.text(" "), 17), 4);
  }],
  40: ["Domain-Name", 1, (value, out) => void printDomain(value, out.text(" Domain: "), 0)],
  41: ["Node-Name", 17, (value, out) => {
    const size = value.u8(16);
    if (value.wireLength < 17 + size) return out.invalid();
    printHomeAddress(value, out.text(" IP-Address: "), 0).text(" Name: ");
    if (size > MAX_LABEL) out.invalid();
    else out.text('"').printableToZero(value, 17, size).text('"');
    return alignUp(17 + size, 4);
  }],
  42: ["Managed-PSK", 32, fields([[" PSK: ", bytesOf(32)]], 32)],
  43: ["Prefix-Policy", 1, printPolicy],
};

/** DHCP's options for each size of type field: the name, and whether it holds domains. */
const DHCP_OPTIONS: Record<number, Record<number, [name: string, domains?: true] | undefined>> = {
  1: { 6: ["DNS-server"], 42: ["NTP-server"], 119: ["DNS-search", true] },
  2: { 23: ["DNS-server"], 24: ["DNS-search-list", true], 31: ["SNTP-servers"] },
};

export function printHncp(packet: Reader, out: Sink): void {
  packet.protocol = "hncp";
  printTlvs(packet, out.text("hncp (").dec(packet.wireLength).text(")"), 1);
}

function rangeOf(type: number): string {
  if (type === 0) return "Reserved";
  if (type >= FIRST_UNASSIGNED && type <= LAST_UNASSIGNED) return "Unassigned";
  return type >= FIRST_PRIVATE && type <= LAST_PRIVATE ? "Private use" : "Future use";
}

/** Each `-v` opens one more level, and the third all. Deeper TLVs are only named and counted. */
function printTlvs(rest: Reader, out: Sink, depth: number): void {
  if (depth > MAX_DEPTH) rest.truncated();
  const { verbosity } = rest.options, detailed = verbosity >= Math.min(depth, 3);
  const indent = verbosity > 0 ? "\n" + "\t".repeat(depth) : " ";
  let last = "", repeats = 0, separator = indent;
  const endRun = () => {
    if (repeats === 0) return;
    out.text(separator).text(last);
    if (repeats > 1) out.text(" (x").dec(repeats).text(")");
    separator = ", ";
  };
  for (const tlv = new Tlvs(TLV, rest); tlv.left > 0;) {
    if (detailed) out.text(indent);
    tlv.next();
    const { type, size } = tlv, value = tlv.body();
    value.need(0, size);
    if (!tlv.fits) return out.invalid();
    const [name, minimumSize = 0, print, exact] = KINDS[type] ?? [rangeOf(type)];
    if (detailed) {
      out.text(name);
      if (!print) out.text(": type=").dec(type);
      out.text(" (").dec(TLV_HEADER_SIZE + size).text(")");
      const sound = exact ? size === minimumSize : size >= minimumSize;
      const nestedAt = sound ? print?.(value, out, depth) : out.invalid();
      if (typeof nestedAt === "number") printTlvs(value.from(nestedAt), out, depth + 1);
    } else if (name === last) repeats++;
    else {
      endRun();
      [last, repeats] = [name, 1];
    }
  }
  endRun();
}

function isMapped(value: Reader, at: number): boolean {
  return value.u32(at) === 0 && value.u32(at + 4) === 0 && value.u32(at + 8) === 0xffff;
}

function printHomeAddress(value: Reader, out: Sink, at: number): Sink {
  return isMapped(value, at) ? out.ipv4(value, at + 12) : out.ipv6(value, at);
}

/** Prints a length and its prefix, and gives the aligned offset after them. */
function printHomePrefix(value: Reader, out: Sink, at: number): number | void {
  const bits = value.u8(at), end = at + 1 + prefixSize(bits);
  if (bits > LONGEST_PREFIX || end > value.wireLength) return out.invalid();
  if (bits >= MAPPED_BITS && isMapped(value, at + 1)) {
    printPrefix(out, readPrefix(value, at + 13, bits - MAPPED_BITS), 4, bits - MAPPED_BITS);
  } else printPrefix(out, readPrefix(value, at + 1, bits), 16, bits);
  return alignUp(end, 4);
}

/** Prints an uncompressed domain name, and gives the offset after it. */
function printDomain(value: Reader, out: Sink, start: number): number {
  for (let at = start; at < value.wireLength;) {
    const size = value.u8(at);
    if (size === 0) return at + 1;
    if (at > start) out.text(".");
    if (at + 1 + size > value.wireLength) break;
    out.printableToZero(value, at + 1, size);
    at += 1 + size;
  }
  out.text("[|DNS]");
  return value.wireLength;
}

function printPolicy(value: Reader, out: Sink): void {
  const policy = value.u8(0), size = value.wireLength;
  out.text(" type: ");
  if (policy === INTERNET || policy === RESTRICTIVE) {
    if (size !== 1) out.invalid();
    else out.text(policy === INTERNET ? "Internet connectivity" : "Restrictive assignment");
  } else if (policy <= LONGEST_PREFIX) printHomePrefix(value, out.text("Dest-Prefix: "), 0);
  else if (policy === DOMAIN) printDomain(value, out.text("DNS domain: "), 1);
  else if (policy === OPAQUE) out.text("Opaque UTF-8: ").printableToZero(value, 1, size - 1);
  else out.text("Unknown (").dec(policy).text(")");
}

function printDhcp(rest: Reader, out: Sink, depth: number, fieldSize: number): void {
  const addressSize = fieldSize === 1 ? 4 : 16;
  const tlv = new Tlvs({ typeSize: fieldSize, lengthSize: fieldSize }, rest);
  while (tlv.next()) {
    const { size } = tlv, option = DHCP_OPTIONS[fieldSize][tlv.type], value = tlv.body();
    out.text("\n" + "\t".repeat(depth)).text(option?.[0] ?? "Unknown");
    out.text(" (").dec(2 * fieldSize + size).text(")");
    if (!tlv.fits || (option && !option[1] && size % addressSize !== 0)) return out.invalid();
    for (let at = 0; option && at < size;) {
      out.text(" ");
      if (option[1]) {
        at = printDomain(value, out, at);
        out.text(".");
      } else {
        printAddress(value, out, at, addressSize);
        at += addressSize;
      }
    }
  }
  if (tlv.left > 0) out.invalid();
}
