// The checksum of CLNP, ES-IS and IS-IS.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

const MODULUS = 255;

/** Prints the verdict on the Fletcher checksum at `offset` in `size` bytes (ISO 8473 annex C). */
export function printChecksumVerdict(
  packet: Reader,
  out: Sink,
  offset: number,
  size: number,
): void {
  const stored = packet.u16(offset);
  if (stored === 0 || offset > size || !packet.has(0, size)) return void out.text(" (unverified)");
  let sum = 0, weighted = 0;
  for (let i = 0; i < size; i++) {
    if (i !== offset && i !== offset + 1) sum = (sum + packet.bytes[packet.at + i]) % MODULUS;
    weighted = (weighted + sum) % MODULUS;
  }
  const first = nonZeroResidue((size - offset - 1) * sum - weighted);
  // Where the second byte should be 1, tcpdump says 255.
  const second = nonZeroResidue(-sum - first);
  const expected = first << 8 | (second === 1 ? MODULUS : second);
  if (expected === stored) out.text(" (correct)");
  else out.text(" (incorrect should be 0x").hex(expected, 4).text(")");
}

function nonZeroResidue(value: number): number {
  return (value % MODULUS + MODULUS) % MODULUS || MODULUS;
}
