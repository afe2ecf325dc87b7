// When each packet is due. Every time is worked out from the start, never from the packet before,
// so that lateness cannot add up.

import type { Batch } from "../../../codecs/packets/batch.ts";
import { NANOS_PER_SECOND } from "../../../codecs/files/format.ts";
import type { Random } from "../../../generators/random.ts";

/** How fast to send. Give at most one of `pps`, `mbps`, `multiplier` and `topspeed`. */
export interface Rate {
  /** Packets a second. */
  pps?: number;
  /** With `pps`: sends this many packets together, that much less often. */
  ppsMulti?: number;
  /** Millions of bits a second, counting the frames' own bytes. */
  mbps?: number;
  /** Keeps the recorded gaps, this many times as fast. */
  multiplier?: number;
  /** As fast as the port takes them. */
  topspeed?: boolean;
  /** No gap is longer than this many milliseconds. */
  maxsleep?: number;
}

/** How a fixed rate varies. */
export interface Pattern {
  /** Draws the gaps, for a Poisson process. */
  random?: Random;
  /** The rate changes evenly, to this multiple at this time. */
  ramp?: { factor: number; overMs: number };
}

/** Whole units are moved into milliseconds before a number could lose one. */
const FOLD_AT = 2 ** 48;

export abstract class Schedule {
  /** Whether packets have times of their own, or go whenever they can. */
  readonly paced: boolean = true;
  /** Whether each packet is followed by a gap of its own. */
  readonly fixedRate: boolean = false;
  #base = 0;
  #units = 0;
  #longestStep: number;

  /** A schedule counts whole units (packets, bytes, nanoseconds), each of `msPerUnit`. */
  constructor(readonly msPerUnit: number, maxsleep = 0) {
    this.#longestStep = maxsleep > 0 ? maxsleep / msPerUnit : Infinity;
  }

  /** Writes the milliseconds from the start at which each packet of the batch is due. */
  abstract plan(batch: Batch, due: Float64Array): void;

  /** Starts a new file or pass, `pauseMs` after the last packet, which left at `elapsedMs`. */
  restart(pauseMs = 0, _elapsedMs = 0): void {
    this.#base += pauseMs;
  }

  /** Whether one pass may follow another without a `restart`. */
  get isSeamless(): boolean {
    return this.fixedRate || !this.paced;
  }

  /** For passes with no pause between them. */
  get passHooks(): { seamless: boolean; onInput: () => void } {
    return { seamless: this.isSeamless, onInput: () => this.restart() };
  }

  /** Moves on by this many units. */
  advance(units: number): void {
    this.#units += Math.min(units, this.#longestStep);
    if (this.#units < FOLD_AT) return;
    this.#base = this.steadyPosition;
    this.#units = 0;
  }

  /** Where the schedule stands, in milliseconds. */
  get position(): number {
    return this.steadyPosition;
  }

  protected get steadyPosition(): number {
    return this.#base + this.#units * this.msPerUnit;
  }
}

class TopSpeed extends Schedule {
  override readonly paced = false;
  #notBefore = 0;

  plan(batch: Batch, due: Float64Array): void {
    due.fill(this.#notBefore, 0, batch.count);
  }

  override restart(pauseMs = 0, elapsedMs = 0): void {
    if (pauseMs > 0) this.#notBefore = elapsedMs + pauseMs;
  }
}

/** So many packets or bytes a second, evenly or in a pattern. */
class FixedRate extends Schedule {
  override readonly fixedRate = true;
  #byBytes: boolean;
  #burstSize: number;
  #pattern: Pattern;
  #burstPackets = 0;
  #burstUnits = 0;

  constructor(rate: Rate, pattern: Pattern) {
    super(rate.pps ? 1000 / rate.pps : 8 / (rate.mbps! * 1000), rate.maxsleep);
    this.#byBytes = !rate.pps;
    this.#burstSize = rate.ppsMulti ?? 1;
    this.#pattern = pattern;
  }

  plan(batch: Batch, due: Float64Array): void {
    const { random } = this.#pattern;
    for (let i = 0; i < batch.count; i++) {
      due[i] = this.position;
      this.#burstUnits += this.#byBytes ? batch.captured[i] : 1;
      if (++this.#burstPackets < this.#burstSize) continue;
      this.advance(random ? this.#burstUnits * random.exponential() : this.#burstUnits);
      this.#burstPackets = this.#burstUnits = 0;
    }
  }

  override get position(): number {
    const steady = this.steadyPosition, { ramp } = this.#pattern;
    if (ramp === undefined) return steady;
    // The time t by which a rate of 1 + slope × t has sent what the first rate sends by `steady`.
    const slope = (ramp.factor - 1) / ramp.overMs, square = 1 + 2 * slope * steady;
    return square < 0 ? Infinity : 2 * steady / (1 + Math.sqrt(square));
  }
}

/** A timestamp this little before the latest is reordering; further back, the clock was reset. */
const REORDER_NANOS = NANOS_PER_SECOND;

class AsRecorded extends Schedule {
  #started = false;
  #originSeconds = 0;
  // Nanoseconds from the origin.
  #previous = 0;
  #latest = 0;

  plan(batch: Batch, due: Float64Array): void {
    for (let i = 0; i < batch.count; i++) {
      if (!this.#started) {
        this.#started = true;
        this.#originSeconds = batch.seconds[i];
        this.#previous = this.#latest = batch.nanos[i];
      }
      const time = (batch.seconds[i] - this.#originSeconds) * NANOS_PER_SECOND + batch.nanos[i];
      // Behind a reset the gaps still count, but a jump between the two clocks must not stall.
      const gap = time >= this.#latest - REORDER_NANOS
        ? time - this.#latest
        : Math.min(time - this.#previous, REORDER_NANOS);
      if (gap > 0) this.advance(gap);
      this.#previous = time;
      this.#latest = Math.max(this.#latest, time);
      due[i] = this.position;
    }
  }

  override restart(pauseMs = 0): void {
    super.restart(pauseMs);
    this.#started = false;
  }
}

/** The schedule for a rate. With none given, packets keep their recorded gaps. */
export function scheduleFor(rate: Rate, pattern: Pattern = {}): Schedule {
  if (rate.topspeed) return new TopSpeed(0);
  if (rate.pps || rate.mbps) return new FixedRate(rate, pattern);
  return new AsRecorded(1e-6 / (rate.multiplier ?? 1), rate.maxsleep);
}
