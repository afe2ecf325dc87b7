// CRC-32C, as SCTP has it (RFC 9260 appendix A).

let table: Int32Array | undefined;

function crcOfByte(crc: number): number {
  for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
}

/** The checksum of `bytes[at..end)`, with its bytes in the order that a big-endian field takes. */
export function sctpChecksum(bytes: Uint8Array, at = 0, end: number = bytes.length): number {
  const crcs = table ??= Int32Array.from({ length: 256 }, (_, byte) => crcOfByte(byte));
  let crc = -1;
  for (; at < end; at++) crc = crc >>> 8 ^ crcs[(crc ^ bytes[at]) & 0xff];
  return ~(crc << 24 | (crc & 0xff00) << 8 | crc >>> 8 & 0xff00 | crc >>> 24) >>> 0;
}
