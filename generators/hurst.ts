// The Hurst exponent by aggregated variance, from one pass in constant memory.

/** A point of the variance-time plot. */
export interface VariancePoint {
  /** The length of a block, in seconds. */
  seconds: number;
  /** The sample variance of the blocks' means, in (bytes per bin)². */
  variance: number;
  /** How many whole blocks there were. */
  blocks: number;
}

/** The variance of fewer blocks is mostly noise. */
const MIN_BLOCKS = 8;
const MIN_POINTS = 3;
/** By default the fit covers blocks of 1 to this many bins. */
const WIDEST_BLOCK = 128;

/** The means of the blocks of one length, as Welford's running variance. */
class Scale {
  count = 0;
  mean = 0;
  squares = 0;
  /** When `count` is odd, the last block: the first half of a block of the next scale. */
  last = 0;

  add(value: number, times: number): void {
    const step = value - this.mean, total = this.count + times;
    this.squares += step * step * this.count * times / total;
    this.mean += step * times / total;
    this.count = total;
    this.last = value;
  }
}

/**
 * Sums bytes in bins, and keeps the variance of the means of 1, 2, 4… bins.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const estimator = new HurstEstimator(0.001);
 * for (let i = 0; i < 5000; i++) estimator.add((i + 0.5) / 1000, i); // A trend is all memory.
 * assert.ok(estimator.estimate()! > 0.99);
 * ```
 */
export class HurstEstimator {
  #scales: Scale[] = [];
  #bin = 0;
  #bytes = 0;

  /** Makes an estimator whose finest bins are `binSeconds` long. */
  constructor(readonly binSeconds: number = 0.001) {}

  /** Counts a packet, `seconds` after the start. One that is out of order counts as on time. */
  add(seconds: number, bytes: number): void {
    const bin = Math.floor(seconds / this.binSeconds);
    if (bin > this.#bin) {
      this.#addBlocks(0, this.#bytes, 1);
      this.#addBlocks(0, 0, bin - this.#bin - 1);
      this.#bin = bin;
      this.#bytes = 0;
    }
    this.#bytes += bytes;
  }

  /** Takes a run of equal blocks at once, so that a long silence costs no time. */
  #addBlocks(level: number, value: number, times: number): void {
    if (times === 0) return;
    const scale = this.#scales[level] ??= new Scale(), unpaired = scale.count % 2;
    if (unpaired) this.#addBlocks(level + 1, (scale.last + value) / 2, 1);
    scale.add(value, times);
    this.#addBlocks(level + 1, value, Math.floor((times - unpaired) / 2));
  }

  /** The variance-time plot, from the finest scale. The bin still being filled is left out. */
  points(): VariancePoint[] {
    return this.#scales.map(({ count, squares }, level) => ({
      seconds: this.binSeconds * 2 ** level,
      variance: squares / (count - 1),
      blocks: count,
    })).filter(({ blocks }) => blocks >= MIN_BLOCKS);
  }

  /**
   * 1 + half the plot's log-log slope over the blocks between two lengths in seconds, by default
   * of 1 to 128 bins. It is `undefined` if the traffic is too short, or does not vary.
   */
  estimate(
    shortest: number = this.binSeconds,
    longest: number = WIDEST_BLOCK * this.binSeconds,
  ): number | undefined {
    const points = this.points().filter(({ seconds, variance }) =>
      variance > 0 && seconds > shortest * 0.999 && seconds < longest * 1.001
    );
    if (points.length < MIN_POINTS) return undefined;
    const centre = points.reduce((sum, { seconds }) => sum + Math.log(seconds), 0) / points.length;
    let covariance = 0, spread = 0;
    for (const { seconds, variance } of points) {
      const x = Math.log(seconds) - centre;
      covariance += x * Math.log(variance);
      spread += x * x;
    }
    return 1 + covariance / spread / 2;
  }
}
