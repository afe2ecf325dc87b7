// The longest time for which nothing came through.

/** Times are nanoseconds on the wall clock. */
export class Gaps {
  /** The longest time for which nothing was sent. */
  longestPause = 0;
  #longest = 0;
  #firstArrival = NaN;
  #lastSent = NaN;
  #lastArrival = NaN;

  sent(time: number): void {
    if (Number.isNaN(this.#lastSent)) this.#lastArrival = time;
    else this.longestPause = Math.max(this.longestPause, time - this.#lastSent);
    this.#lastSent = time;
  }

  arrived(time: number): void {
    this.#firstArrival ||= time;
    this.#longest = Math.max(this.#longest, time - this.#lastArrival);
    this.#lastArrival = Math.max(this.#lastArrival, time);
  }

  /** For how long the sending went on after the last arrival. */
  get unended(): number {
    return Math.max(0, this.#lastSent - this.#lastArrival) || 0;
  }

  /** From the first arrival to the last. */
  get arriving(): number {
    return this.#lastArrival - this.#firstArrival || 0;
  }

  get longest(): number {
    return Math.max(this.#longest, this.unended);
  }
}
