// BSD loopback (LINKTYPE_NULL, LINKTYPE_LOOP): an address family, in either byte order.

import { type Protocol, protocolNamed } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const HEADER_SIZE = 4;

const FAMILIES: [family: number, name: string, protocol?: string][] = [
  [2, "IPv4", "ipv4"],
  [6, "NS"],
  [7, "ISO", "osi"],
  [16, "Appletalk", "appletalk"],
  [23, "IPX", "ipx"],
  [24, "IPv6", "ipv6"],
  [28, "IPv6", "ipv6"],
  [30, "IPv6", "ipv6"],
];
export const BSD_FAMILY_NAMES = names(FAMILIES.map(([family, name]) => [family, name] as const));
const PAYLOADS = new Map<number, Protocol>();
for (const [family, , name] of FAMILIES) if (name) PAYLOADS.set(family, protocolNamed(name));

function printHeader(family: number, length: number, packet: Reader, out: Sink): void {
  if (packet.options.quiet) out.name(BSD_FAMILY_NAMES, family, "Unknown AF %u");
  else out.text("AF ").name(BSD_FAMILY_NAMES, family).text(" (").dec(family).text(")");
  out.text(", length ").dec(length).text(": ");
}

export function printLoopback(packet: Reader, out: Sink): void {
  packet.protocol = "null";
  const little = packet.u32le(0), family = little > 0xffff ? packet.u32(0) : little;
  const payload = PAYLOADS.get(family);
  if (packet.options.linkHeader || !payload) printHeader(family, packet.wireLength, packet, out);
  packet.skip(HEADER_SIZE).endLinkHeader(0);
  if (payload) payload.print(packet, out);
  else printUnknownPayload(packet, out);
}
