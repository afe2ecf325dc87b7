// The flow table: exact two-way keys, each with a slot that stays its own until it is removed.

import { FIRST_ROWS, GROWTH, longer } from "../matching/growth.ts";
import * as keys from "./key.ts";
import { warmRows } from "./warm.ts";

// As constants of this module, V8 folds these into the code.
const { DESTINATION, ID, KEY_WORDS, KIND, PORTS, SOURCE, VLANS } = keys;

/** What stands for no slot. */
export const NO_SLOT = -1;
export const DEFAULT_CAPACITY = 1 << 20, MAX_CAPACITY = 1 << 24;

/** A slot's links: its neighbours in its queue, that queue, and its key's hash. */
const OLDER = 0, NEWER = 1, QUEUE = 2, HASH = 3, LINK_WORDS = 4;
const FIRST_INDEX_SIZE = 1 << 11, FACTORS = 16;

export interface FlowTableOptions {
  /** The most flows at once. By default 2²⁰. */
  capacity?: number;
  /** How many queues there are: one for each idle timeout, say. By default one. */
  queues?: number;
  /** Called when `add` finds the table full, for the flow seen longest ago, just before it goes. */
  onEvict?: (slot: number) => void;
  /** By default a random one, so that no traffic can be made to collide. No result depends on it. */
  seed?: number;
}

function scramble(word: number): number {
  const once = Math.imul(word ^ word >>> 16, 0x85ebca6b);
  const twice = Math.imul(once ^ once >>> 13, 0xc2b2ae35);
  return twice ^ twice >>> 16;
}

/** A term of a multilinear hash. Its high half counts twice, since a product's carries only go up. */
function term(word: number, factors: Int32Array, at: number): number {
  return Math.imul(word, factors[at]) + Math.imul(word >>> 16, factors[at + 1]) | 0;
}

/**
 * It holds keys alone, in about 90 bytes each. Keep what you know of a flow in columns of your own,
 * by slot, and lengthen them to `rows` when `add` gives a slot past their end.
 */
export class FlowTable {
  readonly capacity: number;
  /** How many flows it holds. */
  size = 0;
  /** Every slot is below this. It grows in a few large steps. */
  rows: number;
  /** After `find` or `add`: 0 if the key runs as the one that was added, and 1 if the other way. */
  side = 0;
  /** How many flows have made room for others. */
  evicted = 0;
  #keys: Int32Array;
  #links: Int32Array;
  #seen: Float64Array;
  /** Open addressing. Each entry is a hash, and a slot plus one or 0 for none. */
  #index = new Int32Array(2 * FIRST_INDEX_SIZE);
  #oldest: Int32Array;
  #newest: Int32Array;
  /** Removed slots, chained by `NEWER`. */
  #free = NO_SLOT;
  #factors: Int32Array;
  #onEvict: ((slot: number) => void) | undefined;

  constructor({ capacity = DEFAULT_CAPACITY, queues = 1, onEvict, seed }: FlowTableOptions = {}) {
    this.capacity = capacity;
    this.rows = Math.min(capacity, FIRST_ROWS);
    this.#keys = new Int32Array(this.rows * KEY_WORDS);
    this.#links = new Int32Array(this.rows * LINK_WORDS);
    this.#seen = new Float64Array(this.rows);
    this.#oldest = new Int32Array(queues).fill(NO_SLOT);
    this.#newest = new Int32Array(queues).fill(NO_SLOT);
    this.#onEvict = onEvict;
    this.#factors = seed === undefined
      ? crypto.getRandomValues(new Int32Array(FACTORS))
      : Int32Array.from({ length: FACTORS }, (_, n) => scramble(scramble(seed) + n + 1));
  }

  /** The slot of this key or of its reverse, or `NO_SLOT`. */
  find({ words }: keys.FlowKey): number {
    const index = this.#index, mask = index.length - 1, hash = this.#hash(words);
    for (let at = hash << 1 & mask; index[at + 1] !== 0; at = at + 2 & mask) {
      if (index[at] === hash && this.#holds(index[at + 1] - 1, words)) return index[at + 1] - 1;
    }
    return NO_SLOT;
  }

  hashOf({ words }: keys.FlowKey): number {
    return this.#hash(words);
  }

  /** Replaces hashes by the slots that probably have them, or by 0, and brings those into the cache. */
  warm(hashes: Int32Array, count: number): void {
    const index = this.#index, mask = index.length - 1;
    for (let n = 0; n < count; n++) {
      const entry = index[(hashes[n] << 1 & mask) + 1];
      hashes[n] = entry - (-entry >>> 31);
    }
    warmRows(this.#keys, KEY_WORDS, hashes, count);
  }

  /** Adds a key that `find` did not find, as the newest of its queue. Gives its slot. */
  add({ words }: keys.FlowKey, time = 0, queue = 0): number {
    if (this.size === this.capacity) this.#evict();
    if (4 * this.size >= this.#index.length) this.#spread();
    const slot = this.#freeSlot(), hash = this.#hash(words), stored = this.#keys;
    for (let n = 0; n < KEY_WORDS; n++) stored[slot * KEY_WORDS + n] = words[n];
    this.#links[slot * LINK_WORDS + HASH] = hash;
    this.#enter(hash, slot);
    this.#append(slot, queue);
    this.#seen[slot] = time;
    this.side = 0;
    this.size++;
    return slot;
  }

  /** Frees a slot, which a later flow may get. */
  remove(slot: number): void {
    this.#leave(slot);
    this.#unlink(slot);
    this.#links[slot * LINK_WORDS + NEWER] = this.#free;
    this.#free = slot;
    this.size--;
  }

  /** Makes a flow the newest of a queue. Times must not go back. */
  touch(slot: number, time = 0, queue = 0): void {
    this.#seen[slot] = time;
    if (this.#newest[queue] === slot) return;
    this.#unlink(slot);
    this.#append(slot, queue);
  }

  /** The flow of a queue that was added or touched longest ago, or `NO_SLOT`. */
  oldest(queue = 0): number {
    return this.#oldest[queue];
  }

  /** The next flow of its queue, or `NO_SLOT`. */
  newer(slot: number): number {
    return this.#links[slot * LINK_WORDS + NEWER];
  }

  /** The time at which a flow was last added or touched. */
  seen(slot: number): number {
    return this.#seen[slot];
  }

  protocolOf(slot: number): number {
    return this.#keys[slot * KEY_WORDS + KIND] & 0xff;
  }

  /** Copies a flow's key, as it runs on side 0, into `key`. */
  keyOf(slot: number, key: keys.FlowKey): keys.FlowKey {
    for (let n = 0; n < KEY_WORDS; n++) key.words[n] = this.#keys[slot * KEY_WORDS + n];
    return key;
  }

  /** The same for both directions. */
  #hash(words: Int32Array): number {
    const factors = this.#factors, ports = words[PORTS];
    const shared = term(words[KIND], factors, 0) + term(words[VLANS], factors, 2) +
        term(words[ID], factors, 4) | 0;
    let source = shared + Math.imul(ports >>> 16, factors[6]) | 0;
    let destination = shared + Math.imul(ports & 0xffff, factors[6]) | 0;
    for (let n = 0, count = words[KIND] >> 8 === 4 ? 1 : 4; n < count; n++) {
      source = source + term(words[SOURCE + n], factors, 8 + 2 * n) | 0;
      destination = destination + term(words[DESTINATION + n], factors, 8 + 2 * n) | 0;
    }
    return scramble(source) + scramble(destination) | 0;
  }

  /** Whether the slot has this key either way round. It sets `side`. */
  #holds(slot: number, words: Int32Array): boolean {
    const stored = this.#keys, at = slot * KEY_WORDS, ports = words[PORTS];
    if (stored[at + KIND] !== words[KIND] || stored[at + VLANS] !== words[VLANS]) return false;
    if (stored[at + ID] !== words[ID]) return false;
    let forward = stored[at + PORTS] ^ ports;
    let backward = stored[at + PORTS] ^ (ports << 16 | ports >>> 16);
    for (let n = 0, count = words[KIND] >> 8 === 4 ? 1 : 4; n < count; n++) {
      const source = stored[at + SOURCE + n], destination = stored[at + DESTINATION + n];
      forward |= source ^ words[SOURCE + n] | destination ^ words[DESTINATION + n];
      backward |= source ^ words[DESTINATION + n] | destination ^ words[SOURCE + n];
    }
    this.side = forward === 0 ? 0 : 1;
    return forward === 0 || backward === 0;
  }

  #evict(): void {
    let victim = NO_SLOT;
    for (let queue = 0; queue < this.#oldest.length; queue++) {
      const slot = this.#oldest[queue];
      if (slot === NO_SLOT) continue;
      if (victim === NO_SLOT || this.#seen[slot] < this.#seen[victim]) victim = slot;
    }
    this.evicted++;
    this.#onEvict?.(victim);
    this.remove(victim);
  }

  #freeSlot(): number {
    const slot = this.#free;
    if (slot !== NO_SLOT) {
      this.#free = this.newer(slot);
      return slot;
    }
    if (this.size === this.rows) {
      // Pages that no flow has used yet take no memory.
      this.rows = Math.min(this.capacity, this.rows * GROWTH);
      this.#keys = longer(this.#keys, this.rows * KEY_WORDS);
      this.#links = longer(this.#links, this.rows * LINK_WORDS);
      this.#seen = longer(this.#seen, this.rows);
    }
    return this.size;
  }

  #enter(hash: number, slot: number): void {
    const index = this.#index, mask = index.length - 1;
    let at = hash << 1 & mask;
    while (index[at + 1] !== 0) at = at + 2 & mask;
    index[at] = hash;
    index[at + 1] = slot + 1;
  }

  /** Later entries move back into the hole, so that a search never has to pass a dead one. */
  #leave(slot: number): void {
    const index = this.#index, mask = index.length - 1;
    let hole = this.#links[slot * LINK_WORDS + HASH] << 1 & mask;
    while (index[hole + 1] !== slot + 1) hole = hole + 2 & mask;
    for (let at = hole + 2 & mask; index[at + 1] !== 0; at = at + 2 & mask) {
      const fromHome = at - (index[at] << 1) & mask;
      if (fromHome < (at - hole & mask)) continue;
      index[hole] = index[at];
      index[hole + 1] = index[at + 1];
      hole = at;
    }
    index[hole + 1] = 0;
  }

  #spread(): void {
    const old = this.#index;
    this.#index = new Int32Array(4 * old.length);
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== 0) this.#enter(old[at], old[at + 1] - 1);
    }
  }

  #append(slot: number, queue: number): void {
    const links = this.#links, at = slot * LINK_WORDS, newest = this.#newest[queue];
    links[at + OLDER] = newest;
    links[at + NEWER] = NO_SLOT;
    links[at + QUEUE] = queue;
    if (newest === NO_SLOT) this.#oldest[queue] = slot;
    else links[newest * LINK_WORDS + NEWER] = slot;
    this.#newest[queue] = slot;
  }

  #unlink(slot: number): void {
    const links = this.#links, at = slot * LINK_WORDS;
    const older = links[at + OLDER], newer = links[at + NEWER], queue = links[at + QUEUE];
    if (older === NO_SLOT) this.#oldest[queue] = newer;
    else links[older * LINK_WORDS + NEWER] = newer;
    if (newer === NO_SLOT) this.#newest[queue] = older;
    else links[newer * LINK_WORDS + OLDER] = older;
  }
}
