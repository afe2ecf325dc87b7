// After a hold-up, the schedule is regained by slightly shorter gaps. Sending the overdue packets
// at once would spoil a second gap for each late one, and a policer would drop the burst.

import type { Moment } from "./clock.ts";

/** A gap is shortened by this much, or by a share of the gap or of the lateness if that is more. */
const STEP_MS = 0.005, GAP_SHARE = 1 / 50, LATENESS_SHARE = 1 / 256;
/** Lateness beyond this is made good at once. */
const MAX_LAG_MS = 2;

export class CatchUp {
  /** How far the sender is meant to be behind its schedule. */
  lagMs = 0;
  #lastDue = NaN;

  /** Takes the moment at which a packet is sent, and moves it on by what is made good now. */
  step(moment: Moment, { dueMs }: { readonly dueMs: number }): void {
    const late = moment.elapsed + this.lagMs - dueMs, gap = dueMs - this.#lastDue;
    const step = Math.max(STEP_MS, gap * GAP_SHARE, late * LATENESS_SHARE);
    // Packets that are closer than a step go out in groups anyway.
    const lag = gap > STEP_MS ? Math.max(0, Math.min(late - step, MAX_LAG_MS)) : 0;
    moment.elapsed = Math.max(dueMs, moment.elapsed + this.lagMs - lag);
    this.lagMs = lag;
    this.#lastDue = dueMs;
  }
}
