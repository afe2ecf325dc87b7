// The Distance Vector Multicast Routing Protocol (draft-ietf-idmr-dvmrp-v3), inside IGMP.

import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printDuration } from "../common/durations.ts";
import { printFields } from "../common/fields.ts";
import { readAddress } from "../common/prefixes.ts";

const TYPE = 1, MINOR = 6, MAJOR = 7, HEADER_SIZE = 8, LAST_ROUTE = 0x80;
const PROBE = 1, REPORT = 2, NEIGHBORS = 4, NEIGHBORS2 = 6, PRUNE = 7, GRAFT = 8, GRAFT_ACK = 9;
const TYPES = names({
  [PROBE]: " Probe",
  [REPORT]: " Report",
  3: " Ask-neighbors(old)",
  [NEIGHBORS]: " Neighbors(old)",
  5: " Ask-neighbors2",
  [NEIGHBORS2]: " Neighbors2",
  [PRUNE]: " Prune",
  [GRAFT]: " Graft",
  [GRAFT_ACK]: " Graft-ACK",
}, " [type %u]");
const LINK_FLAGS = bitNames(
  [[1, "/tunnel"], [2, "/srcrt"], [0x40, "/querier"], [0x20, "/disabled"], [0x10, "/down"]],
  "",
);

export function printDvmrp(packet: Reader, out: Sink): void {
  packet.protocol = "dvmrp";
  const type = packet.u8(TYPE), body = packet.from(HEADER_SIZE), { verbosity } = packet.options;
  out.name(TYPES, type);
  if (type === PROBE && verbosity > 0) printProbe(body, out);
  else if (type === REPORT && verbosity > 1) printReport(body, out);
  else if (type === NEIGHBORS) printNeighbors(body, out, false);
  else if (type === NEIGHBORS2) {
    printFields(packet, out, [[" (v ", "u8", MAJOR], [".", "u8", MINOR], ["):"]]);
    printNeighbors(body, out, true);
  } else if (type >= PRUNE && type <= GRAFT_ACK) {
    body.need(0, 8);
    printFields(body, out, [[" src ", "ipv4", 0], [" grp ", "ipv4", 4]]);
    if (type !== PRUNE) return;
    out.text(" timer ");
    printDuration(body.u32(8), out);
  }
}

function printProbe(body: Reader, out: Sink): void {
  const detailed = body.options.verbosity > 1;
  printFields(body, out.text(detailed ? "\n\t" : " "), [["genid ", "u32"]]);
  while (detailed && body.skip(4).wireLength > 0) {
    printFields(body, out, [["\n\tneighbor ", "ipv4"]]);
  }
}

function printReport(body: Reader, out: Sink): void {
  while (body.wireLength > 0) {
    // The first byte of a mask is implied, and a route has only the bytes that its mask covers.
    const mask = Uint8Array.of(0xff, body.u8(0), body.u8(1), body.u8(2));
    const width = mask.findLastIndex((byte) => byte !== 0) + 1;
    out.text("\n\tMask ").dottedQuad(mask, 0);
    body.skip(3);
    for (let last = false; !last; body.skip(width + 1)) {
      if (body.wireLength <= width) return out.text("\n\t  [Truncated Report]").invalid();
      const origin = readAddress(body, 0, width), metric = body.u8(width);
      out.text("\n\t  ").dottedQuad(origin, 0).text(" metric ").dec(metric & ~LAST_ROUTE);
      last = (metric & LAST_ROUTE) !== 0;
    }
  }
}

function printNeighbors(body: Reader, out: Sink, hasFlags: boolean): void {
  const size = hasFlags ? 8 : 7;
  while (body.wireLength > 0) {
    const link = body.from(0);
    let count = link.u8(size - 1);
    for (body.skip(size); count > 0; count--, body.skip(4)) {
      if (hasFlags && body.wireLength < 4) return out.text(" [invalid ncount]").invalid();
      out.text(" [").ipv4(link, 0).text(hasFlags ? " -> " : " ->");
      body.need(0, 4);
      out.text(hasFlags ? "" : " ").ipv4(body, 0).text(hasFlags ? " (" : ", (");
      out.dec(link.u8(4)).text("/").dec(link.u8(5));
      if (hasFlags) out.bits(LINK_FLAGS, link.u8(6), "");
      out.text(")]");
    }
  }
}
