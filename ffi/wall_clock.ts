import { libc } from "./libc.ts";

const CLOCK_REALTIME = 0, SAMPLES = 3;

/**
 * The clock that the kernel stamps captured packets with, as nanoseconds since its base.
 * It is read through `performance.now()`, which is cheaper and runs at the same rate.
 */
export class WallClock {
  /** `struct timespec`, as four 32-bit words. */
  #time = new Uint32Array(new ArrayBuffer(16));
  #offset = 0;

  /** Clocks with the same `baseSeconds` agree, also across threads. */
  constructor(readonly baseSeconds: number = Math.floor(Date.now() / 1000)) {
    this.calibrate();
  }

  /** Measures the distance between the two clocks, which changes when the system's time is set. */
  calibrate(): void {
    for (let n = 0, narrowest = Infinity; n < SAMPLES; n++) {
      const before = performance.now();
      libc().clock_gettime(CLOCK_REALTIME, this.#time);
      const after = performance.now();
      if (after - before >= narrowest) continue;
      narrowest = after - before;
      this.#offset = this.ofStamp(this.#time[0], this.#time[2]) - (before + after) / 2 * 1e6;
    }
  }

  /** For a reading of `performance.now()`. */
  at(now: number): number {
    return now * 1e6 + this.#offset;
  }

  /** This clock's zero as nanoseconds since 1970, modulo `range`. */
  epochRemainder(range: number): number {
    return Number(BigInt(this.baseSeconds) * 1_000_000_000n % BigInt(range));
  }

  /** For a packet's timestamp. */
  ofStamp(seconds: number, nanos: number): number {
    return (seconds - this.baseSeconds) * 1e9 + nanos;
  }
}
