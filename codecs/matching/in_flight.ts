// The prints of the latest packets sent, by their identity, in constant memory. Packets count from 0.

import type { Fingerprints } from "./fingerprint.ts";
import { FIRST_ROWS, GROWTH, longer } from "./growth.ts";
import * as print from "./print.ts";
import { Twins } from "./twins.ts";

// As constants of this module, V8 folds these into the code.
const { PRINT_WORDS, WRAPPING } = print;

/** The number of no packet. */
export const NONE = -1;

/** Of several packets with one identity, this many are tried for one that came unchanged. */
const LOOK_AHEAD = 4;
/** Loss is far more common than reordering, so an overtaken twin must be much the nearer one. */
const REORDER_BIAS = 8;
export const REORDER_REACH = 64;

const FEW_ROWS = FIRST_ROWS / GROWTH;

export class InFlight {
  sent = 0;
  /** The packet that is next, if all comes in order. It decides among look-alikes. */
  expected = 0;
  /** Packets before this one are no longer matched. */
  oldest = 0;
  /** After `find`: whether a packet with that identity has arrived before. */
  hasTwinArrived = false;
  #mask: number;
  #words: Int32Array;
  #times: Float64Array;
  #twins: Twins;

  /** `window`, a power of two, is how many packets back a match can be. */
  constructor(readonly window: number) {
    this.#mask = window - 1;
    this.#words = new Int32Array(FEW_ROWS * PRINT_WORDS);
    this.#times = new Float64Array(FEW_ROWS);
    this.#twins = new Twins(window);
  }

  /** Notes the next packets sent. */
  add({ count, low, high, words }: Fingerprints, sentAt: number): void {
    while (this.#times.length < Math.min(this.window, this.sent + count)) this.#grow();
    const twins = this.#twins;
    twins.prefetch(low, count);
    twins.prefetchOldest(count);
    for (let n = 0; n < count;) {
      const row = this.sent + n & this.#mask, rows = Math.min(count - n, this.window - row);
      this.#words.set(words.subarray(n * PRINT_WORDS, (n + rows) * PRINT_WORDS), row * PRINT_WORDS);
      this.#times.fill(sentAt, row, row + rows);
      n += rows;
    }
    for (let n = 0; n < count; n++) twins.add(low[n], high[n], this.sent++);
    this.oldest = Math.max(this.oldest, this.sent - this.window);
  }

  #grow(): void {
    const rows = Math.min(this.window, this.#times.length * GROWTH);
    this.#words = longer(this.#words, rows * PRINT_WORDS);
    this.#times = longer(this.#times, rows);
  }

  prefetch({ low, count }: Fingerprints): void {
    this.#twins.prefetch(low, count);
  }

  /** Moves `into` to the print of a packet, which it borrows. */
  printOf(number: number, into: print.Print): print.Print {
    if (into.words !== this.#words) into.words = this.#words;
    into.at = (number & this.#mask) * PRINT_WORDS;
    return into;
  }

  sentAt(number: number): number {
    return this.#times[number & this.#mask];
  }

  isAwaited(number: number): boolean {
    return number >= this.oldest && this.#twins.isListed(this.#entryOf(number));
  }

  /** The awaited packet that an arrival with this identity most likely is; else its last twin. */
  find({ low, high, words, at }: print.Print, looksBack: boolean): number {
    const twins = this.#twins, group = twins.find(low, high);
    this.hasTwinArrived = group !== 0 && twins.isMarked(group);
    if (group === 0) return NONE;
    const entry = this.#choose(group, words[at + WRAPPING], looksBack) || twins.newest(group);
    const number = twins.numberOf(entry);
    return number < this.oldest ? NONE : number;
  }

  /** The packet has arrived. */
  claim(number: number): void {
    const twins = this.#twins, entry = this.#entryOf(number);
    twins.remove(entry);
    twins.mark(twins.groupOf(entry));
    if (number >= this.expected) this.expected = number + 1;
  }

  /** Gives up the oldest packet. */
  retire(): void {
    if (this.isAwaited(this.oldest)) this.#twins.remove(this.#entryOf(this.oldest));
    this.oldest++;
  }

  #entryOf(number: number): number {
    return (number & this.#mask) + 1;
  }

  #choose(group: number, wrapping: number, looksBack: boolean): number {
    const twins = this.#twins, { expected } = this;
    const ahead = twins.firstFrom(group, expected);
    if (ahead === 0) return twins.last(group);
    const behind = twins.earlier(ahead);
    if (behind !== 0 && looksBack) {
      const back = expected - twins.numberOf(behind);
      const isNearer = back * REORDER_BIAS < twins.numberOf(ahead) - expected;
      if (back <= REORDER_REACH && isNearer) return behind;
    }
    for (let tried = 0, entry = ahead; entry !== 0 && tried < LOOK_AHEAD; tried++) {
      if (this.#words[(entry - 1) * PRINT_WORDS + WRAPPING] === wrapping) return entry;
      entry = twins.later(entry);
    }
    return ahead;
  }
}
