// A fast 64-bit hash, to tell packets and flows apart. It is not for secrets.

const LOW_PRIME = 0x9e3779b1, HIGH_PRIME = 0x85ebca77;

/** Two 32-bit halves. Make one, and `reset` it for each use. */
export class Hash {
  low = 0;
  high = 0;

  reset(): this {
    this.low = this.high = 1;
    return this;
  }

  word(word: number): this {
    const low = Math.imul(this.low ^ word, LOW_PRIME),
      high = Math.imul(this.high + word | 0, HIGH_PRIME);
    this.low = low ^ low >>> 15;
    this.high = high << 13 | high >>> 19;
    return this;
  }

  /** Adds `view[at..end)`. An empty or backward range adds only a marker. */
  bytes(view: DataView, at: number, end: number): this {
    let { low, high } = this, tail = Math.max(0, end - at);
    // `word`, written out so that both halves stay in registers.
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      low = Math.imul(low ^ word, LOW_PRIME);
      high = Math.imul(high + word | 0, HIGH_PRIME);
      low ^= low >>> 15;
      high = high << 13 | high >>> 19;
    }
    for (; at < end; at++) tail = tail << 8 | view.getUint8(at);
    this.low = low;
    this.high = high;
    return this.word(tail);
  }
}
