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

function newBuckets(): Hdr.Histogram {
  return hdr.build({
    bitBucketSize: 64,
    autoResize: false,
    highestTrackableValue: LONGEST,
    numberOfSignificantValueDigits: 3,
  });
}

/** Buckets take 330 kB, so histograms that can do without their own take turns with these. */
let sharedBuckets: Hdr.Histogram | undefined;

/** Durations in nanoseconds. Count, mean and extremes are exact, and percentiles within 0.1%. */
export class Histogram {
  /** Only for durations of over a second, and for saved histograms. */
  #buckets: Hdr.Histogram | undefined;
  /** Counts that the library has yet to see: it takes a logarithm and two powers for each value. */
  #pending = new Float64Array(0);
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
    return (this.#buckets?.totalCount ?? 0) + this.#pendingCount;
  }

  record(nanos: number): void {
    const value = Math.min(Math.max(Math.round(nanos), 0), LONGEST);
    if (value < 1 << QUICK_BITS) {
      const shift = Math.max(0, 31 - PRECISION - Math.clz32(value));
      const index = (shift << PRECISION) + (value >> shift);
      if (index >= this.#pending.length) this.#growTo(index);
      this.#pending[index]++;
      this.#pendingCount++;
    } else (this.#buckets ??= newBuckets()).recordValue(value);
    this.#sum += value;
    if (value < this.#min) this.#min = value;
    if (value > this.#max) this.#max = value;
  }

  #growTo(index: number): void {
    const longer = new Float64Array((index >> PRECISION) + 1 << PRECISION);
    longer.set(this.#pending);
    this.#pending = longer;
  }

  /** Buckets with every count. They hold only until another histogram is read. */
  #settled(): Hdr.Histogram {
    const buckets = this.#buckets ?? (sharedBuckets ??= newBuckets());
    if (buckets === sharedBuckets) buckets.reset();
    for (let index = 0, left = this.#pendingCount; left > 0; index++) {
      const count = this.#pending[index], shift = Math.max(0, (index >> PRECISION) - 1);
      if (count === 0) continue;
      buckets.recordValueWithCount(index - (shift << PRECISION) << shift, count);
      left -= count;
    }
    if (buckets !== sharedBuckets) {
      this.#pending.fill(0);
      this.#pendingCount = 0;
    }
    return buckets;
  }

  /** Adds what {@link Histogram.summary} gave. */
  add(saved: Durations): void {
    if (saved.count === 0) return;
    const expected = this.count + saved.count;
    this.#buckets ??= newBuckets();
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
    return this.#percentileOf(this.#settled(), percent);
  }

  #percentileOf(buckets: Hdr.Histogram, percent: number): number {
    return Math.min(buckets.getValueAtPercentile(percent), this.#max);
  }

  /** The usual figures, with the histogram in its encoded form. */
  summary(): Durations {
    const { count } = this, buckets = this.#settled();
    return {
      count,
      minMicros: count && this.#min / NANOS_PER_MICRO,
      meanMicros: count && this.#sum / count / NANOS_PER_MICRO,
      p50Micros: this.#percentileOf(buckets, 50) / NANOS_PER_MICRO,
      p99Micros: this.#percentileOf(buckets, 99) / NANOS_PER_MICRO,
      p999Micros: this.#percentileOf(buckets, 99.9) / NANOS_PER_MICRO,
      maxMicros: this.#max / NANOS_PER_MICRO,
      histogram: hdr.encodeIntoCompressedBase64(buckets),
    };
  }
}
