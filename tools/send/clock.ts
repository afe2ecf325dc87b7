import { sleep, Turns } from "../event_loop.ts";

/** Time as the sender sees it, in milliseconds. Tests put a simulated one in its place. */
export interface Clock {
  /** Monotonic. */
  now(): number;
  /** Holds the thread. It wakes within tens of microseconds. */
  block(ms: number): void;
  /** Lets the event loop run. It wakes within a few milliseconds. */
  sleep(ms: number): Promise<void>;
  readonly turns: Pick<Turns, "due" | "take">;
}

export function systemClock(): Clock {
  const cell = new Int32Array(new SharedArrayBuffer(4)), turns = new Turns();
  return {
    now: () => performance.now(),
    block: (ms) => void Atomics.wait(cell, 0, 0, ms),
    sleep: (ms) => sleep(ms).then(() => turns.rested()),
    turns,
  };
}
