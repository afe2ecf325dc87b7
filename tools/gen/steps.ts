import { Turns } from "../core/process/event_loop.ts";

/** Yields for as long as `step` returns true, and lets signals and timers through meanwhile. */
export async function* steps(step: () => boolean): AsyncGenerator<void> {
  const turns = new Turns();
  while (step()) {
    yield;
    if (turns.due(performance.now())) await turns.take();
  }
}
