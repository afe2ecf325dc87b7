// Remembers what addresses map to, in a bounded amount of memory.

type Mapping = (words: Int32Array) => void;

/** A table starts small, to stay in the processor's cache, and grows by so many bits at a time. */
const FIRST_BITS = 11, MORE_BITS = 2;

/** An open hash table. When it is half full it grows, or else starts afresh. */
export class Memo {
  /** For each slot, the words of an address and then those that it maps to. Zeros are free. */
  #slots: Int32Array;
  #width: number;
  #bits = FIRST_BITS;
  #maxBits: number;
  #mapping: Mapping;
  #used = 0;
  /** No capture can be made to crowd a table whose hash it cannot know. */
  #multiplier = crypto.getRandomValues(new Int32Array(1))[0] | 1;

  /** For addresses of `width` words, which `mapping` changes in place, in up to 2^`maxBits` slots. */
  constructor(width: number, maxBits: number, mapping: Mapping) {
    this.#slots = new Int32Array(2 * width << FIRST_BITS);
    this.#width = width;
    this.#maxBits = maxBits;
    this.#mapping = mapping;
  }

  /** Maps an address in place. One of all zeros stays. */
  map(words: Int32Array): void {
    const slots = this.#slots, width = this.#width, at = this.#find(words, 0);
    if (at < 0) return this.#add(~at, words);
    for (let n = 0; n < width; n++) words[n] = slots[at + width + n];
  }

  /** Where the address at `words[from]` is, or the complement of where it belongs. */
  #find(words: Int32Array, from: number): number {
    const slots = this.#slots, width = this.#width, bits = this.#bits;
    let hash = 0;
    for (let n = 0; n < width; n++) {
      hash = Math.imul(hash ^ words[from + n], this.#multiplier);
      hash = Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
    }
    for (let slot = hash >>> 32 - bits;; slot = slot + 1 & (1 << bits) - 1) {
      const at = 2 * width * slot;
      let difference = 0, taken = 0;
      for (let n = 0; n < width; n++) {
        difference |= slots[at + n] ^ words[from + n];
        taken |= slots[at + n];
      }
      if (difference === 0) return at;
      if (taken === 0) return ~at;
    }
  }

  #add(at: number, words: Int32Array): void {
    const slots = this.#slots, width = this.#width;
    for (let n = 0; n < width; n++) slots[at + n] = words[n];
    this.#mapping(words);
    for (let n = 0; n < width; n++) slots[at + width + n] = words[n];
    if (++this.#used < 1 << this.#bits - 1) return;
    if (this.#bits < this.#maxBits) return this.#grow();
    slots.fill(0);
    this.#used = 0;
  }

  #grow(): void {
    const old = this.#slots, size = 2 * this.#width;
    this.#bits = Math.min(this.#bits + MORE_BITS, this.#maxBits);
    const slots = this.#slots = new Int32Array(size << this.#bits);
    for (let from = 0; from < old.length; from += size) {
      const at = this.#find(old, from);
      if (at < 0) { for (let n = 0; n < size; n++) slots[~at + n] = old[from + n]; }
    }
  }
}
