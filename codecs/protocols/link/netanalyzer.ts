// Hilscher's netANALYZER: a header that is not shown, and then an Ethernet frame.

import type { Printer } from "../../text/dispatch.ts";
import { printEthernet } from "./ethernet_print.ts";

const HEADER_SIZE = 4, PREAMBLE_SIZE = 8;

/** Makes the printer of frames that follow `size` bytes that are not shown. */
function prefixed(name: string, size: number): Printer {
  return (packet, out) => {
    packet.protocol = name;
    packet.need(0, size);
    printEthernet(packet.skip(size), out);
  };
}

export const printNetAnalyzer: Printer = prefixed("netanalyzer", HEADER_SIZE);
export const printNetAnalyzerTransparent: Printer = prefixed(
  "netanalyzer_transparent",
  HEADER_SIZE + PREAMBLE_SIZE,
);
