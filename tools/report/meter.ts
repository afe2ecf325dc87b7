// What times and sizes alone say of traffic, from one pass in constant memory.

import type { Batch } from "../../codecs/packets/batch.ts";
import { HurstEstimator } from "../../generators/hurst.ts";
import { TimelineRecorder } from "../verify/timeline.ts";
import type { Burstiness, Traffic } from "./types.ts";

const SIZE_LIMITS = [64, 127, 255, 511, 1023, 1518];
const SIZE_NAMES = ["≤ 64", "65–127", "128–255", "256–511", "512–1023", "1024–1518", "> 1518"];
const LARGEST = SIZE_LIMITS.at(-1)! + 1;
const RANGE_OF_SIZE = Uint8Array.from(
  { length: LARGEST + 1 },
  (_, size) => SIZE_LIMITS.filter((limit) => size > limit).length,
);

/** The length of the traffic is known only at its end, so each scale from 10 ns up is kept. */
const BIN_SECONDS = Float64Array.from({ length: 17 }, (_, n) => Number(`1e${n - 8}`));
const SCALES_SHOWN = 5, BINS = 200;
/** Blocks with fewer packets than this show that packets are discrete, and not their bursts. */
const MIN_PACKETS_PER_BLOCK = 4, FIT_SPAN = 128;

export class TrafficMeter {
  packets = 0;
  #bytes = 0;
  #outOfOrder = 0;
  #earliest = 0;
  #latest = 0;
  #originSeconds: number;
  #originNanos = 0;
  #timeline = new TimelineRecorder();
  #estimator = new HurstEstimator();
  #packetsBySize = new Float64Array(SIZE_NAMES.length);
  #bytesBySize = new Float64Array(SIZE_NAMES.length);
  #bins = new Float64Array(BIN_SECONDS.length * BINS);
  /** The finest scale whose bins the traffic has not yet run past. */
  #openScale = 0;

  /** Times count from `origin`, or else from the first packet of a batch. */
  constructor(origin = NaN) {
    this.#originSeconds = origin;
  }

  addBatch({ count, seconds, nanos, wire }: Batch): void {
    if (count > 0 && Number.isNaN(this.#originSeconds)) {
      this.#originSeconds = seconds[0];
      this.#originNanos = nanos[0];
    }
    for (let i = 0; i < count; i++) {
      this.add(seconds[i] - this.#originSeconds + (nanos[i] - this.#originNanos) / 1e9, wire[i]);
    }
  }

  add(time: number, size: number): void {
    this.packets++;
    this.#bytes += size;
    if (time >= this.#latest) this.#latest = time;
    else {
      this.#outOfOrder++;
      this.#earliest = Math.min(this.#earliest, time);
    }
    const range = RANGE_OF_SIZE[Math.min(size, LARGEST)];
    this.#packetsBySize[range]++;
    this.#bytesBySize[range] += size;
    this.#timeline.add(time * 1000, 1, size);
    this.#estimator.add(time, size);
    for (let scale = this.#openScale; scale < BIN_SECONDS.length; scale++) {
      const bin = this.#latest / BIN_SECONDS[scale];
      if (bin < BINS) this.#bins[scale * BINS + (bin | 0)] += size;
      else this.#openScale = scale + 1;
    }
  }

  #scales(): Burstiness["scales"] {
    const coarsest = Math.min(Math.max(this.#openScale, SCALES_SHOWN - 1), BIN_SECONDS.length - 1);
    return Array.from({ length: SCALES_SHOWN }, (_, n) => {
      const scale = coarsest - n, binSeconds = BIN_SECONDS[scale];
      const whole = Math.min(BINS, Math.floor(this.#latest / binSeconds));
      return { binSeconds, bytes: [...this.#bins.subarray(scale * BINS, scale * BINS + whole)] };
    }).filter(({ bytes }) => bytes.length > 1);
  }

  #burstiness(): Burstiness {
    const variances = this.#estimator.points(), scales = this.#scales();
    const shortest = MIN_PACKETS_PER_BLOCK * this.#latest / this.packets;
    const lengths = variances.map(({ seconds }) => seconds).filter((length) => length >= shortest);
    if (lengths.length === 0) return { scales, variances };
    const [fromSeconds] = lengths, toSeconds = Math.min(fromSeconds * FIT_SPAN, lengths.at(-1)!);
    const estimate = this.#estimator.estimate(fromSeconds, toSeconds);
    if (estimate === undefined) return { scales, variances };
    return { scales, variances, hurst: { estimate, fromSeconds, toSeconds } };
  }

  result(): Omit<Traffic, "kind" | "protocols" | "topFlows"> {
    const { packets } = this, bytes = this.#bytes, seconds = this.#latest - this.#earliest;
    return {
      packets,
      bytes,
      seconds,
      pps: seconds && packets / seconds,
      mbps: seconds && bytes * 8 / 1e6 / seconds,
      outOfOrder: this.#outOfOrder,
      overTime: this.#timeline.result(),
      sizes: SIZE_NAMES.map((name, n) => ({
        name,
        packets: this.#packetsBySize[n],
        bytes: this.#bytesBySize[n],
      })),
      burstiness: this.#burstiness(),
    };
  }
}
