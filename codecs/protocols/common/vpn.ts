// What BGP, LDP and LSP ping share to name a VPN.

import { type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

export const DISTINGUISHER_SIZE = 8;
const BY_AS = 0, BY_ADDRESS = 1, BY_WIDE_AS = 2;

/** Layer 2 VPN encapsulation types (RFC 6624 §3). */
export const L2VPN_ENCAPSULATIONS: Names = names({
  0: "Reserved",
  1: "Frame Relay",
  2: "ATM AAL5 SDU VCC transport",
  3: "ATM transparent cell transport",
  4: "Ethernet (VLAN) Tagged Mode",
  5: "Ethernet Raw Mode",
  6: "Cisco HDLC",
  7: "PPP",
  8: "SONET/SDH Circuit Emulation Service over MPLS",
  9: "ATM n-to-one VCC cell transport",
  10: "ATM n-to-one VPC cell transport",
  11: "IP layer 2 transport",
  15: "Frame Relay Port mode",
  17: "Structure-agnostic E1 over packet",
  18: "Structure-agnostic T1 (DS1) over packet",
  19: "VPLS",
  20: "Structure-agnostic T3 (DS3) over packet",
  21: "Nx64kbit/s Basic Service using Structure-aware",
  25: "Frame Relay DLCI",
  40: "Structure-agnostic E3 over packet",
  41: "Octet-aligned playload for Structure-agnostic DS1 circuits",
  42: "E1 Nx64kbit/s with CAS using Structure-aware",
  43: "DS1 (ESF) Nx64kbit/s with CAS using Structure-aware",
  44: "DS1 (SF) Nx64kbit/s with CAS using Structure-aware",
}, "unknown");

/** Prints an autonomous system's number, with `-b` in the dotted form of RFC 5396. */
export function printAsNumber(packet: Reader, out: Sink, number: number): Sink {
  if (!packet.options.asDot || number <= 0xffff) return out.dec(number);
  return out.dec(number >>> 16).text(".").dec(number & 0xffff);
}

/** Prints `label` and a route distinguisher (RFC 4364 §4.2); on a cut, neither. */
export function printRouteDistinguisher(
  packet: Reader,
  out: Sink,
  label: string,
  offset: number,
): Sink {
  const type = packet.u16(offset), { bytes } = packet;
  if (type > BY_WIDE_AS) return out.text(label).text("unknown RD format");
  const at = packet.need(offset, DISTINGUISHER_SIZE), last = packet.u16(offset + 6);
  out.text(label);
  if (type === BY_AS) {
    out.dec(packet.u16(offset + 2)).text(":").dec(packet.u32(offset + 4));
    return out.text(" (= ").dottedQuad(bytes, at + 4).text(")");
  }
  if (type === BY_ADDRESS) return out.dottedQuad(bytes, at + 2).text(":").dec(last);
  printAsNumber(packet, out, packet.u32(offset + 2)).text(":").dec(last);
  return out.text(" (").dottedQuad(bytes, at + 2).text(":").dec(last).text(")");
}
