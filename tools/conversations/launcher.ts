// When connections start: at a rate, or as fast as earlier ones finish.

/** At most this many are under way, not counting those that have been silent for a while. */
const USUAL_WINDOW = 1024, PACED_WINDOW = 16_384, NARROWEST_WINDOW = 8;
/** What those connections may send at once, which our own capture must have room for. */
const WINDOW_BYTES = 4 << 20;
/** The loop reads arrivals between so many starts. */
const STARTS_AT_ONCE = 128;
/** After a delay it catches up only this much, since a device's limiter would drop a burst. */
const BURST = 3, LONGEST_CATCH_UP_MS = 10, RATE_PER_CATCH_UP_MS = 5000;
const LEAST_SHARE = 0.9, FORGIVEN_MS = 500;

export interface LaunchPlan {
  /** Starts one. False if there is no more to start, and `undefined` if it must wait. */
  start(): boolean | undefined;
  /** Connections a second. */
  rate?: number;
  durationMs?: number;
  /** The bytes of a request and its reply. */
  size?: number;
}

/** Times are readings of `performance.now()`. */
export class Launcher {
  isDone = false;
  started = 0;
  readonly window: number;
  #gapMs: number;
  #catchUpMs: number;
  #firstAt = NaN;
  #lastAt = NaN;
  #dueAt = -Infinity;

  constructor(readonly plan: LaunchPlan) {
    const { rate, size = 1 } = plan;
    this.#gapMs = rate ? 1000 / rate : 0;
    const catchUpMs = Math.min(LONGEST_CATCH_UP_MS, (rate ?? 0) / RATE_PER_CATCH_UP_MS);
    this.#catchUpMs = Math.max(BURST * this.#gapMs, catchUpMs);
    const widest = rate ? PACED_WINDOW : USUAL_WINDOW;
    this.window = Math.max(NARROWEST_WINDOW, Math.min(widest, WINDOW_BYTES / size));
  }

  /** Starts those that are due, `room` at most. Gives the milliseconds until it has more. */
  launch(now: number, room: number): number {
    const { durationMs = Infinity } = this.plan;
    if (this.started === 0) {
      this.#firstAt = now;
      this.#dueAt = now;
    }
    this.isDone ||= now - this.#firstAt >= durationMs;
    this.#dueAt = Math.max(this.#dueAt, now - this.#catchUpMs);
    for (let n = 0; n < STARTS_AT_ONCE && !this.isDone && this.#dueAt <= now; n++) {
      const outcome = n < room ? this.plan.start() : undefined;
      if (outcome === undefined) return Infinity;
      this.isDone = !outcome;
      if (this.isDone) break;
      this.started++;
      this.#lastAt = now;
      this.#dueAt += this.#gapMs;
    }
    return this.isDone ? Infinity : Math.max(0, this.#dueAt - now);
  }

  /** From the first start to the last. */
  get seconds(): number {
    return (this.#lastAt - this.#firstAt) / 1000 || 0;
  }

  /** It is 0 where all started at once. */
  get perSecond(): number {
    return this.seconds && (this.started - 1) / this.seconds;
  }

  /** The share of its rate that was reached, if that is lower than a busy machine explains. */
  get shortOfRate(): number | undefined {
    const plannedMs = (this.started - 1) * this.#gapMs, tookMs = 1000 * this.seconds;
    const isShort = plannedMs > 0 && plannedMs < LEAST_SHARE * (tookMs - FORGIVEN_MS);
    return isShort ? plannedMs / tookMs : undefined;
  }
}
