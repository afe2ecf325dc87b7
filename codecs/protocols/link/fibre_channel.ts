// IP over Fibre Channel (RFC 2625).

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNotedMacs } from "./ethernet_print.ts";
import { noteMacs, skipLinkHeader } from "./link_header.ts";

const DST = 2, SRC = 10, HEADER_SIZE = 16;
const LLC = protocolNamed("llc");

export function printFibreChannel(packet: Reader, out: Sink): void {
  packet.protocol = "ipfc";
  packet.need(0, HEADER_SIZE);
  noteMacs(packet, SRC, DST);
  if (packet.options.linkHeader) {
    printNotedMacs(packet, out).text(", length ").dec(packet.wireLength).text(": ");
  }
  LLC.print(skipLinkHeader(packet, HEADER_SIZE), out);
}
