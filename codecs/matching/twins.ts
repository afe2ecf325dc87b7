// An index of the latest packets by a hash. Those with the same hash form a list, in sending order.

import { FIRST_ROWS, GROWTH, longer } from "./growth.ts";

// Links between rows are an index plus 1, so that the zeros of fresh memory mean "none".
// An entry for each packet.
const GROUP = 0, EARLIER = 1, LATER = 2, ENTRY_WORDS = 3;
const REMOVED = -1;
// A group for each hash. CURSOR is where the last search of its list ended.
const LOW = 0, HIGH = 1, NEXT_IN_BUCKET = 2, MEMBERS = 3, CURSOR = 4, LAST = 5;
const NEWEST = 6, MARK = 7, GROUP_WORDS = 8;

/** Entries and groups are numbers from 1, and 0 is none. */
export class Twins {
  #window: number;
  #mask: number;
  #entries: Int32Array;
  #numbers: Float64Array;
  #groups: Int32Array;
  #buckets: Int32Array;
  #freeGroup = 0;
  #groupsUsed = 0;
  #added = 0;
  #nextSlot = 0;

  /** It holds `window` entries, a power of two. Each new one then takes the place of the oldest. */
  constructor(window: number) {
    const rows = Math.min(window, FIRST_ROWS);
    this.#window = window;
    this.#mask = rows - 1;
    this.#entries = new Int32Array((rows + 1) * ENTRY_WORDS);
    this.#numbers = new Float64Array(rows + 1);
    this.#groups = new Int32Array((rows + 1) * GROUP_WORDS);
    this.#buckets = new Int32Array(rows);
  }

  /** Adds a packet, whose number is higher than any before. */
  add(low: number, high: number, number: number): void {
    if (this.#added++ === this.#mask && this.#mask + 1 < this.#window) this.#grow();
    const entries = this.#entries, groups = this.#groups;
    const entry = this.#nextSlot + 1, row = entry * ENTRY_WORDS;
    if (entries[row + GROUP] !== 0) this.#forget(entry);
    const group = this.find(low, high) || this.#newGroup(low, high);
    const at = group * GROUP_WORDS, last = groups[at + LAST];
    entries[row + GROUP] = group;
    entries[row + EARLIER] = last;
    entries[row + LATER] = 0;
    if (last !== 0) entries[last * ENTRY_WORDS + LATER] = entry;
    groups[at + LAST] = entry;
    groups[at + NEWEST] = entry;
    groups[at + CURSOR] ||= entry;
    groups[at + MEMBERS]++;
    this.#numbers[entry] = number;
    this.#nextSlot = entry & this.#mask;
  }

  /** Touches the rows for these hashes. In a tight loop, the waits for memory overlap. */
  prefetch(low: Int32Array, count: number): void {
    const buckets = this.#buckets, groups = this.#groups, mask = this.#mask;
    let seen = 0;
    for (let n = 0; n < count; n++) seen ^= buckets[low[n] & mask];
    for (let n = 0; n < count; n++) seen ^= groups[buckets[low[n] & mask] * GROUP_WORDS];
    // Row 0 is unused. The store keeps the compiler from dropping the loops.
    this.#entries[GROUP] = seen;
  }

  /** The same for the entries that the next `count` will replace. */
  prefetchOldest(count: number): void {
    const groups = this.#groups, entries = this.#entries, mask = this.#mask;
    let seen = 0;
    for (let n = 0; n < count; n++) {
      const group = entries[((this.#nextSlot + n & mask) + 1) * ENTRY_WORDS + GROUP];
      seen ^= this.#buckets[groups[group * GROUP_WORDS + LOW] & mask];
    }
    entries[GROUP] = seen;
  }

  find(low: number, high: number): number {
    const groups = this.#groups;
    let group = this.#buckets[low & this.#mask];
    while (group !== 0) {
      const at = group * GROUP_WORDS;
      if (groups[at + LOW] === low && groups[at + HIGH] === high) break;
      group = groups[at + NEXT_IN_BUCKET];
    }
    return group;
  }

  /** The first entry in a group's list whose number is at least `number`. */
  firstFrom(group: number, number: number): number {
    const at = group * GROUP_WORDS, numbers = this.#numbers;
    let entry = this.#groups[at + CURSOR];
    let before = entry === 0 ? this.last(group) : this.earlier(entry);
    for (; before !== 0 && numbers[before] >= number; before = this.earlier(before)) entry = before;
    while (entry !== 0 && numbers[entry] < number) entry = this.later(entry);
    this.#groups[at + CURSOR] = entry;
    return entry;
  }

  last(group: number): number {
    return this.#groups[group * GROUP_WORDS + LAST];
  }

  /** The last entry that was added to a group, even if it has left the list. */
  newest(group: number): number {
    return this.#groups[group * GROUP_WORDS + NEWEST];
  }

  /** Each group has one flag, for the caller's use. */
  mark(group: number): void {
    this.#groups[group * GROUP_WORDS + MARK] = 1;
  }

  isMarked(group: number): boolean {
    return this.#groups[group * GROUP_WORDS + MARK] === 1;
  }

  groupOf(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + GROUP];
  }

  earlier(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + EARLIER];
  }

  later(entry: number): number {
    return this.#entries[entry * ENTRY_WORDS + LATER];
  }

  numberOf(entry: number): number {
    return this.#numbers[entry];
  }

  isListed(entry: number): boolean {
    return this.earlier(entry) !== REMOVED;
  }

  /** Takes an entry out of its list. It still keeps its group alive. */
  remove(entry: number): void {
    const entries = this.#entries, groups = this.#groups, row = entry * ENTRY_WORDS;
    const earlier = entries[row + EARLIER], later = entries[row + LATER];
    const at = entries[row + GROUP] * GROUP_WORDS;
    if (earlier !== 0) entries[earlier * ENTRY_WORDS + LATER] = later;
    if (later !== 0) entries[later * ENTRY_WORDS + EARLIER] = earlier;
    else groups[at + LAST] = earlier;
    if (groups[at + CURSOR] === entry) groups[at + CURSOR] = later;
    entries[row + EARLIER] = REMOVED;
  }

  /** No row has been reused yet, so each keeps its place. */
  #grow(): void {
    const rows = Math.min(this.#window, (this.#mask + 1) * GROWTH);
    this.#mask = rows - 1;
    this.#entries = longer(this.#entries, (rows + 1) * ENTRY_WORDS);
    this.#numbers = longer(this.#numbers, rows + 1);
    this.#groups = longer(this.#groups, (rows + 1) * GROUP_WORDS);
    this.#buckets = new Int32Array(rows);
    for (let group = 1; group <= this.#groupsUsed; group++) this.#putInBucket(group);
  }

  /** Drops the oldest entry, and its group if it has no other. */
  #forget(entry: number): void {
    const groups = this.#groups, group = this.groupOf(entry), at = group * GROUP_WORDS;
    if (this.isListed(entry)) this.remove(entry);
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

  #newGroup(low: number, high: number): number {
    const groups = this.#groups, group = this.#freeGroup || ++this.#groupsUsed;
    const at = group * GROUP_WORDS;
    if (group === this.#freeGroup) this.#freeGroup = groups[at + NEXT_IN_BUCKET];
    groups[at + LOW] = low;
    groups[at + HIGH] = high;
    groups[at + MARK] = 0;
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
