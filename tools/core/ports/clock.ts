import { block } from "../../../ffi/block.ts";
import { sleep, Turns } from "../process/event_loop.ts";

/** A point in the sender's time. It travels as one object, since V8 allocates each fraction passed. */
export interface Moment {
  /** On the sender's clock. */
  now: number;
  /** On the schedule. */
  elapsed: number;
}

/** Time as the sender sees it, in milliseconds. Tests put a simulated one in its place. */
export interface Clock {
  /** Monotonic. */
  now(): number;
  /** The same, for the path of each packet. */
  read(into: { now: number }): void;
  /** Keeps the processor busy until that time. */
  spin(wait: { readonly until: number }): void;
  /** Holds the thread until that time. It wakes within tens of microseconds. */
  doze(wait: { readonly until: number }): void;
  /** The same, for this long. */
  block(ms: number): void;
  /** Lets the event loop run. It wakes within a few milliseconds. */
  sleep(ms: number): Promise<void>;
  readonly turns: Pick<Turns, "due" | "take">;
}

// The proxy keeps V8 from inlining the loop without the clock, which would allocate each reading.
const spin: Clock["spin"] = new Proxy(({ until }) => {
  while (performance.now() < until);
}, {});

export function systemClock(): Clock {
  const turns = new Turns();
  return {
    now: () => performance.now(),
    read(into): void {
      into.now = performance.now();
    },
    spin,
    doze: ({ until }) => block(until - performance.now()),
    block,
    sleep: (ms) => sleep(ms).then(() => turns.rested()),
    turns,
  };
}
