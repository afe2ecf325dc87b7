// The link state advertisements of OSPF version 3 (RFC 5340 §A.4).

import { alignUp } from "../../../base/bytes.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { type BitNames, bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { IPV6_ADDRESS_SIZE, prefixSize, printPrefix, readAddress } from "../../common/prefixes.ts";
import * as ospf from "./common.ts";

const LSA_TYPE = 2, FUNCTION_CODE = 0x1fff, TRANSITIVE = 0x8000;
const LINK_TYPE = 0, LINK_METRIC = 2, INTERFACE = 4, NEIGHBOR_INTERFACE = 8, NEIGHBOR = 12;
const LINK_SIZE = 16;
const PREFIX_LENGTH = 0, PREFIX_OPTIONS = 1, PREFIX_METRIC = 2, PREFIX = 4;
const HAS_FORWARD = 2, HAS_TAG = 1;

export const OPTIONS: BitNames = bitNames({
  0x001: "V6",
  0x002: "External",
  0x004: "Deprecated",
  0x008: "NSSA",
  0x010: "Router",
  0x020: "Demand Circuit",
  0x100: "AFs Support",
  0x200: "LLS",
  0x400: "Authentication Trailer",
});
const FUNCTIONS = names({
  1: "Router",
  2: "Network",
  3: "Inter-Area Prefix",
  4: "Inter-Area Router",
  5: "External",
  6: "Deprecated",
  7: "NSSA",
  8: "Link",
  9: "Intra-Area Prefix",
  10: "Intra-Area TE",
  11: "Grace",
  12: "Router Information",
  13: "Inter-AS-TE",
  14: "Layer 1 VPN",
});
const SCOPES = names({ 0: "Link Local", 1: "Area Local", 2: "Domain Wide" });
const ROUTER_FLAGS = bitNames(
  { 1: "ABR", 2: "External", 4: "Virtual-Link Endpoint", 8: "Deprecated", 16: "NSSA Translator" },
);
const LINK_TYPES = names(
  { 1: "Neighbor Router-ID ", 2: "Neighbor Network-ID ", 4: "Virtual Link: Neighbor Router-ID " },
  "Unknown Router Links Type 0x%02x",
);
const PREFIX_OPTION_NAMES = bitNames(
  { 1: "No Unicast", 2: "Local address", 4: "Deprecated", 8: "Propagate", 16: "Down", 32: "N-bit" },
);
/** A tcpdump quirk: it looks for the type of metric where version 2 has it. */
const EXTERNAL_FLAGS = bitNames([
  [0x80, "External Type 2"],
  [HAS_FORWARD, "Forwarding"],
  [HAS_TAG, "Tag"],
]);

/** By the whole type, scope included. */
const BODIES: Record<number, ((body: Reader, out: Sink) => void) | undefined> = {
  0x2001: printRouter,
  0x2002: printNetwork,
  0x2003: printInterAreaPrefix,
  0x4005: printExternal,
  0x0008: printLink,
  0x2009: printIntraAreaPrefix,
};

/** Prints the type and identifier, which a header, a request and a reference have alike. */
export function printIdentity(lsa: Reader, out: Sink): void {
  lsa.need(ospf.LSA_ID, 4);
  const type = lsa.u16(LSA_TYPE), code = type & FUNCTION_CODE;
  out.text("\n\t    ").name(FUNCTIONS, code).text(" LSA (").dec(code).text("), ");
  out.name(SCOPES, type >> 13 & 3).text(type & TRANSITIVE ? " Scope, transitive" : " Scope");
  ospf.printId(lsa, out, ", LSA-ID ", ospf.LSA_ID);
}

export function printLsaHeader(lsa: Reader, out: Sink): void {
  needWithin(lsa, ospf.LSA_HEADER_SIZE);
  ospf.printAdvertiser(lsa, out);
  printIdentity(lsa, out);
}

/** Prints a whole advertisement, and gives its size. */
export function printLsa(lsa: Reader, out: Sink): number {
  printLsaHeader(lsa, out);
  const length = lsa.u16(ospf.LSA_LENGTH), print = BODIES[lsa.u16(LSA_TYPE)];
  if (length < ospf.LSA_HEADER_SIZE || length > lsa.wireLength) lsa.truncated();
  const body = lsa.from(ospf.LSA_HEADER_SIZE, length - ospf.LSA_HEADER_SIZE);
  if (print) print(body, out);
  else printHex(body, out, "\n\t      ", 0, body.wireLength);
  return length;
}

/** Ends the packet as truncated unless both the advertisement and the capture hold `size` bytes. */
function needWithin(body: Reader, size: number): void {
  if (body.wireLength < size) body.truncated();
  body.need(0, size);
}

function printOptions(body: Reader, out: Sink): Sink {
  needWithin(body, 4);
  return out.text("\n\t      Options [").bits(OPTIONS, body.u32(0)).text("]");
}

function printRouter(body: Reader, out: Sink): void {
  printOptions(body, out).text(", RLA-Flags [").bits(ROUTER_FLAGS, body.u8(0)).text("]");
  for (const link = body.skip(4); link.wireLength > 0; link.skip(LINK_SIZE)) {
    needWithin(link, LINK_SIZE);
    out.text("\n\t      ").name(LINK_TYPES, link.u8(LINK_TYPE));
    if (!LINK_TYPES.byValue.has(link.u8(LINK_TYPE))) return;
    out.ipv4(link, NEIGHBOR);
    out.text("\n\t      Neighbor Interface-ID ").ipv4(link, NEIGHBOR_INTERFACE);
    out.text(", Interface ").ipv4(link, INTERFACE).text(", metric ").dec(link.u16(LINK_METRIC));
  }
}

function printNetwork(body: Reader, out: Sink): void {
  ospf.printIds(body, printOptions(body, out).text("\n\t      Connected Routers:"), "\n\t\t", 4);
}

function printInterAreaPrefix(body: Reader, out: Sink): void {
  needWithin(body, 4);
  out.text(", metric ").dec(body.u24(1));
  for (body.skip(4); body.wireLength > 0;) takePrefix(body, out);
}

function printExternal(body: Reader, out: Sink): void {
  needWithin(body, 4);
  const flags = body.u8(0);
  out.text("\n\t     Flags [").bits(EXTERNAL_FLAGS, flags).text("] metric ").dec(body.u24(1));
  takePrefix(body.skip(4), out);
  if (flags & HAS_FORWARD) {
    needWithin(body, 16);
    out.text(" forward ").ipv6(body, 0);
    body.skip(16);
  }
  if (flags & HAS_TAG) {
    needWithin(body, 4);
    out.text(" tag ").ipv4(body, 0);
  }
}

function printLink(body: Reader, out: Sink): void {
  printOptions(body, out);
  needWithin(body, 24);
  const count = body.u32(20);
  out.text("\n\t      Priority ").dec(body.u8(0)).text(", Link-local address ").ipv6(body, 4);
  printPrefixes(body.skip(24), out.text(", "), count);
}

function printIntraAreaPrefix(body: Reader, out: Sink): void {
  needWithin(body, 12);
  printIdentity(body, out);
  const count = body.u16(0);
  printPrefixes(body.skip(12), out.text("\n\t      "), count);
}

function printPrefixes(list: Reader, out: Sink, count: number): void {
  out.text("Prefixes ").dec(count).text(":");
  for (let i = 0; i < count; i++) takePrefix(list, out);
}

/** Prints a prefix, which is padded to whole words, and moves past it. */
function takePrefix(list: Reader, out: Sink): void {
  needWithin(list, PREFIX);
  const bits = list.u8(PREFIX_LENGTH), options = list.u8(PREFIX_OPTIONS);
  const size = alignUp(prefixSize(bits), 4);
  if (bits > 128) {
    out.text(" bogus prefixlen /").dec(bits);
    list.truncated();
  }
  needWithin(list, PREFIX + size);
  printPrefix(out.text("\n\t\t"), readAddress(list, PREFIX, size), IPV6_ADDRESS_SIZE, bits);
  if (options !== 0) out.text(", Options [").bits(PREFIX_OPTION_NAMES, options).text("]");
  out.text(", metric ").dec(list.u16(PREFIX_METRIC));
  list.skip(PREFIX + size);
}
