// SHA-1 (RFC 3174) of a short message. A call into node:crypto costs as much as all else of a flow.

import { getI32, setU32 } from "./bytes.ts";

export const SHA1_SIZE = 20;
const BLOCK_SIZE = 64, END_MARK = 0x80, ROUNDS = 80;
const START = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0);
const CONSTANTS = Int32Array.of(0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6);

const block = new Uint8Array(BLOCK_SIZE), schedule = new Int32Array(ROUNDS);

function rotate(word: number, bits: number): number {
  return word << bits | word >>> 32 - bits;
}

/** Writes the digest of the first `size` bytes, which fit one block: at most 55. */
export function shortSha1(message: Uint8Array, size: number, digest: Uint8Array): void {
  for (let n = 0; n < BLOCK_SIZE; n++) block[n] = n < size ? message[n] : 0;
  block[size] = END_MARK;
  setU32(block, BLOCK_SIZE - 4, 8 * size);
  const w = schedule;
  for (let t = 0; t < 16; t++) w[t] = getI32(block, 4 * t);
  for (let t = 16; t < ROUNDS; t++) w[t] = rotate(w[t - 3] ^ w[t - 8] ^ w[t - 14] ^ w[t - 16], 1);
  let a = START[0], b = START[1], c = START[2], d = START[3], e = START[4];
  for (let t = 0; t < ROUNDS; t++) {
    const stage = t / 20 | 0;
    const mixed = stage === 0 ? b & c | ~b & d : stage === 2 ? b & c | b & d | c & d : b ^ c ^ d;
    const next = rotate(a, 5) + mixed + e + w[t] + CONSTANTS[stage] | 0;
    e = d;
    d = c;
    c = rotate(b, 30);
    b = a;
    a = next;
  }
  setU32(digest, 0, START[0] + a | 0);
  setU32(digest, 4, START[1] + b | 0);
  setU32(digest, 8, START[2] + c | 0);
  setU32(digest, 12, START[3] + d | 0);
  setU32(digest, 16, START[4] + e | 0);
}
