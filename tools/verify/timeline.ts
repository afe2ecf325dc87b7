import type { Timeline } from "./results.ts";

export const MAX_BINS = 512;

/** Counts traffic over a time of unknown length: when the bins run out, they double in width. */
export class TimelineRecorder {
  #binMs = 1;
  #used = 0;
  #packets = new Float64Array(MAX_BINS);
  #bytes = new Float64Array(MAX_BINS);

  add(ms: number, packets: number, bytes: number): void {
    while (ms >= this.#binMs * MAX_BINS) this.#widen();
    const bin = ms > 0 ? ms / this.#binMs | 0 : 0;
    this.#packets[bin] += packets;
    this.#bytes[bin] += bytes;
    if (bin >= this.#used) this.#used = bin + 1;
  }

  #widen(): void {
    for (const bins of [this.#packets, this.#bytes]) {
      for (let i = 0; i < MAX_BINS / 2; i++) bins[i] = bins[2 * i] + bins[2 * i + 1];
      bins.fill(0, MAX_BINS / 2);
    }
    this.#binMs *= 2;
    this.#used = this.#used + 1 >> 1;
  }

  result(): Timeline {
    const used = (bins: Float64Array): number[] => [...bins.subarray(0, this.#used)];
    return { binMs: this.#binMs, packets: used(this.#packets), bytes: used(this.#bytes) };
  }
}
