// Flow statistics in bounded memory.

import type { Batch } from "../../../codecs/packets/batch.ts";
import { FLOW, FlowHash, INVALID } from "../../../codecs/matching/flow.ts";

/** The flows among the packets sent. A flow is one direction of addresses, protocol and ports. */
export interface FlowStats {
  /** Distinct flows: exact up to a million, and estimated to about 0.2% beyond. */
  unique: number;
  /** Flows that began again after `flowExpiry` seconds of silence. */
  expired: number;
  /** IP packets. */
  flowPackets: number;
  /** Other packets. */
  nonFlowPackets: number;
  /** Packets cut inside a header. */
  invalidPackets: number;
}

function noFlows(): FlowStats {
  return { unique: 0, expired: 0, flowPackets: 0, nonFlowPackets: 0, invalidPackets: 0 };
}

export function sumFlows(parts: readonly FlowStats[]): FlowStats {
  const sum = noFlows();
  for (const part of parts) {
    for (const key of Object.keys(sum) as (keyof FlowStats)[]) sum[key] += part[key];
  }
  return sum;
}

function endOfRun(kinds: Uint8Array, kind: number, from: number, to: number): number {
  while (from < to && kinds[from] === kind) from++;
  return from;
}

// A slot holds the hash's two halves and the second of the flow's last packet.
const LOW = 0, HIGH = 1, SEEN = 2, SLOT_WORDS = 3;
const FIRST_SLOTS = 1 << 15, MAX_SLOTS = 1 << 21;

/** When the table is full it keeps half as many flows as before, by their hash, each counting twice. */
export class FlowCounter {
  /** For the first port and for the second. */
  readonly sides: readonly FlowStats[] = [noFlows(), noFlows()];
  #expiry: number;
  #key = new FlowHash();
  #table = new Int32Array(FIRST_SLOTS * SLOT_WORDS);
  #mask = FIRST_SLOTS - 1;
  #used = 0;
  #weight = 1;

  constructor(expirySeconds = 0) {
    this.#expiry = expirySeconds || Infinity;
  }

  /** For a batch that comes round again unchanged, `kinds` remembers the packets already counted. */
  count(batch: Batch, from: number, to: number, side: number, kinds?: Uint8Array): void {
    const stats = this.sides[side], first = kinds ? endOfRun(kinds, FLOW, from, to) : from;
    let flowPackets = first - from;
    for (let i = first; i < to; i++) {
      let kind = kinds === undefined ? 0 : kinds[i];
      if (kind === 0) {
        kind = this.#key.of(batch, i);
        if (kind === FLOW) this.#see(batch.seconds[i] | 0, stats);
        if (kinds !== undefined) kinds[i] = kind;
      }
      if (kind === FLOW) flowPackets++;
      else if (kind === INVALID) stats.invalidPackets++;
      else stats.nonFlowPackets++;
    }
    stats.flowPackets += flowPackets;
  }

  #see(second: number, stats: FlowStats): void {
    const low = this.#key.hash.low | 1 << 31, high = this.#key.hash.high, weight = this.#weight;
    if ((high & weight - 1) !== 0) return;
    const at = this.#slotOf(low, high), table = this.#table, isNew = table[at + LOW] === 0;
    if (!isNew && (second - table[at + SEEN] | 0) > this.#expiry) stats.expired += weight;
    table[at + SEEN] = second;
    if (!isNew) return;
    table[at + LOW] = low;
    table[at + HIGH] = high;
    stats.unique += weight;
    if (++this.#used > this.#mask >> 1) this.#makeRoom();
  }

  #slotOf(low: number, high: number): number {
    const table = this.#table, mask = this.#mask;
    for (let slot = low & mask;; slot = slot + 1 & mask) {
      const at = slot * SLOT_WORDS, held = table[at + LOW];
      if (held === 0 || (held === low && table[at + HIGH] === high)) return at;
    }
  }

  #makeRoom(): void {
    const old = this.#table;
    if (this.#mask + 1 < MAX_SLOTS) this.#mask = Math.min(8 * (this.#mask + 1), MAX_SLOTS) - 1;
    else this.#weight *= 2;
    const table = this.#table = new Int32Array((this.#mask + 1) * SLOT_WORDS);
    this.#used = 0;
    for (let from = 0; from < old.length; from += SLOT_WORDS) {
      if (old[from + LOW] === 0 || (old[from + HIGH] & this.#weight - 1) !== 0) continue;
      const at = this.#slotOf(old[from + LOW], old[from + HIGH]);
      for (let word = 0; word < SLOT_WORDS; word++) table[at + word] = old[from + word];
      this.#used++;
    }
  }
}

const FRAGMENT_SLOTS = 1 << 16;

/** A test for the packets of one of `count` threads. A conversation stays on one, fragments too. */
export function flowShare(index: number, count: number): (batch: Batch, i: number) => boolean {
  const key = new FlowHash(), owners = new Uint8Array(FRAGMENT_SLOTS);
  return (batch, i) => {
    if (key.of(batch, i) !== FLOW) return index === 0;
    const owner = key.conversation % count;
    if (key.datagram === 0) return owner === index;
    if (key.hasTransport) owners[key.datagram & FRAGMENT_SLOTS - 1] = owner;
    return owners[key.datagram & FRAGMENT_SLOTS - 1] === index;
  };
}
