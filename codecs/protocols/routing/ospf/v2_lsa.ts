// The link state advertisements of OSPF version 2 (RFC 2328 §A.4), with topologies (RFC 4915).

import { printHex } from "../../../text/hex_dump.ts";
import { type BitNames, bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import * as ospf from "./common.ts";
import { OPAQUE_TYPES, printOpaque } from "./opaque.ts";

const LSA_OPTIONS = 2, LSA_TYPE = 3;
const ROUTER = 1, NETWORK = 2, SUMMARY = 3, ASBR_SUMMARY = 4, EXTERNAL = 5, GROUP = 6, NSSA = 7;
const LINK_OPAQUE = 9, AREA_OPAQUE = 10, DOMAIN_OPAQUE = 11;
const LINK_ID = 0, LINK_DATA = 4, LINK_TYPE = 8, TOPOLOGY_COUNT = 9, LINK_SIZE = 12, STUB = 3;
const EXTERNAL_SIZE = 12, FORWARD = 4, TAG = 8, INFINITE = 0xffffff;

export const OPTIONS: BitNames = bitNames({
  0x01: "MultiTopology",
  0x02: "External",
  0x04: "Multicast",
  0x08: "NSSA",
  0x10: "LLS",
  0x20: "Demand Circuit",
  0x40: "Opaque",
  0x80: "Up/Down",
});
const TYPES = names({
  [ROUTER]: "Router",
  [NETWORK]: "Network",
  [SUMMARY]: "Summary",
  [ASBR_SUMMARY]: "ASBR Summary",
  [EXTERNAL]: "External",
  [GROUP]: "Multicast Group",
  [NSSA]: "NSSA",
  [LINK_OPAQUE]: "Link Local Opaque",
  [AREA_OPAQUE]: "Area Local Opaque",
  [DOMAIN_OPAQUE]: "Domain Wide Opaque",
}, "unknown");
const ROUTER_FLAGS = bitNames(
  { 1: "ABR", 2: "ASBR", 4: "Virtual", 8: "Wildcard", 0x10: "Nt", 0x80: "Host" },
);
const LINK_TYPES = names({
  1: "Neighbor Router-ID: ",
  2: "Neighbor Network-ID: ",
  [STUB]: "Stub Network: ",
  4: "Virtual Link: Neighbor Router-ID: ",
}, "Unknown Router Link Type (%u)");
const TOPOLOGIES = names({ 0: "default", 1: "multicast", 2: "management" });
const VERTICES = names(
  { 1: "Router Router-ID ", 2: "Network Designated Router " },
  "unknown VertexType (%u)",
);

const isOpaque = (type: number): boolean => type >= LINK_OPAQUE && type <= DOMAIN_OPAQUE;

/** Prints the type and the identifier at `offset`. Requests have a `colon` after more labels. */
function printIdentity(lsa: Reader, out: Sink, type: number, offset: number, colon: string): void {
  out.name(TYPES, type).text(" LSA (").dec(type).text("), ");
  if (!isOpaque(type)) return void out.text("LSA-ID: ").ipv4(lsa, offset);
  out.text("Opaque-Type").text(colon).text(" ").name(OPAQUE_TYPES, lsa.u8(offset));
  out.text(" LSA (").dec(lsa.u8(offset)).text("), Opaque-ID").text(colon).text(" ");
  out.dec(lsa.u24(offset + 1));
}

export function printRequest(request: Reader, out: Sink): void {
  ospf.printId(request, out, "\n\t  Advertising Router: ", ospf.REQUEST_ROUTER).text(", ");
  printIdentity(request, out, request.u32(0), ospf.REQUEST_ID, ":");
}

/** Prints the header, and says whether its length is possible. */
export function printLsaHeader(lsa: Reader, out: Sink): boolean {
  const length = lsa.u16(ospf.LSA_LENGTH);
  if (length < ospf.LSA_HEADER_SIZE) {
    return stop(out.text("\n\t    Bogus length ").dec(length).text(" < header (20)"));
  }
  ospf.printAdvertiser(lsa, out);
  printIdentity(lsa, out.text("\n\t    "), lsa.u8(LSA_TYPE), ospf.LSA_ID, "");
  out.text("\n\t    Options: [").bits(OPTIONS, lsa.u8(LSA_OPTIONS)).text("]");
  return true;
}

/** Prints a whole advertisement, and gives its size. */
export function printLsa(lsa: Reader, out: Sink): number {
  if (!printLsaHeader(lsa, out)) lsa.truncated();
  const length = lsa.u16(ospf.LSA_LENGTH), type = lsa.u8(LSA_TYPE);
  const body = lsa.from(ospf.LSA_HEADER_SIZE, length - ospf.LSA_HEADER_SIZE);
  const sound = isOpaque(type)
    ? printOpaque(body.from(0), out, lsa.u8(ospf.LSA_ID))
    : printBody(body.from(0), out, type);
  if (sound && lsa.options.verbosity > 1) printHex(body, out, "\n\t    ", 0, body.wireLength);
  return length;
}

/** Prints the body, and says whether it made sense. */
function printBody(body: Reader, out: Sink, type: number): boolean {
  if (type === ROUTER) return printRouter(body, out);
  if (type === GROUP) printGroup(body, out);

  if (type === NETWORK || type === SUMMARY || type === EXTERNAL || type === NSSA) {
    ospf.printId(body, out, "\n\t    Mask ", 0);
  }
  if (type === NETWORK) {
    ospf.printIds(body, out.text("\n\t    Connected Routers:"), "\n\t      ", 4);
  } else if (type === SUMMARY || type === ASBR_SUMMARY) printSummary(body.skip(4), out);
  else if (type === EXTERNAL || type === NSSA) printExternal(body.skip(4), out);
  return true;
}

function printTopology(out: Sink, topology: number): Sink {
  return out.text("\n\t\ttopology ").named(TOPOLOGIES, topology);
}

function printRouter(body: Reader, out: Sink): boolean {
  const flags = body.u8(0);
  out.text("\n\t    Router LSA Options: [").bits(ROUTER_FLAGS, flags).text("]");
  const count = body.u16(2), link = body.skip(4);
  link.need(0, LINK_SIZE);
  for (let i = 0; i < count; i++) {
    link.need(0, LINK_SIZE);
    const type = link.u8(LINK_TYPE), topologies = link.u8(TOPOLOGY_COUNT);
    out.text("\n\t      ").name(LINK_TYPES, type);
    if (!LINK_TYPES.byValue.has(type)) return false;
    out.ipv4(link, LINK_ID).text(type === STUB ? ", Mask: " : ", Interface Address: ");
    out.ipv4(link, LINK_DATA);
    for (let n = 0; n <= topologies; n++) {
      const entry = link.u32(LINK_TYPE + 4 * n);
      printTopology(out, n === 0 ? 0 : entry >>> 24).text(", metric ").dec(entry & 0xffff);
    }
    link.skip(LINK_SIZE + 4 * topologies);
  }
  return true;
}

function printSummary(list: Reader, out: Sink): void {
  for (list.need(0, 4); list.wireLength > 0; list.skip(4)) {
    const entry = list.u32(0);
    printTopology(out, entry >> 24 & 0x7f).text(" metric ").dec(entry & 0xffffff);
  }
}

function printExternal(list: Reader, out: Sink): void {
  for (; list.wireLength > 0; list.skip(EXTERNAL_SIZE)) {
    const entry = list.i32(0), metric = entry & 0xffffff;
    printTopology(out, entry >> 24 & 0x7f).text(entry < 0 ? ", type 2" : ", type 1");
    if (metric === INFINITE) out.text(", metric infinite");
    else out.text(", metric ").dec(metric);
    if (list.u32(FORWARD) !== 0) ospf.printId(list, out, ", forward ", FORWARD);
    if (list.u32(TAG) !== 0) ospf.printId(list, out, ", tag ", TAG);
  }
}

/** Multicast group membership (RFC 1584 §A.3). */
function printGroup(list: Reader, out: Sink): void {
  for (; list.wireLength > 0; list.skip(8)) {
    list.need(0, 8);
    out.text("\n\t    ").name(VERTICES, list.u32(0));
    if (VERTICES.byValue.has(list.u32(0))) out.ipv4(list, 4);
  }
}
