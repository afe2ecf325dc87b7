// Waiting for live captures.

import type { Capture } from "../../../ffi/capture.ts";
import { PollSet, READABLE } from "../../../ffi/poll.ts";
import { Turns } from "../process/event_loop.ts";

/** Enough for a tenth of a second at top speed, where libpcap's 2 MiB drops at the first stall. */
export const CAPTURE_BUFFER_SIZE = 32 << 20;

/** A short wait on this thread is cheaper than a hand-over to another. */
const BUSY_WAIT_MS = 2;
const IDLE_WAIT_MS = 20;
const LINK_CHECK_MS = 250;

/** What a loop that reads captures does between its rounds. */
export class CaptureWait {
  /** Whether the last pause was a long one, or there has been none. */
  wasIdle = true;
  #captures: readonly Capture[];
  #readable: PollSet;
  #turns = new Turns();
  #nextCheck = 0;

  constructor(captures: readonly Capture[]) {
    this.#captures = captures;
    this.#readable = new PollSet(captures.map(({ descriptor }) => descriptor), READABLE);
  }

  watchLinks(): void {
    if (performance.now() < this.#nextCheck) return;
    this.#nextCheck = performance.now() + LINK_CHECK_MS;
    for (const capture of this.#captures) capture.watchLink();
  }

  /** After a round that found nothing it waits for packets. It always lets signals in. */
  async pause(wasBusy: boolean, idleMs = IDLE_WAIT_MS): Promise<void> {
    this.watchLinks();
    this.wasIdle = !wasBusy && (this.wasIdle || !this.#readable.waitSync(BUSY_WAIT_MS));
    if (this.wasIdle) {
      await this.#readable.wait(idleMs);
      this.#turns.rested();
    } else if (this.#turns.due(performance.now())) await this.#turns.take();
  }
}
