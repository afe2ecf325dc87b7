import { block } from "../../ffi/block.ts";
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
  const turns = new Turns();
  return {
    now: () => performance.now(),
    block,
    sleep: (ms) => sleep(ms).then(() => turns.rested()),
    turns,
  };
}
