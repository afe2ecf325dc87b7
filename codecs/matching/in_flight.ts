// Matches arriving packets to sent ones by content, in constant memory. Packets count from 0.

import type { Fingerprints } from "./fingerprint.ts";
import { FIRST_ROWS, GROWTH, longer } from "./growth.ts";

/** How many packets back a match can be. One that arrives later than that is not recognised. */
const DEFAULT_WINDOW = 1 << 20;

/** How well an arrival fits, from worst to best. */
export const UNKNOWN = 0, SAME_HEADERS = 1, ALREADY_MATCHED = 2, CHANGED = 3, EXACT = 4;

// Links between rows are an index plus 1, so that the zeros of fresh memory mean "none".
// A row for each packet. Those still awaited form a list for each identity, in sending order.
const GROUP = 0, WRAPPING = 1, EARLIER = 2, LATER = 3;
const HEAD_LOW = 4, HEAD_HIGH = 5, SEAL = 6, PAYLOAD_HASH = 7, PACKET_WORDS = 8;
const MATCHED = -1;
// A row for each identity. CURSOR is its first awaited packet that is not behind the arrivals.
const LOW = 0, HIGH = 1, NEXT_IN_BUCKET = 2, MEMBERS = 3, CURSOR = 4, LAST = 5;
const NEWEST = 6, GROUP_WORDS = 7;

/** Of several packets with one identity, this many are tried for one that came unchanged. */
const LOOK_AHEAD = 4;
/** Loss is far more common than reordering, so an overtaken twin must be much the nearer one. */
const REORDER_BIAS = 8, REORDER_REACH = 64;
/** An arrival of unknown content is compared with the headers of this many packets that are next. */
const HEADER_REACH = 256;

export class InFlight {
  /** When the packet last claimed was sent. */
  sentAt = 0;
  /** Its two words of integrity. */
  seal = 0;
  payloadHash = 0;
  #window: number;
  #candidate = 0;
  #mask: number;
  #packets: Int32Array;
  #times: Float64Array;
  #groups: Int32Array;
  #buckets: Int32Array;
  #freeGroup = 0;
  #groupsUsed = 0;
  #sent = 0;
  #nextSlot = 0;
  #expected = 0;

  /** `window` is a power of two. */
  constructor(window = DEFAULT_WINDOW) {
    const rows = Math.min(window, FIRST_ROWS);
    this.#window = window;
    this.#mask = rows - 1;
    this.#packets = new Int32Array((rows + 1) * PACKET_WORDS);
    this.#times = new Float64Array(rows + 1);
    this.#groups = new Int32Array((rows + 1) * GROUP_WORDS);
    this.#buckets = new Int32Array(rows);
  }

  /** Notes the next packets sent. */
  add(prints: Fingerprints, sentAt: number): void {
    while (this.#mask + 1 < Math.min(this.#window, this.#sent + prints.count + 1)) this.#grow();
    this.prefetch(prints);
    this.#prefetchLeaving(prints.count);
    for (let n = 0; n < prints.count; n++) this.#addOne(prints, n, sentAt);
  }

  /** No row has been reused yet, so each keeps its place. */
  #grow(): void {
    const rows = Math.min(this.#window, (this.#mask + 1) * GROWTH);
    this.#mask = rows - 1;
    this.#packets = longer(this.#packets, (rows + 1) * PACKET_WORDS);
    this.#times = longer(this.#times, rows + 1);
    this.#groups = longer(this.#groups, (rows + 1) * GROUP_WORDS);
    this.#buckets = new Int32Array(rows);
    for (let group = 1; group <= this.#groupsUsed; group++) this.#putInBucket(group);
  }

  /** Touches the rows for these packets. In a tight loop, the waits for memory overlap. */
  prefetch({ low, count }: Fingerprints): void {
    const buckets = this.#buckets, groups = this.#groups, mask = this.#mask;
    let seen = 0;
    for (let n = 0; n < count; n++) seen ^= buckets[low[n] & mask];
    for (let n = 0; n < count; n++) seen ^= groups[buckets[low[n] & mask] * GROUP_WORDS];
    this.#packets[EARLIER] = seen; // Row 0 is unused. The store keeps the compiler from dropping the loops.
  }

  #prefetchLeaving(count: number): void {
    const groups = this.#groups, packets = this.#packets, mask = this.#mask;
    let seen = 0;
    for (let n = 0; n < count; n++) {
      const group = packets[((this.#nextSlot + n & mask) + 1) * PACKET_WORDS + GROUP];
      seen ^= this.#buckets[groups[group * GROUP_WORDS + LOW] & mask];
    }
    packets[EARLIER] = seen;
  }

  #addOne(prints: Fingerprints, n: number, sentAt: number): void {
    const { low, high, wrapping } = prints;
    const packets = this.#packets, groups = this.#groups;
    const packet = this.#nextSlot + 1, row = packet * PACKET_WORDS;
    if (packets[row + GROUP] !== 0) this.#forget(packet);
    const group = this.#find(low[n], high[n]) || this.#newGroup(low[n], high[n]),
      at = group * GROUP_WORDS;
    const last = groups[at + LAST];
    packets[row + GROUP] = group;
    packets[row + WRAPPING] = wrapping[n];
    packets[row + EARLIER] = last;
    packets[row + LATER] = 0;
    packets[row + HEAD_LOW] = prints.headLow[n];
    packets[row + HEAD_HIGH] = prints.headHigh[n];
    packets[row + SEAL] = prints.seal[n];
    packets[row + PAYLOAD_HASH] = prints.payloadHash[n];
    if (last !== 0) packets[last * PACKET_WORDS + LATER] = packet;
    groups[at + LAST] = packet;
    groups[at + NEWEST] = packet;
    groups[at + CURSOR] ||= packet;
    groups[at + MEMBERS]++;
    this.#times[packet] = sentAt;
    this.#nextSlot = packet & this.#mask;
    this.#sent++;
  }

  /** Finds the sent packet that arrival `n` most likely is, and says how well it fits. */
  match({ low, high, wrapping }: Fingerprints, n: number): number {
    const group = this.#find(low[n], high[n]);
    if (group === 0) return UNKNOWN;
    const packet = this.#candidate = this.#choose(group * GROUP_WORDS, wrapping[n]);
    if (packet === 0) {
      this.#candidate = this.#groups[group * GROUP_WORDS + NEWEST];
      return ALREADY_MATCHED;
    }
    return this.#packets[packet * PACKET_WORDS + WRAPPING] === wrapping[n] ? EXACT : CHANGED;
  }

  /** After `ALREADY_MATCHED`: the number of the last packet sent that the arrival repeats. */
  lastTwin(): number {
    this.#recall(this.#candidate);
    return this.#numberOf(this.#candidate);
  }

  #recall(packet: number): void {
    this.sentAt = this.#times[packet];
    this.seal = this.#packets[packet * PACKET_WORDS + SEAL];
    this.payloadHash = this.#packets[packet * PACKET_WORDS + PAYLOAD_HASH];
  }

  /** For an arrival whose content fits no packet: finds an awaited one with the same headers. */
  matchHeaders({ headLow, headHigh }: Fingerprints, n: number): number {
    if (headLow[n] === 0 && headHigh[n] === 0) return UNKNOWN;
    const packets = this.#packets;
    const first = Math.max(this.#expected, this.#sent - this.#mask - 1);
    const end = Math.min(this.#sent, first + HEADER_REACH);
    for (let number = first; number < end; number++) {
      const packet = (number & this.#mask) + 1;
      const row = packet * PACKET_WORDS;
      if (packets[row + HEAD_LOW] !== headLow[n]) continue;
      if (packets[row + HEAD_HIGH] !== headHigh[n]) continue;
      this.#candidate = packet;
      return SAME_HEADERS;
    }
    return UNKNOWN;
  }

  /** Gives the number of the packet that has just been matched, which is then no longer awaited. */
  claim(): number {
    const packet = this.#candidate, number = this.#numberOf(packet);
    this.#recall(packet);
    this.#unlink(packet);
    if (number >= this.#expected) this.#expected = number + 1;
    return number;
  }

  #numberOf(packet: number): number {
    return this.#sent - 1 - (this.#nextSlot - packet & this.#mask);
  }

  #choose(at: number, wrapping: number): number {
    const packets = this.#packets, groups = this.#groups, expected = this.#expected;
    let ahead = groups[at + CURSOR];
    while (ahead !== 0 && this.#numberOf(ahead) < expected) {
      ahead = packets[ahead * PACKET_WORDS + LATER];
    }
    groups[at + CURSOR] = ahead;
    if (ahead === 0) return groups[at + LAST];
    const behind = packets[ahead * PACKET_WORDS + EARLIER];
    if (behind !== 0) {
      const back = expected - this.#numberOf(behind);
      if (back <= REORDER_REACH && back * REORDER_BIAS < this.#numberOf(ahead) - expected) {
        return behind;
      }
    }
    for (let tried = 0, packet = ahead; packet !== 0 && tried < LOOK_AHEAD; tried++) {
      if (packets[packet * PACKET_WORDS + WRAPPING] === wrapping) return packet;
      packet = packets[packet * PACKET_WORDS + LATER];
    }
    return ahead;
  }

  #unlink(packet: number): void {
    const packets = this.#packets, groups = this.#groups, row = packet * PACKET_WORDS;
    const earlier = packets[row + EARLIER], later = packets[row + LATER];
    const at = packets[row + GROUP] * GROUP_WORDS;
    if (earlier !== 0) packets[earlier * PACKET_WORDS + LATER] = later;
    if (later !== 0) packets[later * PACKET_WORDS + EARLIER] = earlier;
    else groups[at + LAST] = earlier;
    if (groups[at + CURSOR] === packet) groups[at + CURSOR] = later;
    packets[row + EARLIER] = MATCHED;
  }

  /** Drops the oldest packet, and its identity if no other packet has it. */
  #forget(packet: number): void {
    const groups = this.#groups, row = packet * PACKET_WORDS;
    const group = this.#packets[row + GROUP], at = group * GROUP_WORDS;
    if (this.#packets[row + EARLIER] !== MATCHED) this.#unlink(packet);
    if (--groups[at + MEMBERS] > 0) return;
    const bucket = groups[at + LOW] & this.#mask;
    let before = this.#buckets[bucket];
    if (before === group) this.#buckets[bucket] = groups[at + NEXT_IN_BUCKET];
    else {
      for (let next; (next = groups[before * GROUP_WORDS + NEXT_IN_BUCKET]) !== group;) {
        before = next;
      }
      groups[before * GROUP_WORDS + NEXT_IN_BUCKET] = groups[at + NEXT_IN_BUCKET];
    }
    groups[at + NEXT_IN_BUCKET] = this.#freeGroup;
    this.#freeGroup = group;
  }

  #find(low: number, high: number): number {
    const groups = this.#groups;
    let group = this.#buckets[low & this.#mask];
    while (group !== 0) {
      const at = group * GROUP_WORDS;
      if (groups[at + LOW] === low && groups[at + HIGH] === high) break;
      group = groups[at + NEXT_IN_BUCKET];
    }
    return group;
  }

  #newGroup(low: number, high: number): number {
    const groups = this.#groups,
      group = this.#freeGroup || ++this.#groupsUsed,
      at = group * GROUP_WORDS;
    if (group === this.#freeGroup) this.#freeGroup = groups[at + NEXT_IN_BUCKET];
    groups[at + LOW] = low;
    groups[at + HIGH] = high;
    this.#putInBucket(group);
    return group;
  }

  #putInBucket(group: number): void {
    const at = group * GROUP_WORDS;
    const bucket = this.#groups[at + LOW] & this.#mask;
    this.#groups[at + NEXT_IN_BUCKET] = this.#buckets[bucket];
    this.#buckets[bucket] = group;
  }
}
