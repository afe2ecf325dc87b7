// Crypto-PAn (Xu, Fan, Ammar and Moon, 2002). Bit n of an address is flipped by the first bit of
// the encryption of the n bits before it, filled up from a secret pad.

import { Aes128, AES_BLOCK } from "../base/aes.ts";
import { getI32 } from "../base/bytes.ts";

export const KEY_SIZE = 32;
/** The flips of an address's first bits are kept for each value of those bits. */
const TOP_BITS = 16, KNOWN = 1;

export class CryptoPan {
  #cipher: Aes128;
  #pad: Int32Array;
  #block = new Int32Array(4);
  #tops = new Int32Array(1 << TOP_BITS);

  /** The first half of `key` is the cipher's, and the second makes the pad. */
  constructor(key: Uint8Array) {
    this.#cipher = new Aes128(key);
    const pad = this.#cipher.encrypt(key, AES_BLOCK);
    this.#pad = Int32Array.from({ length: 4 }, (_, n) => getI32(pad, 4 * n));
  }

  /** Maps, in place, an address of `count` 32-bit words. */
  map(words: Int32Array, count: number): void {
    const block = this.#block, pad = this.#pad;
    for (let n = 0; n < 4; n++) block[n] = pad[n];
    for (let n = 0; n < count; n++) {
      const word = words[n];
      const flips = n === 0
        ? this.#topFlips(word) | this.#flips(0, word, TOP_BITS, 32)
        : this.#flips(n, word, 0, 32);
      block[n] = word;
      words[n] = word ^ flips;
    }
  }

  #topFlips(word: number): number {
    const top = word >>> 32 - TOP_BITS;
    this.#tops[top] ||= this.#flips(0, word, 0, TOP_BITS) | KNOWN;
    return this.#tops[top] & ~KNOWN;
  }

  /** For bits `from` to `to` of word `n`. The block holds the words before it. */
  #flips(n: number, word: number, from: number, to: number): number {
    const block = this.#block, pad = this.#pad[n];
    let flips = 0, first = 0;
    for (let bit = from; bit < to; bit++) {
      const fromPad = -1 >>> bit, input = word & ~fromPad | pad & fromPad;
      // Where the address has the pad's bit, the block stays the same, and so does its encryption.
      if (bit === from || input !== block[n]) {
        block[n] = input;
        first = this.#cipher.firstWord(block) >>> 31;
      }
      flips |= first << 31 - bit;
    }
    return flips;
  }
}
