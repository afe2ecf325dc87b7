// Fields that CLNP, ES-IS and IS-IS have in common.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { NLPIDS, printNsap } from "../../common/osi_names.ts";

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
  const second = nonZeroResidue(-sum - first),
    expected = first << 8 | (second === 1 ? MODULUS : second);
  if (expected === stored) out.text(" (correct)");
  else out.text(" (incorrect should be 0x").hex(expected, 4).text(")");
}

function nonZeroResidue(value: number): number {
  return (value % MODULUS + MODULUS) % MODULUS || MODULUS;
}

/** Prints a list of protocol identifiers: `IPv4 (0xcc), IPv6 (0x8e)`. */
export function printProtocolIds(list: Reader, out: Sink): void {
  for (let i = 0; i < list.wireLength; i++) {
    const id = list.u8(i);
    out.name(NLPIDS, id).text(" (0x").hex(id, 2).text(i + 1 < list.wireLength ? "), " : ")");
  }
}

/** Prints the address that follows its length at `offset`, as `opening`, length, `closing`, it. */
export function printCountedNsap(
  packet: Reader,
  out: Sink,
  opening: string,
  offset: number,
  closing = "): ",
): void {
  const size = packet.u8(offset), at = packet.need(offset + 1, size);
  printNsap(out.text(opening).dec(size).text(closing), packet.bytes, at, size);
}
