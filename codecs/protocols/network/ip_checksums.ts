// Verifies and prints the checksums of what IP carries.

import { getU16 } from "../../base/bytes.ts";
import { checksumOf, foldSum, sumBytes } from "../../base/checksum.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ipAddressSize, ipSourceAt } from "./ip_endpoints.ts";

/**
 * Sums `covered` captured bytes with the pseudo-header for a payload of `length` bytes. The result
 * is 0 when the checksum among them is right.
 */
export function pseudoHeaderChecksum(
  packet: Reader,
  protocol: number,
  length: number,
  covered: number = length,
): number {
  const { bytes, at, context: { finalDstAt } } = packet;
  const srcAt = ipSourceAt(packet), size = ipAddressSize(packet);
  let sum = protocol + length;
  for (let i = 0; i < size; i += 2) sum += getU16(bytes, srcAt + i) + getU16(bytes, finalDstAt + i);
  return sumBytes(bytes, at, at + covered, sum) ^ 0xffff;
}

/** Sums `size` captured bytes with no pseudo-header. It is 0 when their checksum is right. */
export function plainChecksum(packet: Reader, offset: number, size: number): number {
  const at = packet.at + offset;
  return checksumOf(sumBytes(packet.bytes, at, at + size));
}

/** The right checksum, from the stored one and a result of the two functions above. */
export function expectedChecksum(stored: number, result: number): number {
  return foldSum(stored + result);
}

/** Prints `[bad udp cksum 0x1234 -> 0x5678!] `, for a `result` that is not 0. */
export function printBadChecksum(out: Sink, name: string, stored: number, result: number): void {
  out.text("[bad ").text(name).text(" cksum 0x").hex(stored, 4).text(" -> 0x");
  out.hex(expectedChecksum(stored, result), 4).text("!] ");
}
