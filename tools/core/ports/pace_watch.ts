// Whether a stream went at the rate that was asked for.

/** The least share of the rate asked for at which a test still counts. */
const LEAST_SHARE = 0.9;
/** A run may end this late whatever its length: a burst so short has no rate to speak of. */
const SLACK_MS = 5;
/** A longer time between two sends is a pause: the machine was busy with something else. */
const PAUSE_MS = 1;
/** Since the stream was last on time, its longest pause is forgiven, and a little for the others. */
const LONGEST_FORGIVEN_MS = 500, OTHERS_FORGIVEN_MS = 50;

/** Times are milliseconds from the start. */
export class PaceWatch {
  #dueMs = 0;
  #reachedMs = 0;
  #longestPause = 0;
  #allPauses = 0;
  #heldBack = 0;

  /** Notes that the packets up to `dueMs` were dealt with at `nowMs`. */
  reached(firstDueMs: number, dueMs: number, nowMs: number, heldBack: number): void {
    const waited = nowMs - Math.max(this.#reachedMs, firstDueMs);
    if (nowMs - firstDueMs < PAUSE_MS) {
      this.#longestPause = 0;
      this.#allPauses = 0;
    } else if (waited > PAUSE_MS && heldBack === this.#heldBack) {
      this.#longestPause = Math.max(this.#longestPause, waited);
      this.#allPauses += waited;
    }
    this.#heldBack = heldBack;
    this.#dueMs = dueMs;
    this.#reachedMs = nowMs;
  }

  /** The share of the rate that was reached, if it is lower than a busy machine explains. */
  shortfall(): number | undefined {
    const forgiven = Math.min(this.#longestPause, LONGEST_FORGIVEN_MS) +
      Math.min(this.#allPauses - this.#longestPause, OTHERS_FORGIVEN_MS);
    const isShort = this.#dueMs < LEAST_SHARE * (this.#reachedMs - forgiven - SLACK_MS);
    return isShort ? this.#dueMs / this.#reachedMs : undefined;
  }
}
