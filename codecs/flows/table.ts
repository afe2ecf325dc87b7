// The flow table: exact two-way keys, each with a slot that stays its own until it is removed.

import { FIRST_ROWS, GROWTH, longer } from "../matching/growth.ts";
import * as keys from "./key.ts";
import { warmRows } from "./warm.ts";

// As constants of this module, V8 folds these into the code.
const { DESTINATION, ID, KIND, PORTS, SOURCE, VLANS } = keys;

/** What stands for no slot. */
export const NO_SLOT = -1;
export const DEFAULT_CAPACITY = 1 << 20, MAX_CAPACITY = 1 << 24;

/** A key's head ends with the first word of each address. IPv6 has three more of each in a tail. */
const HEAD_SOURCE = 4, HEAD_DESTINATION = 5, HEAD_WORDS = 6;
const ADDRESS_TAIL = 3, TAIL_WORDS = 2 * ADDRESS_TAIL;
/** A slot's links: its neighbours in its queue, that queue, and its key's hash. */
const OLDER = 0, NEWER = 1, QUEUE = 2, HASH = 3, LINK_WORDS = 4;
/** In a key's `KIND`, above its protocol. */
const IPV4 = 4 << 8;
const FIRST_INDEX_SIZE = 1 << 11, FACTORS = 14;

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

/** The random numbers of a table's hash. Those that every key needs load faster as fields. */
class Factors {
  readonly kind: number;
  readonly port: number;
  readonly address: number;
  readonly upperAddress: number;
  /** Two each for the VLANs, the identifier and the words of an address's tail. */
  readonly rest: Int32Array;

  constructor(seed: number | undefined) {
    const words = seed === undefined
      ? crypto.getRandomValues(new Int32Array(FACTORS))
      : Int32Array.from({ length: FACTORS }, (_, n) => scramble(scramble(seed) + n + 1));
    [this.kind, this.port, this.address, this.upperAddress] = words;
    this.rest = words.subarray(4);
  }
}

/** `others` is the sum of the terms for all but the port and the address's first word. */
function hashOfEnd(others: number, address: number, port: number, factors: Factors): number {
  const host = Math.imul(address, factors.address) +
    Math.imul(address >>> 16, factors.upperAddress);
  return scramble(others + host + Math.imul(port, factors.port) | 0);
}

function swapped(ports: number): number {
  return ports << 16 | ports >>> 16;
}

/** 0 if the key at `head` has these ends. */
function endsChange(
  heads: Int32Array,
  head: number,
  source: number,
  destination: number,
  ports: number,
): number {
  return heads[head + HEAD_SOURCE] ^ source | heads[head + HEAD_DESTINATION] ^ destination |
    heads[head + PORTS] ^ ports;
}

function isIpv4(kind: number): boolean {
  return (kind & ~0xff) === IPV4;
}

/**
 * It holds keys alone, in about 60 bytes each, or 90 with IPv6. Keep what you know of a flow in
 * columns of your own, by slot, and lengthen them to `rows` when `add` gives a slot past their end.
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
  #heads: Int32Array;
  #tails: Int32Array = new Int32Array(0);
  #links: Int32Array;
  #seen: Float64Array;
  /** Open addressing. Each entry is a hash, and a slot plus one or 0 for none. */
  #index = new Int32Array(2 * FIRST_INDEX_SIZE);
  #oldest: Int32Array;
  #newest: Int32Array;
  /** Removed slots, chained by `NEWER`. */
  #free = NO_SLOT;
  #factors: Factors;
  #onEvict: ((slot: number) => void) | undefined;

  constructor({ capacity = DEFAULT_CAPACITY, queues = 1, onEvict, seed }: FlowTableOptions = {}) {
    this.capacity = capacity;
    this.rows = Math.min(capacity, FIRST_ROWS);
    this.#heads = new Int32Array(this.rows * HEAD_WORDS);
    this.#links = new Int32Array(this.rows * LINK_WORDS);
    this.#seen = new Float64Array(this.rows);
    this.#oldest = new Int32Array(queues).fill(NO_SLOT);
    this.#newest = new Int32Array(queues).fill(NO_SLOT);
    this.#onEvict = onEvict;
    this.#factors = new Factors(seed);
  }

  /** The slot of this key or of its reverse, or `NO_SLOT`. */
  find({ words }: keys.FlowKey): number {
    const index = this.#index, mask = index.length - 1, hash = this.#hash(words);
    for (let at = hash << 1 & mask; index[at + 1] !== 0; at = at + 2 & mask) {
      if (index[at] === hash && this.#holds(index[at + 1] - 1, words)) return index[at + 1] - 1;
    }
    return NO_SLOT;
  }

  /** `find` for IPv4 outside any VLAN, which is spared filling a key and reading it. */
  findIpv4(protocol: number, source: number, destination: number, ports: number): number {
    const index = this.#index, mask = index.length - 1, heads = this.#heads;
    const kind = IPV4 | protocol, factors = this.#factors, shared = Math.imul(kind, factors.kind);
    const from = hashOfEnd(shared, source, ports >>> 16, factors);
    const hash = from + hashOfEnd(shared, destination, ports & 0xffff, factors) | 0;
    for (let at = hash << 1 & mask;; at = at + 2 & mask) {
      const slot = index[at + 1] - 1, head = slot * HEAD_WORDS;
      if (slot === NO_SLOT) return slot;
      if (index[at] !== hash) continue;
      if ((heads[head + KIND] ^ kind | heads[head + VLANS] | heads[head + ID]) !== 0) continue;
      const forward = endsChange(heads, head, source, destination, ports);
      const backward = endsChange(heads, head, destination, source, swapped(ports));
      if (this.#fitsOneWay(forward, backward)) return slot;
    }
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
    warmRows(this.#heads, HEAD_WORDS, hashes, count);
  }

  /** Adds a key that `find` did not find, as the newest of its queue. Gives its slot. */
  add({ words }: keys.FlowKey, time = 0, queue = 0): number {
    if (this.size === this.capacity) this.#evict();
    if (4 * this.size >= this.#index.length) this.#spread();
    const slot = this.#freeSlot(), hash = this.#hash(words);
    this.#store(slot, words);
    this.#links[slot * LINK_WORDS + HASH] = hash;
    this.#enter(hash, slot);
    this.#append(slot, queue);
    this.#see(slot, time);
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
    this.#see(slot, time);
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
    return this.#heads[slot * HEAD_WORDS + KIND] & 0xff;
  }

  /** Copies a flow's key, as it runs on side 0, into `key`. */
  keyOf(slot: number, key: keys.FlowKey): keys.FlowKey {
    const { words } = key, heads = this.#heads, tails = this.#tails;
    const head = slot * HEAD_WORDS, tail = slot * TAIL_WORDS;
    for (let n = 0; n <= HEAD_SOURCE; n++) words[n] = heads[head + n];
    words[DESTINATION] = heads[head + HEAD_DESTINATION];
    const hasTail = !isIpv4(words[KIND]);
    for (let n = 0; n < ADDRESS_TAIL; n++) {
      words[SOURCE + 1 + n] = hasTail ? tails[tail + n] : 0;
      words[DESTINATION + 1 + n] = hasTail ? tails[tail + ADDRESS_TAIL + n] : 0;
    }
    return key;
  }

  #store(slot: number, words: Int32Array): void {
    const heads = this.#heads, head = slot * HEAD_WORDS, tail = slot * TAIL_WORDS;
    for (let n = 0; n <= HEAD_SOURCE; n++) heads[head + n] = words[n];
    heads[head + HEAD_DESTINATION] = words[DESTINATION];
    if (isIpv4(words[KIND])) return;
    if (tail >= this.#tails.length) this.#tails = longer(this.#tails, this.rows * TAIL_WORDS);
    const tails = this.#tails;
    for (let n = 0; n < ADDRESS_TAIL; n++) {
      tails[tail + n] = words[SOURCE + 1 + n];
      tails[tail + ADDRESS_TAIL + n] = words[DESTINATION + 1 + n];
    }
  }

  /** A table that is given no times leaves their pages unwritten, and so takes no memory for them. */
  #see(slot: number, time: number): void {
    if (this.#seen[slot] !== time) this.#seen[slot] = time;
  }

  /** The same for both directions. */
  #hash(words: Int32Array): number {
    const factors = this.#factors, kind = words[KIND], ports = words[PORTS];
    let shared = Math.imul(kind, factors.kind);
    if ((words[VLANS] | words[ID]) !== 0) {
      shared = shared + term(words[VLANS], factors.rest, 0) + term(words[ID], factors.rest, 2) | 0;
    }
    let source = shared, destination = shared;
    for (let n = 1; n <= ADDRESS_TAIL && !isIpv4(kind); n++) {
      source = source + term(words[SOURCE + n], factors.rest, 2 + 2 * n) | 0;
      destination = destination + term(words[DESTINATION + n], factors.rest, 2 + 2 * n) | 0;
    }
    const from = hashOfEnd(source, words[SOURCE], ports >>> 16, factors);
    return from + hashOfEnd(destination, words[DESTINATION], ports & 0xffff, factors) | 0;
  }

  /** Whether the slot has this key either way round. It sets `side`. */
  #holds(slot: number, words: Int32Array): boolean {
    const heads = this.#heads, head = slot * HEAD_WORDS, kind = words[KIND], ports = words[PORTS];
    const others = heads[head + VLANS] ^ words[VLANS] | heads[head + ID] ^ words[ID];
    if ((heads[head + KIND] ^ kind | others) !== 0) return false;
    let forward = endsChange(heads, head, words[SOURCE], words[DESTINATION], ports);
    let backward = endsChange(heads, head, words[DESTINATION], words[SOURCE], swapped(ports));
    if (!isIpv4(kind)) {
      forward |= this.#tailChange(slot, words, SOURCE, DESTINATION);
      backward |= this.#tailChange(slot, words, DESTINATION, SOURCE);
    }
    return this.#fitsOneWay(forward, backward);
  }

  /** Whether either is 0. A branch on the side would be mispredicted for every other packet. */
  #fitsOneWay(forward: number, backward: number): boolean {
    const side = (forward | 0 - forward) >>> 31;
    this.side = side;
    return (backward & 0 - side) === 0;
  }

  /** 0 if the slot's tail is that of the addresses at `first` and `second`. */
  #tailChange(slot: number, words: Int32Array, first: number, second: number): number {
    const tails = this.#tails, tail = slot * TAIL_WORDS;
    let change = 0;
    for (let n = 0; n < ADDRESS_TAIL; n++) {
      change |= tails[tail + n] ^ words[first + 1 + n];
      change |= tails[tail + ADDRESS_TAIL + n] ^ words[second + 1 + n];
    }
    return change;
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
      this.#heads = longer(this.#heads, this.rows * HEAD_WORDS);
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
