// A fast 128-bit digest of a packet, by the rounds of MurmurHash3. It is no cryptographic hash.

export const DIGEST_WORDS = 4;
const BLOCK = 16;
const K1 = 0x239b961b, K2 = 0xab0e9789 | 0, K3 = 0x38b34ae5, K4 = 0xa1e38b93 | 0;

const { imul } = Math;
const rotate = (word: number, bits: number): number => word << bits | word >>> 32 - bits;
const padded = new DataView(new ArrayBuffer(BLOCK));

export function avalanche(word: number): number {
  word = imul(word ^ word >>> 16, 0x85ebca6b);
  word = imul(word ^ word >>> 13, 0xc2b2ae35);
  return word ^ word >>> 16;
}

/** Adds the whole words in `at..end` to a 32-bit hash. */
export function mixWords(hash: number, view: DataView, at: number, end: number): number {
  for (; at + 4 <= end; at += 4) hash = avalanche(hash ^ view.getInt32(at));
  return hash;
}

/** Puts the digest of the bytes from `start` to `end`, and of one more number, at `into[0..4)`. */
export function digest(
  view: DataView,
  start: number,
  end: number,
  extra: number,
  into: Int32Array,
): void {
  const size = end - start | 0;
  let a = size, b = extra | 0, c = size, d = extra | 0;
  if (size < BLOCK) {
    for (let n = 0; n < BLOCK; n++) padded.setUint8(n, n < size ? view.getUint8(start + n) : 0);
    view = padded;
    start = 0;
    end = BLOCK;
  }
  // The last block overlaps the one before.
  for (let next = start, last = end - BLOCK | 0; next < end; next = next + BLOCK | 0) {
    const at = Math.min(next, last);
    a ^= imul(rotate(imul(view.getInt32(at, true), K1), 15), K2);
    a = imul(rotate(a, 19) + b | 0, 5) + 0x561ccd1b | 0;
    b ^= imul(rotate(imul(view.getInt32(at + 4 | 0, true), K2), 16), K3);
    b = imul(rotate(b, 17) + c | 0, 5) + 0x0bcaa747 | 0;
    c ^= imul(rotate(imul(view.getInt32(at + 8 | 0, true), K3), 17), K4);
    c = imul(rotate(c, 15) + d | 0, 5) + 0x16cd1c35 | 0;
    d ^= imul(rotate(imul(view.getInt32(at + 12 | 0, true), K4), 18), K1);
    d = imul(rotate(d, 13) + a | 0, 5) + 0x32ac3b17 | 0;
  }
  // Digests are only compared, and looked up by their first word: so only that is mixed further.
  into[0] = avalanche(a + b + c + d | 0);
  into[1] = b;
  into[2] = c;
  into[3] = d;
}
