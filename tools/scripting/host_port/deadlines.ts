// Timeouts that run out only once all that arrived in time has been read, however busy the script was.

import { Fifo } from "../../core/values/fifo.ts";

/** Clear its `action` to cancel it. */
export interface Deadline {
  readonly at: number;
  action: (() => void) | undefined;
}

export class Deadlines {
  /** Those of one length run out in the order in which they were set. */
  #byLength = new Map<number, Fifo<Deadline>>();

  set(ms: number, action: () => void): Deadline {
    const deadline = { at: performance.now() + ms, action };
    this.#byLength.getOrInsertComputed(ms, () => new Fifo()).push(deadline);
    return deadline;
  }

  /** `heardUntil` is on the performance clock. */
  expire(heardUntil: number): void {
    for (const [ms, queue] of this.#byLength) {
      while (queue.first && (!queue.first.action || queue.first.at <= heardUntil)) {
        queue.shift()!.action?.();
      }
      if (queue.size === 0) this.#byLength.delete(ms);
    }
  }
}
