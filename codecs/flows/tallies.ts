// What is counted of every flow: its number, its times, and its packets and bytes each way.

import { longer } from "../matching/growth.ts";
import { warmRows } from "./warm.ts";

/** `DURATION` is in nanoseconds. The side is added to the last two. */
const NUMBER = 0, SECONDS = 1, NANOS = 2, DURATION = 3, PACKETS = 4, BYTES = 6, WORDS = 8;

export class Tallies {
  #rows = new Float64Array(0);

  resize(rows: number): void {
    this.#rows = longer(this.#rows, rows * WORDS);
  }

  warm(slots: Int32Array, count: number): void {
    warmRows(this.#rows, WORDS, slots, count);
  }

  begin(slot: number, number: number, seconds: number, nanos: number): void {
    const rows = this.#rows, at = slot * WORDS;
    rows[at + NUMBER] = number;
    rows[at + SECONDS] = seconds;
    rows[at + NANOS] = nanos;
    for (let n = DURATION; n < WORDS; n++) rows[at + n] = 0;
  }

  /** Counts a packet, and gives its time in nanoseconds since the flow's start. */
  count(slot: number, side: number, size: number, seconds: number, nanos: number): number {
    const rows = this.#rows, at = slot * WORDS;
    const time = (seconds - rows[at + SECONDS]) * 1e9 + nanos - rows[at + NANOS];
    rows[at + PACKETS + side]++;
    rows[at + BYTES + side] += size;
    if (time > rows[at + DURATION]) rows[at + DURATION] = time;
    if (time >= 0) return time;
    rows[at + SECONDS] = seconds;
    rows[at + NANOS] = nanos;
    rows[at + DURATION] -= time;
    return 0;
  }

  number(slot: number): number {
    return this.#rows[slot * WORDS + NUMBER];
  }

  seconds(slot: number): number {
    return this.#rows[slot * WORDS + SECONDS];
  }

  nanos(slot: number): number {
    return this.#rows[slot * WORDS + NANOS];
  }

  durationNanos(slot: number): number {
    return this.#rows[slot * WORDS + DURATION];
  }

  packets(slot: number, side: number): number {
    return this.#rows[slot * WORDS + PACKETS + side];
  }

  bytes(slot: number, side: number): number {
    return this.#rows[slot * WORDS + BYTES + side];
  }
}
