// AES-128 (FIPS 197) and GCM (NIST SP 800-38D), to open QUIC's Initial packets, whose keys are
// public, and for pseudonyms. It does not run in constant time: a program that shares the
// processor's caches could learn a secret key.

import { getI32, setU32 } from "./bytes.ts";

export const AES_BLOCK = 16;
const ROUNDS = 10, COUNTER = 12;

const SBOX = new Uint8Array(256);
/** A byte's share in its column after SubBytes and MixColumns, for the first row. */
const MIXED = new Int32Array(256);

const doubled = (byte: number) => (byte << 1 ^ (byte >> 7) * 0x1b) & 0xff;
const rotateRight = (word: number, bits: number) => word >>> bits | word << 32 - bits;

function fillTables(): void {
  // The powers of 3 are all bytes but 0, and those of opposite exponents are inverses.
  const powers = [1];
  for (let n = 1; n < 255; n++) powers.push(powers[n - 1] ^ doubled(powers[n - 1]));
  SBOX[0] = 0x63;
  for (let n = 0; n < 255; n++) {
    const inverse = powers[(255 - n) % 255];
    const spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
    SBOX[powers[n]] = spread ^ spread >> 8 ^ 0x63;
  }
  SBOX.forEach((s, n) => MIXED[n] = doubled(s) << 24 | s << 16 | s << 8 | doubled(s) ^ s);
}

/** SubBytes and ShiftRows for the column that takes its rows from these four. */
function substituted(a: number, b: number, c: number, d: number): number {
  return SBOX[a >>> 24] << 24 | SBOX[b >> 16 & 255] << 16 | SBOX[c >> 8 & 255] << 8 | SBOX[d & 255];
}

/** The same, with MixColumns. */
function mixed(a: number, b: number, c: number, d: number): number {
  return MIXED[a >>> 24] ^ rotateRight(MIXED[b >> 16 & 255], 8) ^
    rotateRight(MIXED[c >> 8 & 255], 16) ^ rotateRight(MIXED[d & 255], 24);
}

export class Aes128 {
  #keys = new Int32Array(4 * (ROUNDS + 1));
  /** The latest block, before its last round. */
  #state = new Int32Array(4);

  constructor(key: Uint8Array) {
    if (SBOX[0] === 0) fillTables();
    const keys = this.#keys;
    for (let n = 0; n < 4; n++) keys[n] = getI32(key, 4 * n);
    for (let n = 4, constant = 1; n < keys.length; n++) {
      let word = keys[n - 1];
      if (n % 4 === 0) {
        word = rotateRight(substituted(word, word, word, word), 24) ^ constant << 24;
        constant = doubled(constant);
      }
      keys[n] = keys[n - 4] ^ word;
    }
  }

  /** Encrypts the block at `at` into `out`. */
  encrypt(bytes: Uint8Array, at = 0, out: Uint8Array = new Uint8Array(AES_BLOCK)): Uint8Array {
    const keys = this.#keys, state = this.#state, last = 4 * ROUNDS;
    for (let n = 0; n < 4; n++) state[n] = getI32(bytes, at + 4 * n);
    const first = this.firstWord(state), a = state[0], b = state[1], c = state[2], d = state[3];
    setU32(out, 0, first);
    setU32(out, 4, substituted(b, c, d, a) ^ keys[last + 1]);
    setU32(out, 8, substituted(c, d, a, b) ^ keys[last + 2]);
    setU32(out, 12, substituted(d, a, b, c) ^ keys[last + 3]);
    return out;
  }

  /** The first word of the encryption of a block of four words. */
  firstWord(block: Int32Array): number {
    const keys = this.#keys, state = this.#state, last = 4 * ROUNDS;
    let a = block[0] ^ keys[0], b = block[1] ^ keys[1];
    let c = block[2] ^ keys[2], d = block[3] ^ keys[3];
    for (let n = 4; n < last; n += 4) {
      const nextA = mixed(a, b, c, d) ^ keys[n], nextB = mixed(b, c, d, a) ^ keys[n + 1];
      const nextC = mixed(c, d, a, b) ^ keys[n + 2];
      d = mixed(d, a, b, c) ^ keys[n + 3];
      a = nextA;
      b = nextB;
      c = nextC;
    }
    state[0] = a;
    state[1] = b;
    state[2] = c;
    state[3] = d;
    return substituted(a, b, c, d) ^ keys[last];
  }
}

const REDUCTION = 0xe1 << 24, NIBBLES = 32;
/** For each nibble of a block and each of its values, the four words of its product with the key. */
const products = new Int32Array(NIBBLES * 16 * 4);

function fillProducts(hashKey: Uint8Array): void {
  let a = getI32(hashKey, 0), b = getI32(hashKey, 4), c = getI32(hashKey, 8);
  let d = getI32(hashKey, 12);
  for (let row = 0; row < products.length; row += 64) {
    for (let bit = 8; bit > 0; bit >>= 1) {
      // The values with only higher bits are done, and each gains this one.
      for (let from = row; from < row + 64; from += 8 * bit) {
        const to = from + 4 * bit;
        products[to] = products[from] ^ a;
        products[to + 1] = products[from + 1] ^ b;
        products[to + 2] = products[from + 2] ^ c;
        products[to + 3] = products[from + 3] ^ d;
      }
      const carry = -(d & 1) & REDUCTION;
      d = d >>> 1 | c << 31;
      c = c >>> 1 | b << 31;
      b = b >>> 1 | a << 31;
      a = a >>> 1 ^ carry;
    }
  }
}

/** Takes `bytes`, padded to whole blocks, into the GHASH in `sum`. */
function absorb(sum: Uint8Array, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at += AES_BLOCK) {
    let a = 0, b = 0, c = 0, d = 0;
    for (let n = 0; n < AES_BLOCK; n++) {
      const byte = at + n < bytes.length ? sum[n] ^ bytes[at + n] : sum[n];
      const high = 128 * n + 4 * (byte >> 4), low = 128 * n + 64 + 4 * (byte & 15);
      a ^= products[high] ^ products[low];
      b ^= products[high + 1] ^ products[low + 1];
      c ^= products[high + 2] ^ products[low + 2];
      d ^= products[high + 3] ^ products[low + 3];
    }
    setU32(sum, 0, a);
    setU32(sum, 4, b);
    setU32(sum, 8, c);
    setU32(sum, 12, d);
  }
}

/** The plaintext of `sealed`, which ends in its tag, or nothing if that is wrong. */
export function openGcm(
  cipher: Aes128,
  nonce: Uint8Array,
  associated: Uint8Array,
  sealed: Uint8Array,
): Uint8Array | undefined {
  const size = sealed.length - AES_BLOCK;
  if (size < 0) return undefined;
  const block = new Uint8Array(AES_BLOCK), sum = block.slice(), stream = block.slice();
  fillProducts(cipher.encrypt(block, 0, stream));
  absorb(sum, associated);
  absorb(sum, sealed.subarray(0, size));
  setU32(block, 4, 8 * associated.length);
  setU32(block, 12, 8 * size);
  absorb(sum, block);
  block.set(nonce);
  setU32(block, COUNTER, 1);
  cipher.encrypt(block, 0, stream);
  if (sum.some((byte, n) => (byte ^ stream[n]) !== sealed[size + n])) return undefined;
  const plain = new Uint8Array(size);
  for (let at = 0; at < size; at += AES_BLOCK) {
    setU32(block, COUNTER, 2 + at / AES_BLOCK);
    cipher.encrypt(block, 0, stream);
    const count = Math.min(AES_BLOCK, size - at);
    for (let n = 0; n < count; n++) plain[at + n] = sealed[at + n] ^ stream[n];
  }
  return plain;
}
