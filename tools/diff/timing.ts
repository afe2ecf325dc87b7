// The order and the delay of matched packets. Both captures may hold traffic in both directions.

import { Histogram } from "../core/values/histogram.ts";
import { type Sample, SAMPLE_COUNT } from "../verify/witness.ts";
import type { DiffResult } from "./result.ts";

/** If no packet took less time than this, the difference is taken for one between the clocks. */
const LONGEST_LEAST_NANOS = 2e9;
const FORWARD = 0, BACK = 1;

/** A matched packet. */
export interface Crossing {
  /** Its place in the first capture. */
  number: number;
  /** Its time in the second capture less that in the first, in nanoseconds. */
  delay: number;
  /** Its TTL in the first capture less that in the second. */
  hops: number;
  /** Stands for the station that sent it on the first link. */
  sender: number;
}

/** Whether a packet went from the place of the second capture to that of the first. */
export function isBack(hops: number, delay: number): boolean {
  return (hops || delay) < 0;
}

/** Packets that came after a later one. */
class Overtaken {
  count = 0;
  readonly first: Sample[] = [];
}

export class Timing {
  #delays = [new Histogram(), new Histogram()];
  #least = Infinity;
  #instant = 0;
  /** A packet was seen behind a router before it was seen in front of it. */
  #isAcausal = false;
  /** For each direction, the latest packet so far and its sender. */
  #highest = [-1, -1];
  #senders = [0, 0];
  #ofAll = new Overtaken();
  #inOneDirection = new Overtaken();

  constructor(readonly sampleOf: (number: number) => Sample | undefined) {}

  /** Call it in the order of the second capture. */
  add({ number, delay, hops, sender }: Crossing): void {
    const direction = isBack(hops, delay) ? BACK : FORWARD, other = 1 - direction;
    const highest = this.#highest;
    this.#delays[direction].record(Math.abs(delay));
    this.#least = Math.min(this.#least, Math.abs(delay));
    if (delay === 0) this.#instant++;
    if (hops * delay < 0) this.#isAcausal = true;
    const isCrossed = number < highest[other];
    if (isCrossed || number < highest[direction]) this.#count(this.#ofAll, number);
    if (number < highest[direction] || (isCrossed && sender === this.#senders[other])) {
      this.#count(this.#inOneDirection, number);
    }
    if (number < highest[direction]) return;
    highest[direction] = number;
    this.#senders[direction] = sender;
  }

  /** For a packet that is out of its place, and says nothing about the others. */
  addStray(number: number): void {
    this.#count(this.#ofAll, number);
    this.#count(this.#inOneDirection, number);
  }

  #count(overtaken: Overtaken, number: number): void {
    overtaken.count++;
    const sample = overtaken.first.length < SAMPLE_COUNT && this.sampleOf(number);
    if (sample) overtaken.first.push(sample);
  }

  /** Whether most packets kept their timestamps, as in an edited copy. */
  get isCopy(): boolean {
    return 2 * this.#instant >= this.#delays[FORWARD].count + this.#delays[BACK].count;
  }

  get hasReplies(): boolean {
    return !this.isCopy && this.#delays[BACK].count > 0;
  }

  /** Two packets that pass each other inside a device are in another order on each side of it. */
  get reordered(): Overtaken {
    return this.isCopy ? this.#ofAll : this.#inOneDirection;
  }

  get sharesClock(): boolean {
    return this.isCopy || (!this.#isAcausal && this.#least <= LONGEST_LEAST_NANOS);
  }

  delays(): Pick<DiffResult, "delay" | "delayBack"> {
    if (this.isCopy || !this.sharesClock) return {};
    const [delay, delayBack] = this.#delays.map((one) => one.count > 0 ? one.summary() : undefined);
    return { delay, delayBack };
  }
}
