// BSD loopback (LINKTYPE_NULL, LINKTYPE_LOOP): an address family, in either byte order.

import { protocolsByNumber } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { BSD_FAMILIES } from "../common/address_families.ts";
import { BSD_IP_FAMILIES } from "./payloads.ts";

const HEADER_SIZE = 4;

const PAYLOADS = protocolsByNumber({ ...BSD_IP_FAMILIES, osi: [7], appletalk: [16], ipx: [23] });

function printHeader(family: number, length: number, packet: Reader, out: Sink): void {
  if (packet.options.quiet) out.name(BSD_FAMILIES, family, "Unknown AF %u");
  else out.text("AF ").named(BSD_FAMILIES, family);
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
