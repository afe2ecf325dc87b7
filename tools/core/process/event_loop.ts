// A loop that never waits starves signals and timers, so it must step aside now and then.

/** Deno looks for signals and timers once in about this many turns of a loop that never sleeps. */
const TURNS_PER_LOOK = 32;
/** So with a turn this often, Ctrl-C is seen within 50 ms. */
const TURN_MS = 1.5;

/** One turn of the event loop. A read or write that can go ahead at once never gives it one. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Gives the event loop its turns. One takes microseconds, where a timer would take a millisecond. */
export class Turns {
  #last = performance.now();

  /** Whether it is time to {@link Turns.take} one, at `now` on the performance clock. */
  due(now: number): boolean {
    return now - this.#last >= TURN_MS;
  }

  /** Takes the turns that are owed. */
  async take(): Promise<void> {
    const owed = Math.min(TURNS_PER_LOOK, (performance.now() - this.#last) / TURN_MS);
    for (let turn = 1; turn <= owed; turn++) await nextTurn();
    this.rested();
  }

  /** Notes that the caller has just slept, which is as good as any number of turns. */
  rested(): void {
    this.#last = performance.now();
  }
}

/** Calls `listener` when the signal aborts, or now if it has, until disposed of. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): Disposable {
  if (signal?.aborted) listener();
  signal?.addEventListener("abort", listener);
  return { [Symbol.dispose]: () => signal?.removeEventListener("abort", listener) };
}

/** Resolves after `ms`, or at once when `signal` aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : ms);
    signal?.addEventListener("abort", finish);
  });
}
