// The end of a capture. Packets that came before it may still wait in the kernel, and are owed.

import type { Batch, Link } from "../../../codecs/packets/batch.ts";
import type { Capture, CaptureCounts } from "../../../ffi/capture.ts";
import { WallClock } from "../../../ffi/wall_clock.ts";
import { onAbort } from "../process/event_loop.ts";
import { CaptureWait } from "./live.ts";

/** A block may come a whole delay late, and the kernel's timer may skip one and be late itself. */
const DELAYS_TO_WAIT = 3, TIMER_SLACK_MS = 50;

/** When a capture ends: at a signal or after a time, however much later its reader notices. */
export class CaptureEnd implements Disposable {
  /** On the performance clock. */
  at: number;
  #watch: Disposable;

  constructor(signal: AbortSignal | undefined, seconds = Infinity) {
    this.at = performance.now() + seconds * 1000;
    this.#watch = onAbort(signal, () => this.at = Math.min(this.at, performance.now()));
  }

  [Symbol.dispose](): void {
    this.#watch[Symbol.dispose]();
  }
}

export interface DrainOptions {
  /** Stops at once, and leaves what is waiting. */
  abandon?: AbortSignal;
  /** The packets are stamped by a card's clock, which says nothing of when they came on ours. */
  foreignStamps?: boolean;
}

/** A capture that gives no more once it has given all that came before the end. */
export class EndingCapture implements Capture {
  readonly descriptor: number;
  readonly delayMs: number;
  readonly link: Link;
  finished = false;
  #taken = 0;
  /** No more than this many came in all. It bounds the end under a flood, whatever the clocks say. */
  #most = Infinity;

  constructor(
    readonly source: Capture & Partial<Disposable>,
    readonly end: CaptureEnd,
    readonly clock: WallClock | undefined,
  ) {
    this.descriptor = source.descriptor;
    this.delayMs = source.delayMs;
    this.link = source.link;
  }

  read(limit?: number): Batch {
    const sinceEnd = performance.now() - this.end.at;
    const batch = this.source.read(limit);
    if (this.finished) batch.count = 0;
    else if (sinceEnd >= 0) this.#cut(batch, sinceEnd);
    this.#taken += batch.count;
    return batch;
  }

  #cut(batch: Batch, sinceEnd: number): void {
    const { clock } = this, count = batch.count;
    if (this.#most === Infinity) {
      const { received, dropped } = this.counts();
      this.#most = Math.max(received - dropped, this.#taken + count);
      clock?.calibrate();
    }
    batch.count = Math.min(count, this.#most - this.#taken);
    if (clock) {
      const last = clock.at(this.end.at);
      batch.keep(({ seconds, nanos }, i) => clock.ofStamp(seconds[i], nanos[i]) <= last);
    }
    // The kernel also counts packets that libpcap leaves out, so `#most` may never be reached.
    const isDry = count === 0 && sinceEnd > DELAYS_TO_WAIT * this.delayMs + TIMER_SLACK_MS;
    this.finished = isDry || batch.count < count || this.#taken + count === this.#most;
  }

  watchLink(): void {
    this.source.watchLink();
  }

  counts(): CaptureCounts {
    return this.source.counts();
  }

  [Symbol.dispose](): void {
    this.source[Symbol.dispose]?.();
  }
}

/**
 * The live source: every packet that came before `end`, and then no more. A silent link yields an
 * empty batch every few hundredths of a second, so that the caller can keep time.
 */
export async function* batchesUntil(
  captures: readonly Capture[],
  end: CaptureEnd,
  { abandon, foreignStamps }: DrainOptions = {},
): AsyncGenerator<Batch> {
  const clock = foreignStamps ? undefined : new WallClock();
  const ending = captures.map((capture) => new EndingCapture(capture, end, clock));
  const goesOn = (): boolean => !abandon?.aborted && ending.some(({ finished }) => !finished);
  const wait = new CaptureWait(ending);
  while (goesOn()) {
    let busy = false;
    for (const [index, capture] of ending.entries()) {
      const batch = capture.read();
      busy ||= batch.count > 0;
      if (batch.count > 0 || (wait.wasIdle && index === 0)) yield batch;
    }
    if (goesOn()) await wait.pause(busy);
  }
}
