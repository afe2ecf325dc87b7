// Keeps one lane's ring full, ahead of the pacing thread.

import { Turns } from "../../process/event_loop.ts";
import type { PlannedFeed } from "../feed.ts";
import type { LanePlan } from "../lane_plan.ts";
import { type Ring, RingWriter } from "./ring.ts";

/** Reading stays no further ahead than this, however few packets it finds. */
const LEAD_MS = 2000;
const LIMIT_CHECK_MS = 25, SHORTEST_WAIT_MS = 1, LONGEST_WAIT_MS = 250;

export class Pump {
  /** Whether someone else decides when the rows that have left are collected. */
  collectsOnDemand = false;
  #plan: LanePlan<PlannedFeed>;
  #writer: RingWriter;
  #turns = new Turns();
  #stopped = false;
  #wake = (): void => {};
  /** A full ring is filled again once it holds no more rows than this. */
  #wakeAt = -1;

  constructor(plan: LanePlan<PlannedFeed>, ring: Ring) {
    this.#plan = plan;
    this.#writer = new RingWriter(ring);
  }

  /** Hands on the packets that had left by this time on the wall clock. */
  collect(until = Infinity): void {
    const { onSent = () => {}, timed } = this.#plan;
    this.#writer.collect(onSent, timed ? until : Infinity);
    if (this.#writer.held <= this.#wakeAt) this.#wake();
  }

  stop(): void {
    this.#stopped = true;
    this.#wake();
  }

  /** Reads no further than the limit and the duration need, as a fault beyond them is none. */
  async run(elapsedMs: () => number): Promise<void> {
    const { feed, limit = Infinity, durationMs = Infinity } = this.#plan;
    const writer = this.#writer;
    try {
      for (let written = 0; !this.#stopped;) {
        if (!this.collectsOnDemand) this.collect();
        const count = writer.put(feed);
        feed.advance(count);
        written += count;
        if (feed.next < feed.batch.count) await this.#awaitRoom();
        else if (feed.plannedMs >= durationMs) return;
        // The limit counts packets that left, so one that fails must be made up for.
        else if (written - writer.failed >= limit) await this.#wait(LIMIT_CHECK_MS);
        else if (feed.plannedMs > elapsedMs() + LEAD_MS) await this.#wait(LONGEST_WAIT_MS);
        else if (this.#turns.due(performance.now())) await this.#turns.take();
        else if (!await feed.load()) return writer.end();
      }
    } catch (error) {
      writer.end(); // The packets before a fault are still sent.
      throw error;
    }
  }

  async #awaitRoom(): Promise<void> {
    const { held, quarterMs } = this.#writer;
    this.#wakeAt = held * 3 >> 2;
    await this.#wait(Math.min(Math.max(quarterMs, SHORTEST_WAIT_MS), LONGEST_WAIT_MS));
    this.#wakeAt = -1;
  }

  async #wait(ms: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, ms);
    this.#wake = resolve;
    await promise;
    clearTimeout(timer);
    this.#turns.rested();
  }
}
