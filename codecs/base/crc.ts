// The reflected CRCs of links and of SCTP. Packets store them least significant byte first.

const SLICES = 4;

export class Crc {
  /** In bytes. */
  readonly size: number;
  #polynomial: number;
  #ones: number;
  #table: Int32Array | undefined;

  constructor(size: 2 | 4, reflectedPolynomial: number) {
    this.size = size;
    this.#polynomial = reflectedPolynomial;
    this.#ones = -1 >>> 32 - 8 * size | 0;
  }

  /** The CRC of `bytes[at..end)`, as a signed integer. `before` is that of what came before them. */
  of(bytes: Uint8Array, at: number, end: number, before = 0): number {
    const table = this.#table ??= this.#makeTable();
    let crc = before ^ this.#ones;
    for (; at + SLICES <= end; at += SLICES) {
      crc = table[0x300 | (crc ^ bytes[at]) & 0xff] ^
        table[0x200 | (crc >>> 8 ^ bytes[at + 1]) & 0xff] ^
        table[0x100 | (crc >>> 16 ^ bytes[at + 2]) & 0xff] ^ table[crc >>> 24 ^ bytes[at + 3]];
    }
    for (; at < end; at++) crc = crc >>> 8 ^ table[(crc ^ bytes[at]) & 0xff];
    return crc ^ this.#ones;
  }

  /** How two CRCs that differ by `difference` differ after the same `count` bytes, whatever they are. */
  differenceAfter(difference: number, count: number): number {
    const table = this.#table ??= this.#makeTable();
    for (let n = 0; n < count; n++) difference = difference >>> 8 ^ table[difference & 0xff];
    return difference;
  }

  /** Entry 256 × n + b is for the byte b and then n zeros. */
  #makeTable(): Int32Array {
    const table = new Int32Array(256 * SLICES);
    for (let n = 0; n < table.length; n++) {
      let crc = n < 256 ? n : table[n - 256];
      for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? this.#polynomial : 0);
      table[n] = crc;
    }
    return table;
  }
}

/** Of Ethernet and 802.11 (IEEE 802.3 §3.2.9). */
export const CRC_32: Crc = new Crc(4, 0xedb88320);
/** Of SCTP (RFC 9260 appendix A). */
export const CRC_32C: Crc = new Crc(4, 0x82f63b78);
/** Of HDLC and PPP (RFC 1662 §C.2). */
export const CRC_16: Crc = new Crc(2, 0x8408);
