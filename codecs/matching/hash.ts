// A fast 64-bit hash, to tell packets and flows apart. It is not for secrets.

const LOW_PRIME = 0x9e3779b1, HIGH_PRIME = 0x85ebca77;

/** From this size on, a range is worth splitting into stripes. */
const LONG = 64;

function mix(chain: number, word: number): number {
  const product = Math.imul(chain ^ word, LOW_PRIME);
  return product ^ product >>> 15;
}

function stir(chain: number, word: number): number {
  const product = Math.imul(chain + word | 0, HIGH_PRIME);
  return product << 13 | product >>> 19;
}

/** Two 32-bit halves. Make one, and `reset` it for each use. */
export class Hash {
  low = 0;
  high = 0;

  reset(): this {
    this.low = this.high = 1;
    return this;
  }

  word(word: number): this {
    this.low = mix(this.low, word);
    this.high = stir(this.high, word);
    return this;
  }

  words(words: Int32Array, at: number, end: number): this {
    let { low, high } = this;
    for (; at < end; at++) {
      low = mix(low, words[at]);
      high = stir(high, words[at]);
    }
    this.low = low;
    this.high = high;
    return this;
  }

  /** Adds `view[at..end)`. An empty or backward range adds only a marker. */
  bytes(view: DataView, at: number, end: number): this {
    let tail = Math.max(0, end - at);
    if (tail >= LONG) at = this.#stripes(view, at, end);
    let { low, high } = this;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      low = mix(low, word);
      high = stir(high, word);
    }
    for (; at < end; at++) tail = tail << 8 | view.getUint8(at);
    this.low = mix(low, tail);
    this.high = stir(high, tail);
    return this;
  }

  /** Adds 16 bytes at a time, in four chains that the processor can work on at once. */
  #stripes(view: DataView, at: number, end: number): number {
    let a = 1, b = 2, c = 3, d = 4;
    for (; at + 16 <= end; at += 16) {
      a = mix(a, view.getInt32(at, true));
      b = mix(b, view.getInt32(at + 4, true));
      c = mix(c, view.getInt32(at + 8, true));
      d = mix(d, view.getInt32(at + 12, true));
    }
    this.word(a).word(b).word(c).word(d);
    return at;
  }
}
