// OSI's protocol identifiers and addresses.

import { type Names, names } from "../../text/names.ts";
import type { Sink } from "../../text/sink.ts";

/** Network layer protocol identifiers (ISO/IEC TR 9577). */
export const NLPIDS: Names = names({
  0x00: "NULL",
  0x08: "Q.933",
  0x09: "LMI",
  0x80: "SNAP",
  0x81: "CLNP",
  0x82: "ES-IS",
  0x83: "IS-IS",
  0x84: "CONS",
  0x85: "IDRP",
  0x8a: "X25 ES-IS",
  0x8e: "IPv6",
  0xb1: "FRF.15",
  0xc1: "ISIS_SPB",
  0xcc: "IPv4",
  0xcf: "PPP",
}, "unknown");

const MAX_NSAP_SIZE = 20;

/** Prints a network service access point of `size` bytes, known to be there: `49.0001.02`. */
export function printNsap(out: Sink, bytes: Uint8Array, at: number, size: number): Sink {
  if (size < 1 || size > MAX_NSAP_SIZE) return out.text("isonsap_string: illegal length");
  for (let i = 0; i < size; i++) out.text(i & 1 ? "." : "").hex(bytes[at + i], 2);
  return out;
}
