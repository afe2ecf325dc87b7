// CRC-32C, as SCTP has it (RFC 9260 appendix A).

import { CRC_32C } from "./crc.ts";

/** The checksum of `bytes[at..end)`, with its bytes in the order that a big-endian field takes. */
export function sctpChecksum(bytes: Uint8Array, at = 0, end: number = bytes.length): number {
  const crc = CRC_32C.of(bytes, at, end);
  return (crc << 24 | (crc & 0xff00) << 8 | crc >>> 8 & 0xff00 | crc >>> 24) >>> 0;
}
