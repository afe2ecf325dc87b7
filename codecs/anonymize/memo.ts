// Remembers what addresses map to, in a fixed amount of memory.

type Mapping = (words: Int32Array) => void;

/** An open hash table, which starts afresh when it is half full. */
export class Memo {
  /** For each slot, the words of an address and then those that it maps to. Zeros are free. */
  #slots: Int32Array;
  #width: number;
  #bits: number;
  #mapping: Mapping;
  #used = 0;
  /** No capture can be made to crowd a table whose hash it cannot know. */
  #multiplier = crypto.getRandomValues(new Int32Array(1))[0] | 1;

  /** For addresses of `width` words, which `mapping` changes in place. It has 2^`bits` slots. */
  constructor(width: number, bits: number, mapping: Mapping) {
    this.#slots = new Int32Array(2 * width << bits);
    this.#width = width;
    this.#bits = bits;
    this.#mapping = mapping;
  }

  /** Maps an address in place. One of all zeros stays. */
  map(words: Int32Array): void {
    const slots = this.#slots, width = this.#width;
    let hash = 0;
    for (let n = 0; n < width; n++) {
      hash = Math.imul(hash ^ words[n], this.#multiplier);
      hash = Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
    }
    for (let slot = hash >>> 32 - this.#bits;; slot = slot + 1 & (1 << this.#bits) - 1) {
      const at = 2 * width * slot;
      let difference = 0, taken = 0;
      for (let n = 0; n < width; n++) {
        difference |= slots[at + n] ^ words[n];
        taken |= slots[at + n];
      }
      if (difference === 0) {
        for (let n = 0; n < width; n++) words[n] = slots[at + width + n];
        return;
      }
      if (taken === 0) return this.#add(at, words);
    }
  }

  #add(at: number, words: Int32Array): void {
    const slots = this.#slots, width = this.#width;
    for (let n = 0; n < width; n++) slots[at + n] = words[n];
    this.#mapping(words);
    for (let n = 0; n < width; n++) slots[at + width + n] = words[n];
    if (++this.#used < 1 << this.#bits - 1) return;
    slots.fill(0);
    this.#used = 0;
  }
}
