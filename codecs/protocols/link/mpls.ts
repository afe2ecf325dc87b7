// MPLS label stacks (RFC 3032).

import { type Protocol, protocolNamed } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { startsIp } from "./link_header.ts";

const ENTRY_SIZE = 4, BOTTOM = 0x100, FIRST_FREE_LABEL = 16;

const RESERVED_LABELS = names({
  0: "IPv4 explicit NULL",
  1: "router alert",
  2: "IPv6 explicit NULL",
  3: "implicit NULL",
}, "rsvd");
const IPV4 = protocolNamed("ipv4"), IPV6 = protocolNamed("ipv6"), OSI = protocolNamed("osi");

/** Only the reserved labels say what they carry. For the others, the first byte is the clue. */
function guessPayload(label: number, packet: Reader): Protocol | undefined {
  if (label === 0 || label === 3) return IPV4;
  if (label === 2) return IPV6;
  if (packet.wireLength < 1) return undefined;
  const first = packet.u8(0);
  if (startsIp(first)) return first >> 4 === 6 ? IPV6 : IPV4;
  return first >= 0x81 && first <= 0x83 ? OSI : undefined;
}

export function printMpls(packet: Reader, out: Sink): void {
  const verbose = packet.options.verbosity > 0;
  packet.protocol = "mpls";
  out.text("MPLS");
  let entry = 0;
  for (let depth = 0; !(entry & BOTTOM); depth++, packet.skip(ENTRY_SIZE)) {
    if (packet.wireLength < ENTRY_SIZE) {
      out.invalid();
      return void packet.need(0, packet.wireLength);
    }
    entry = packet.i32(0);
    out.text(depth > 0 && verbose ? "\n\t(label " : " (label ").dec(entry >>> 12);
    if (verbose && entry >>> 12 < FIRST_FREE_LABEL) {
      out.text(" (").name(RESERVED_LABELS, entry >>> 12).text(")");
    }
    out.text(", tc ").dec(entry >> 9 & 7).text(entry & BOTTOM ? ", [S], ttl " : ", ttl ");
    out.dec(entry & 0xff).text(")");
  }

  const payload = guessPayload(entry >>> 12, packet);
  if (payload) payload.print(packet, out.text(verbose ? "\n\t" : " "));
  else {
    const { length } = out;
    printUnknownPayload(packet, out);
    if (out.length > length) packet.need(0, packet.wireLength);
  }
}
