// The first sequence numbers of TCP connections, from which relative ones count.

/** Each entry holds its key and then these two numbers. */
const BASES = 2;
const ENTRY_BITS = 20, ENTRY_MASK = (1 << ENTRY_BITS) - 1, FIRST_SLOT_COUNT = 4096;

function hashOf(words: Int32Array, at: number, size: number, hash: number): number {
  for (const end = at + size; at < end; at++) {
    hash = Math.imul(hash ^ words[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** A hash table that only grows. Entries lie in order of arrival, so adding one is cheap. */
class Generation {
  /** Each holds the top bits of a hash and an entry's number, or 0. Few stay in the cache. */
  slots = new Int32Array(FIRST_SLOT_COUNT);
  entries: Int32Array;
  count = 0;

  constructor(readonly keySize: number, readonly capacity: number, readonly seed: number) {
    this.entries = new Int32Array((capacity + 1) * (keySize + BASES));
  }

  /** Where in `entries` the key's bases are; or the complement of the free slot for it. */
  find(key: Int32Array, hash: number): number {
    const { slots, entries, keySize } = this, mask = slots.length - 1;
    for (let slot = hash & mask;; slot = slot + 1 & mask) {
      const held = slots[slot];
      if (held === 0) return ~slot;
      if ((held ^ hash) >>> ENTRY_BITS !== 0) continue;
      const at = (held & ENTRY_MASK) * (keySize + BASES);
      let same = 0;
      while (same < keySize && entries[at + same] === key[same]) same++;
      if (same === keySize) return at + keySize;
    }
  }

  add(key: Int32Array, hash: number, slot: number): number {
    const { entries, keySize } = this, at = ++this.count * (keySize + BASES);
    this.slots[slot] = hash & ~ENTRY_MASK | this.count;
    for (let i = 0; i < keySize; i++) entries[at + i] = key[i];
    if (2 * this.count > this.slots.length) this.#spread();
    return at + keySize;
  }

  #spread(): void {
    const { entries, keySize } = this, size = Math.min(4 * this.slots.length, 2 * this.capacity);
    const slots = this.slots = new Int32Array(size);
    for (let entry = 1; entry <= this.count; entry++) {
      const hash = hashOf(entries, entry * (keySize + BASES), keySize, this.seed);
      let slot = hash & size - 1;
      while (slots[slot] !== 0) slot = slot + 1 & size - 1;
      slots[slot] = hash & ~ENTRY_MASK | entry;
    }
  }
}

/**
 * Remembers at least the `capacity` connections last seen, and at most twice as many: when the
 * young generation is full, it replaces the old one. The capacity is a power of two, up to 2¹⁹.
 */
export class ConnectionTable {
  /** The caller fills this before `find`. */
  readonly key: Int32Array;
  /** After `find`: whether the packet is the connection's first. */
  isNew = false;
  #young: Generation;
  #old: Generation;
  #newestAt = -1;
  #newestSerial = -1;
  // Not known in advance, so that no traffic can be made to collide.
  #seed = performance.now() * 1e6 ^ Date.now();

  constructor(keySize: number, readonly capacity: number) {
    this.key = new Int32Array(keySize);
    this.#young = new Generation(keySize, capacity, this.#seed);
    this.#old = new Generation(keySize, capacity, this.#seed);
  }

  /** The array into which `find` points. */
  get bases(): Int32Array {
    return this.#young.entries;
  }

  /** Finds or adds the key for packet number `serial`, and gives the place of its two bases. */
  find(serial: number): number {
    const { key } = this, hash = hashOf(key, 0, key.length, this.#seed);
    const at = this.#young.find(key, hash);
    if (at < 0) return this.#add(hash, ~at, serial);
    this.isNew = at === this.#newestAt && serial === this.#newestSerial;
    return at;
  }

  #add(hash: number, slot: number, serial: number): number {
    const { key } = this, old = this.#old, oldAt = old.count > 0 ? old.find(key, hash) : -1;
    const first = oldAt < 0 ? 0 : old.entries[oldAt];
    const second = oldAt < 0 ? 0 : old.entries[oldAt + 1];
    if (this.#young.count === this.capacity) {
      if (old.count > 0) old.slots.fill(old.count = 0);
      this.#old = this.#young;
      this.#young = old;
      slot = ~old.find(key, hash);
    }
    const at = this.#young.add(key, hash, slot);
    this.bases[at] = first;
    this.bases[at + 1] = second;
    this.isNew = oldAt < 0;
    this.#newestAt = this.isNew ? at : -1;
    this.#newestSerial = serial;
    return at;
  }
}
