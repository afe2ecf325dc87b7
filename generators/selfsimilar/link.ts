// Kramer's model: ON/OFF sources that share one link. Time counts in byte times, in doubles.

import type { Distribution } from "../distribution.ts";
import { Random } from "../random.ts";

/** How the lengths of bursts and gaps are drawn. */
export type Periods = "pareto" | "exponential" | "constant";

export interface SourceModel {
  /** One size for life, or a draw for each packet. */
  size: number | Distribution;
  preamble: number;
  /** The shortest gap between bursts; with constant periods, the only one. */
  minGap: number;
  onShape: number;
  offShape: number;
}

export interface TrafficModel {
  sources: readonly SourceModel[];
  periods: Periods;
  /** The spacing of packets on the link. */
  preamble: number;
  seed: number;
  /** The trace ends at whichever comes first: a count, a time, or a load within `delta`. */
  packets: number;
  endTime: number;
  untilLoad?: { load: number; delta: number };
}

export const CHUNK_SIZE = 4096;
/** Stream 0 of the seed is for building the model, and each source has one of the others. */
export const MODEL_STREAM = 0;

/** When a packet ends on the link, which takes it on arrival or after the one before. */
export function departure(
  arrival: number,
  previous: number,
  size: number,
  preamble: number,
): number {
  const earliest = previous + size + preamble;
  return arrival > earliest ? arrival : earliest; // Faster than `Math.max`, which minds NaN.
}

class Source {
  /** When its next packet arrives, and how large that is. */
  arrival: number;
  size = 0;
  #model: SourceModel;
  #periods: Periods;
  #random: Random;
  #gap: number;
  #burstLeft = 0;

  constructor(readonly index: number, traffic: TrafficModel, gapFactor: number) {
    const model = this.#model = traffic.sources[index];
    this.#periods = traffic.periods;
    this.#random = new Random(traffic.seed, MODEL_STREAM + 1 + index);
    this.#gap = model.minGap * gapFactor;
    // Constant sources of one size would otherwise stay in step for ever.
    this.arrival = traffic.periods === "constant" ? -this.#gap * this.#random.uniform() : 0;
    this.advance();
  }

  advance(): void {
    const model = this.#model;
    if (this.#burstLeft-- === 0) this.#startCycle();
    this.size = typeof model.size === "number"
      ? model.size
      : Math.max(1, model.size.quantile(this.#random.uniform()));
    this.arrival += this.size + model.preamble;
  }

  #startCycle(): void {
    if (this.#periods === "constant") {
      this.arrival += this.#gap;
      this.#burstLeft = 0;
    } else {
      this.arrival += Math.floor(this.#gap * this.#period(this.#model.offShape) + 0.5);
      this.#burstLeft = Math.floor(this.#period(this.#model.onShape) + 0.5) - 1;
    }
  }

  /** At least 1, with the mean `shape / (shape − 1)`. */
  #period(shape: number): number {
    if (this.#periods === "pareto") return this.#random.pareto(shape);
    return 1 + this.#random.exponential() / (shape - 1);
  }

  isBefore(other: Source): boolean {
    return this.arrival < other.arrival ||
      (this.arrival === other.arrival && this.index < other.index);
  }
}

/** Merges the sources' packets, a chunk at a time, into the same arrays. */
export class SharedLink {
  /** The chunk: when each packet ends, its size, and the index of its source. */
  readonly times: Float64Array = new Float64Array(CHUNK_SIZE);
  readonly sizes: Int32Array = new Int32Array(CHUNK_SIZE);
  readonly sources: Int32Array = new Int32Array(CHUNK_SIZE);
  count = 0;
  /** The totals so far, with this chunk. */
  packets = 0;
  bytes = 0;
  time = 0;
  #model: TrafficModel;
  /** A binary heap, with the next arrival on top. */
  #heap: Source[];
  #ended = false;

  /** `gapFactor` multiplies every gap, and leaves all the draws as they are. */
  constructor(model: TrafficModel, gapFactor = 1) {
    this.#model = model;
    this.#heap = model.sources.map((_, index) => new Source(index, model, gapFactor))
      .sort((a, b) => a.isBefore(b) ? -1 : 1);
  }

  /** The share of the link's time so far that carried packets, preambles not counted. */
  get load(): number {
    return this.time > 0 ? this.bytes / this.time : 0;
  }

  /** Makes the next chunk, and says whether it holds anything. */
  next(): boolean {
    const { preamble, packets, endTime, untilLoad } = this.#model, heap = this.#heap;
    const room = Math.min(CHUNK_SIZE, packets - this.packets);
    let { time, bytes } = this, count = 0;
    while (count < room && !this.#ended) {
      const source = heap[0], { size } = source;
      const end = departure(source.arrival, time, size, preamble);
      if (end > endTime) break;
      this.times[count] = time = end;
      this.sources[count] = source.index;
      bytes += this.sizes[count++] = size;
      if (untilLoad) this.#ended = Math.abs(bytes / time - untilLoad.load) <= untilLoad.delta;
      source.advance();
      sink(heap, source);
    }
    this.time = time;
    this.bytes = bytes;
    this.packets += this.count = count;
    return count > 0;
  }
}

/** Moves the top of the heap down to its place. */
function sink(heap: Source[], source: Source): void {
  let at = 0;
  for (let child = 1; child < heap.length; child = 2 * at + 1) {
    if (child + 1 < heap.length && heap[child + 1].isBefore(heap[child])) child++;
    if (source.isBefore(heap[child])) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = source;
}
