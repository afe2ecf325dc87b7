// MPLS label stacks (RFC 3032).

import { type Protocol, protocolNamed } from "../../text/dispatch.ts";
import { dumpsUnknownPayloads, printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printInvalid } from "../common/faults.ts";
import { startsIp, startsOsi } from "./payloads.ts";

const ENTRY_SIZE = 4, BOTTOM = 0x100, FIRST_FREE_LABEL = 16;
const IPV4_NULL = 0, IPV6_NULL = 2, IMPLICIT_NULL = 3;

const RESERVED_LABELS = names({
  [IPV4_NULL]: "IPv4 explicit NULL",
  1: "router alert",
  [IPV6_NULL]: "IPv6 explicit NULL",
  [IMPLICIT_NULL]: "implicit NULL",
}, "rsvd");
const IPV4 = protocolNamed("ipv4"), IPV6 = protocolNamed("ipv6"), OSI = protocolNamed("osi");

/** Only the reserved labels say what they carry. For the others, the first byte is the clue. */
function guessPayload(label: number, packet: Reader): Protocol | undefined {
  if (label === IPV4_NULL || label === IMPLICIT_NULL) return IPV4;
  if (label === IPV6_NULL) return IPV6;
  if (packet.wireLength < 1) return undefined;
  const first = packet.u8(0);
  if (startsIp(first)) return first >> 4 === 6 ? IPV6 : IPV4;
  return startsOsi(first) ? OSI : undefined;
}

/** Prints what follows the label of an entry: `, tc 0, [S], ttl 64`. */
export function printLabelFields(entry: number, out: Sink): Sink {
  out.text(", tc ").dec(entry >> 9 & 7).text(entry & BOTTOM ? ", [S], ttl " : ", ttl ");
  return out.dec(entry & 0xff);
}

export function printMpls(packet: Reader, out: Sink): void {
  const verbose = packet.options.verbosity > 0;
  packet.protocol = "mpls";
  out.text("MPLS");
  let entry = 0;
  for (let depth = 0; !(entry & BOTTOM); depth++, packet.skip(ENTRY_SIZE)) {
    if (packet.wireLength < ENTRY_SIZE) return printInvalid(packet, out);
    entry = packet.i32(0);
    out.text(depth > 0 && verbose ? "\n\t(label " : " (label ").dec(entry >>> 12);
    if (verbose && entry >>> 12 < FIRST_FREE_LABEL) {
      out.text(" (").name(RESERVED_LABELS, entry >>> 12).text(")");
    }
    printLabelFields(entry, out).text(")");
  }

  const payload = guessPayload(entry >>> 12, packet);
  if (payload) payload.print(packet, out.text(verbose ? "\n\t" : " "));
  else if (dumpsUnknownPayloads(packet)) {
    printUnknownPayload(packet, out);
    packet.need(0, packet.wireLength);
  }
}
