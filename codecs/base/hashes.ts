// MD5 and SHA-256, for fingerprints and QUIC's public keys. Codecs are synchronous and run in any
// engine, which rules out WebCrypto, `node:crypto` and a package loaded on demand.

import { concatBytes, getI32, getU32le, setU32 } from "./bytes.ts";

const BLOCK = 64, LENGTH_SIZE = 8;
const words = new Int32Array(64), padded = new Uint8Array(2 * BLOCK);

type Compress = (state: Int32Array, bytes: Uint8Array, at: number) => void;

/** Runs `compress` over the message and its padding, which both hashes share but for byte order. */
function hash(
  message: Uint8Array,
  state: Int32Array,
  compress: Compress,
  littleEndian: boolean,
): Uint8Array {
  const left = message.length % BLOCK, whole = message.length - left;
  for (let at = 0; at < whole; at += BLOCK) compress(state, message, at);
  const size = left + LENGTH_SIZE < BLOCK ? BLOCK : 2 * BLOCK;
  padded.fill(0);
  for (let n = 0; n < left; n++) padded[n] = message[whole + n];
  padded[left] = 0x80;
  for (let n = 0, bits = 8 * message.length; bits > 0; n++, bits = Math.floor(bits / 256)) {
    padded[littleEndian ? size - LENGTH_SIZE + n : size - 1 - n] = bits;
  }
  for (let at = 0; at < size; at += BLOCK) compress(state, padded, at);
  const digest = new Uint8Array(4 * state.length);
  for (let n = 0; n < state.length; n++) {
    setU32(digest, 4 * n, state[n]);
    if (littleEndian) setU32(digest, 4 * n, getU32le(digest, 4 * n));
  }
  return digest;
}

const rotateRight = (word: number, bits: number) => word >>> bits | word << 32 - bits;

// RFC 1321 §3.3 and §3.4.
const MD5_START = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
const MD5_SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const MD5_SINES = words.map((_, n) => Math.abs(Math.sin(n + 1)) * 2 ** 32);

function compressMd5(state: Int32Array, bytes: Uint8Array, at: number): void {
  for (let n = 0; n < 16; n++) words[n] = getU32le(bytes, at + 4 * n);
  let a = state[0], b = state[1], c = state[2], d = state[3];
  for (let n = 0; n < 64; n++) {
    let mixed: number;
    if (n < 16) mixed = (b & c | ~b & d) + words[n];
    else if (n < 32) mixed = (d & b | ~d & c) + words[5 * n + 1 & 15];
    else if (n < 48) mixed = (b ^ c ^ d) + words[3 * n + 5 & 15];
    else mixed = (c ^ (b | ~d)) + words[7 * n & 15];
    const sum = a + mixed + MD5_SINES[n] | 0;
    a = d;
    d = c;
    c = b;
    b = b + rotateRight(sum, 32 - MD5_SHIFTS[n >> 4 << 2 | n & 3]) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}

export function md5(message: Uint8Array): Uint8Array {
  return hash(message, MD5_START.slice(), compressMd5, true);
}

// The fractions of the roots of the first primes (FIPS 180-4 §4.2.2 and §5.3.3).
const primes: number[] = [];
for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n);
const SHA_START = Int32Array.from(primes.slice(0, 8), (prime) => Math.sqrt(prime) % 1 * 2 ** 32);
const SHA_ROUNDS = Int32Array.from(primes, (prime) => Math.cbrt(prime) % 1 * 2 ** 32);

function compressSha256(state: Int32Array, bytes: Uint8Array, at: number): void {
  for (let n = 0; n < 16; n++) words[n] = getI32(bytes, at + 4 * n);
  for (let n = 16; n < 64; n++) {
    const far = words[n - 15], near = words[n - 2];
    const s0 = rotateRight(far, 7) ^ rotateRight(far, 18) ^ far >>> 3;
    const s1 = rotateRight(near, 17) ^ rotateRight(near, 19) ^ near >>> 10;
    words[n] = words[n - 16] + s0 + words[n - 7] + s1;
  }
  let a = state[0], b = state[1], c = state[2], d = state[3];
  let e = state[4], f = state[5], g = state[6], h = state[7];
  for (let n = 0; n < 64; n++) {
    const s0 = rotateRight(a, 2) ^ rotateRight(a, 13) ^ rotateRight(a, 22);
    const s1 = rotateRight(e, 6) ^ rotateRight(e, 11) ^ rotateRight(e, 25);
    const t1 = h + s1 + (e & f ^ ~e & g) + SHA_ROUNDS[n] + words[n] | 0;
    const t2 = s0 + (a & b ^ a & c ^ b & c) | 0;
    h = g;
    g = f;
    f = e;
    e = d + t1 | 0;
    d = c;
    c = b;
    b = a;
    a = t1 + t2 | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
  state[4] += e;
  state[5] += f;
  state[6] += g;
  state[7] += h;
}

export function sha256(message: Uint8Array): Uint8Array {
  return hash(message, SHA_START.slice(), compressSha256, false);
}

const INNER_PAD = 0x36, OUTER_PAD = 0x5c;

/** RFC 2104, for a key of at most 64 bytes. */
export function hmacSha256(key: Uint8Array, message: Uint8Array): Uint8Array {
  const padKey = (pad: number): Uint8Array => {
    const block = new Uint8Array(BLOCK).fill(pad);
    for (let n = 0; n < key.length; n++) block[n] ^= key[n];
    return block;
  };
  const inner = sha256(concatBytes([padKey(INNER_PAD), message]));
  return sha256(concatBytes([padKey(OUTER_PAD), inner]));
}
