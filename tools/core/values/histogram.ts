// HDR histograms of durations, which merge exactly. Importing this module loads their library.

import { FormatError } from "../../../codecs/base/errors.ts";
import { type Hdr, loadHdr } from "../../../deps.ts";
import type { Durations } from "./durations.ts";

const hdr = await loadHdr();

/** Thirteen days in nanoseconds. Anything longer counts as this. */
const LONGEST = 2 ** 50;
const NANOS_PER_MICRO = 1000;
/** Three significant digits make 2^10 buckets for each power of two. */
const PRECISION = 10;
const QUICK_BITS = 30;

/** Durations in nanoseconds. Count, mean and extremes are exact, and percentiles within 0.1%. */
export class Histogram {
  #buckets: Hdr.Histogram = hdr.build({
    bitBucketSize: 64,
    autoResize: false,
    highestTrackableValue: LONGEST,
    numberOfSignificantValueDigits: 3,
  });
  /** Counts that the library has yet to see: it takes a logarithm and two powers for each value. */
  #pending = new Float64Array(QUICK_BITS - PRECISION + 1 << PRECISION);
  #pendingCount = 0;
  #sum = 0;
  #min = Infinity;
  #max = 0;

  /** The sum of saved histograms, as if one had recorded everything. */
  static merge(parts: Iterable<Durations>): Histogram {
    const merged = new Histogram();
    for (const part of parts) merged.add(part);
    return merged;
  }

  get count(): number {
    return this.#buckets.totalCount + this.#pendingCount;
  }

  record(nanos: number): void {
    const value = Math.min(Math.max(Math.round(nanos), 0), LONGEST);
    if (value < 1 << QUICK_BITS) {
      const shift = Math.max(0, 31 - PRECISION - Math.clz32(value));
      this.#pending[(shift << PRECISION) + (value >> shift)]++;
      this.#pendingCount++;
    } else this.#buckets.recordValue(value);
    this.#sum += value;
    if (value < this.#min) this.#min = value;
    if (value > this.#max) this.#max = value;
  }

  #settled(): Hdr.Histogram {
    for (let index = 0; this.#pendingCount > 0; index++) {
      const count = this.#pending[index], shift = Math.max(0, (index >> PRECISION) - 1);
      if (count === 0) continue;
      this.#buckets.recordValueWithCount(index - (shift << PRECISION) << shift, count);
      this.#pending[index] = 0;
      this.#pendingCount -= count;
    }
    return this.#buckets;
  }

  /** Adds what {@link Histogram.summary} gave. */
  add(saved: Durations): void {
    if (saved.count === 0) return;
    const expected = this.count + saved.count;
    try {
      this.#buckets.add(hdr.decodeFromCompressedBase64(saved.histogram, 64));
    } catch (cause) {
      throw new FormatError("a histogram is damaged", { cause });
    }
    if (this.count !== expected) throw new FormatError("a histogram disagrees with its count");
    this.#sum += Math.round(saved.meanMicros * NANOS_PER_MICRO * saved.count);
    this.#min = Math.min(this.#min, Math.round(saved.minMicros * NANOS_PER_MICRO));
    this.#max = Math.max(this.#max, Math.round(saved.maxMicros * NANOS_PER_MICRO));
  }

  /** The nanoseconds that `percent` of the durations do not exceed; 0 if there are none. */
  percentile(percent: number): number {
    return Math.min(this.#settled().getValueAtPercentile(percent), this.#max);
  }

  /** The usual figures, with the histogram in its encoded form. */
  summary(): Durations {
    const { count } = this;
    return {
      count,
      minMicros: count && this.#min / NANOS_PER_MICRO,
      meanMicros: count && this.#sum / count / NANOS_PER_MICRO,
      p50Micros: this.percentile(50) / NANOS_PER_MICRO,
      p99Micros: this.percentile(99) / NANOS_PER_MICRO,
      p999Micros: this.percentile(99.9) / NANOS_PER_MICRO,
      maxMicros: this.#max / NANOS_PER_MICRO,
      histogram: hdr.encodeIntoCompressedBase64(this.#settled()),
    };
  }
}
