// Linux's monotonic clock, read and waited for in whole numbers. `performance.now` gives a
// fraction, for which V8 allocates until it has compiled the caller: a spin fills the heap with them.

import { libc } from "./libc.ts";
import { linux } from "./linux.ts";

const CLOCK_MONOTONIC = 1, TIMER_ABSTIME = 1;
// struct timespec, in 32-bit words.
const TIME_SIZE = 16, SECONDS = 0, NANOS = 2;

/** The first readings are slow. */
const SAMPLES = 16;

const timespec = (): Int32Array<ArrayBuffer> => new Int32Array(new ArrayBuffer(TIME_SIZE));

/** Its times are milliseconds, from the zero of this thread's `performance.now`. */
export class MonotonicClock {
  #getTime = libc().clock_gettime;
  #sleep = linux().clock_nanosleep;
  #time = timespec();
  #end = timespec();
  #zero = 0;

  constructor() {
    const reading = { now: NaN };
    // In this order the clock can only lag. One that led would take its lead off every latency.
    let zero = Infinity;
    for (let n = 0; n < SAMPLES; n++) {
      const before = performance.now();
      this.read(reading);
      zero = Math.min(zero, reading.now - before);
    }
    this.#zero = zero;
  }

  read(into: { now: number }): void {
    const time = this.#time;
    this.#getTime(CLOCK_MONOTONIC, time);
    into.now = time[SECONDS] * 1e3 + time[NANOS] / 1e6 - this.#zero;
  }

  spin(wait: { readonly until: number }): void {
    this.#setEnd(wait);
    const time = this.#time, seconds = this.#end[SECONDS], nanos = this.#end[NANOS];
    do {
      this.#getTime(CLOCK_MONOTONIC, time);
    } while ((time[SECONDS] - seconds || time[NANOS] - nanos) < 0);
  }

  doze(wait: { readonly until: number }): void {
    this.#setEnd(wait);
    this.#sleep(CLOCK_MONOTONIC, TIMER_ABSTIME, this.#end, null);
  }

  #setEnd({ until }: { readonly until: number }): void {
    const end = this.#end, ms = until + this.#zero;
    end[SECONDS] = ms / 1e3;
    end[NANOS] = (ms - end[SECONDS] * 1e3) * 1e6;
  }
}
