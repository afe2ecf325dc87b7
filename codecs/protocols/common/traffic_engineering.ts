// What OSPF, IS-IS, RSVP and LMP share: GMPLS (RFC 3471, RFC 4202) and DiffServ-TE (RFC 4124).

import { type BitNames, bitNames, type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** A link states a bandwidth for each of these. */
export const PRIORITIES = 8;

export const SWITCHING_CAPABILITIES: Names = names({
  1: "Packet-Switch Capable-1",
  2: "Packet-Switch Capable-2",
  3: "Packet-Switch Capable-3",
  4: "Packet-Switch Capable-4",
  51: "Layer-2 Switch Capable",
  100: "Time-Division-Multiplex",
  150: "Lambda-Switch Capable",
  200: "Fiber-Switch Capable",
});

export const LSP_ENCODINGS: Names = names({
  1: "Packet",
  2: "Ethernet V2/DIX",
  3: "ANSI/ETSI PDH",
  4: "Reserved",
  5: "SDH ITU-T G.707/SONET ANSI T1.105",
  6: "Reserved",
  7: "Digital Wrapper",
  8: "Lambda (photonic)",
  9: "Fiber",
  10: "Reserved",
  11: "FiberChannel",
});

export const LINK_PROTECTIONS: BitNames = bitNames({
  0x01: "Extra Traffic",
  0x02: "Unprotected",
  0x04: "Shared",
  0x08: "Dedicated 1:1",
  0x10: "Dedicated 1+1",
  0x20: "Enhanced",
  0x40: "Reserved",
  0x80: "Reserved",
});

export const BANDWIDTH_MODELS: Names = names({
  0: "Russian dolls",
  1: "Maximum allocation",
  254: "Maximum allocation with E-LSP support",
}, "unknown");

/** Prints `label`, then a float of bytes a second as `1.000 Mbps`; on a cut, neither. */
export function printMbps(packet: Reader, out: Sink, label: string, offset: number): void {
  const megabits = Math.fround(Math.fround(packet.f32(offset) * 8) / 1e6);
  const negativeNan = Number.isNaN(megabits) && packet.i32(offset) < 0;
  out.text(label).text(negativeNan ? "-" : "").fixed(megabits, 3).text(" Mbps");
}

/** Prints `count` bandwidths, each after `label` and its number. */
export function printBandwidths(
  packet: Reader,
  out: Sink,
  label: string,
  offset: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) {
    packet.need(offset + 4 * i, 4);
    printMbps(packet, out.text(label).dec(i), ": ", offset + 4 * i);
  }
}
