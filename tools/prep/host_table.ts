const FIRST_CAPACITY = 1 << 12;
/** Each slot holds an address, then a word that says that it is used, then the values. */
const USED = 1;
/** Not known in advance, so that no capture can be made to collide. No result depends on it. */
const SEED = crypto.getRandomValues(new Int32Array(1))[0];

function stir(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(product ^ product >>> 15, 0x85ebca6b);
}

/** Two counters for each address of one size, in an open-addressed table that doubles when half full. */
export class HostTable {
  /** The slots. It is replaced as the table grows, so read it after {@link HostTable.find}. */
  values: Int32Array;
  #words: number;
  #stride: number;
  #shift = 32 - Math.log2(FIRST_CAPACITY);
  #room = FIRST_CAPACITY / 2;
  #key: Int32Array;

  /** `addressSize` is 4 or 16. */
  constructor(addressSize: number) {
    this.#words = addressSize / 4;
    this.#stride = this.#words + 3;
    this.#key = new Int32Array(this.#words);
    this.values = new Int32Array(FIRST_CAPACITY * this.#stride);
  }

  /** Where in `values` the two counters of the address at `at` are. A new host's are 0. */
  find(view: DataView, at: number): number {
    if (this.#room === 0) this.#grow();
    const key = this.#key;
    if (key.length === 1) {
      // Most look-ups are for an IPv4 host that sits in its first slot.
      const { values } = this, address = view.getInt32(at);
      const slot = (stir(SEED, address) >>> this.#shift) * this.#stride;
      if (values[slot] === address && values[slot + 1] === USED) return slot + 2;
    }
    for (let word = 0; word < key.length; word++) key[word] = view.getInt32(at + 4 * word);
    return this.#slotOf(key, 0);
  }

  #slotOf(key: Int32Array, from: number): number {
    const { values } = this, words = this.#words, stride = this.#stride;
    let hash = SEED;
    for (let word = 0; word < words; word++) hash = stir(hash, key[from + word]);
    for (let slot = (hash >>> this.#shift) * stride;; slot += stride) {
      if (slot === values.length) slot = 0;
      if (values[slot + words] !== USED) {
        for (let word = 0; word < words; word++) values[slot + word] = key[from + word];
        values[slot + words] = USED;
        this.#room--;
        return slot + words + 1;
      }
      let same = 0;
      while (same < words && values[slot + same] === key[from + same]) same++;
      if (same === words) return slot + words + 1;
    }
  }

  #grow(): void {
    const old = this.values, words = this.#words;
    this.values = new Int32Array(2 * old.length);
    this.#shift--;
    this.#room = old.length / this.#stride;
    for (let slot = 0; slot < old.length; slot += this.#stride) {
      if (old[slot + words] !== USED) continue;
      const at = this.#slotOf(old, slot);
      this.values[at] = old[slot + words + 1];
      this.values[at + 1] = old[slot + words + 2];
    }
  }
}
