// Numbers as ASCII. Each writer may spill up to 4 bytes past the position that it returns.

const ZERO = 0x30;

/** The four decimal digits of 0 to 9999, first digit in the low byte. */
const QUADS = new Int32Array(10000);
for (let a = 0, n = 0; a < 10; a++) {
  for (let b = 0; b < 10; b++) {
    for (let c = 0; c < 10; c++) {
      for (let d = 0; d < 10; d++) QUADS[n++] = 0x30303030 | a | b << 8 | c << 16 | d << 24;
    }
  }
}

/** Both hex digits of each byte, the first in the low half. */
export const HEX_PAIRS: Uint16Array = new Uint16Array(256);
/** Each byte in decimal and then a dot, and the size of that. */
const OCTETS = new Int32Array(256), OCTET_SIZES = new Uint8Array(256);
for (let byte = 0; byte < 256; byte++) {
  const digits = "0123456789abcdef", size = byte < 10 ? 1 : byte < 100 ? 2 : 3;
  HEX_PAIRS[byte] = digits.charCodeAt(byte >> 4) | digits.charCodeAt(byte & 15) << 8;
  OCTETS[byte] = QUADS[byte] >> (4 - size << 3) | 0x2e << (size << 3);
  OCTET_SIZES[byte] = size + 1;
}

/** Writes 0 to 9999. */
export function writeShort(view: DataView, at: number, value: number): number {
  const size = 1 + (9 - value >>> 31) + (99 - value >>> 31) + (999 - value >>> 31);
  view.setInt32(at, QUADS[value] >> (4 - size << 3), true);
  return at + size;
}

/** Writes 0 to 65535, with no branch: ports and windows fall on either side of 10000 at random. */
export function writeU16(view: DataView, at: number, value: number): number {
  const upper = value / 1e4 | 0;
  const size = 1 + (9 - value >>> 31) + (99 - value >>> 31) + (999 - value >>> 31);
  view.setUint8(at, ZERO + upper);
  at += 9999 - value >>> 31;
  view.setInt32(at, QUADS[value - upper * 1e4] >> (4 - size << 3), true);
  return at + size;
}

/** Writes 32 bits as an unsigned number. */
export function writeUnsigned(view: DataView, at: number, bits: number): number {
  const upper = (bits >>> 0) / 1e4 >>> 0, low = bits - Math.imul(upper, 1e4) | 0;
  // All ones for up to four digits. A branch on that is a guess for relative sequence numbers.
  const isShort = upper - 1 >> 31;
  if (upper < 1e4) at = writeShort(view, at, upper | low & isShort);
  else {
    const top = upper / 1e4 | 0;
    at = writeShort(view, at, top);
    view.setInt32(at, QUADS[upper - top * 1e4], true);
    at += 4;
  }
  view.setInt32(at, QUADS[low], true);
  return at + (4 & ~isShort);
}

/** Writes 0 to 999999 with leading zeros. */
export function writeSixDigits(view: DataView, at: number, value: number): number {
  const upper = value / 1e4 | 0;
  view.setInt32(at, QUADS[upper] >> 16, true);
  view.setInt32(at + 2, QUADS[value - upper * 1e4], true);
  return at + 6;
}

/** Writes 16 bits in hex, with `size` digits. */
export function writeShortHex(view: DataView, at: number, value: number, size: number): number {
  const digits = HEX_PAIRS[value >> 8] | HEX_PAIRS[value & 0xff] << 16;
  view.setInt32(at, digits >> (4 - size << 3), true);
  return at + size;
}

/** Writes a byte in decimal, and a dot. */
export function writeOctet(view: DataView, at: number, byte: number): number {
  view.setInt32(at, OCTETS[byte], true);
  return at + OCTET_SIZES[byte];
}
