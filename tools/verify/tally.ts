// What has become of one stream's packets so far, however they are recognised.

import * as integrity from "../../codecs/matching/integrity.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { Packet } from "../../codecs/packets/packet.ts";
import type { Filter } from "../core/pipeline/filter.ts";
import { Histogram } from "../core/values/histogram.ts";
import { Gaps } from "./gaps.ts";
import type { Leaks } from "./leaks.ts";
import { Occurrences } from "./occurrences.ts";
import type { Measurement } from "./results.ts";
import { type ChangedPair, changesOf, decoded } from "./samples.ts";
import { TimelineRecorder } from "./timeline.ts";
import { type Sample, SAMPLE_COUNT, Witness } from "./witness.ts";

type Arrivals = Omit<
  Measurement,
  "heldBack" | "sent" | "failed" | "lost" | "unverified" | "bytes" | "seconds" | "pps" | "mbps"
>;

// As constants of this module, V8 folds these into the code.
const { DAMAGED, INTACT } = integrity;

/** Changed packets are sampled: all of the first ones, and then at each power of two. */
const FIRST_PAIRS = 32;

export interface TallyOptions {
  /** What every arrival should match. */
  matching?: Filter;
  /** The streams of a run share the memory for samples. */
  streamsInRun?: number;
  /** Where every port is watched. */
  leaks?: Leaks;
}

/** Times are nanoseconds on the wall clock. */
export class Tally {
  sent = 0;
  /** The start of the timelines. */
  origin = 0;
  firstSent = NaN;
  /** Arrivals that were paired by their order alone, since NAT had hidden which flow they were of. */
  guessed = 0;
  /** Whether the device has cut packets into fragments, or joined them. */
  fragmented = false;
  readonly received = new Occurrences();
  readonly duplicated = new Occurrences();
  readonly reordered = new Occurrences();
  readonly changed = new Occurrences();
  readonly damaged = new Occurrences();
  /** Arrivals, duplicates too, that the `matching` filter refused. */
  readonly mismatched = new Occurrences();
  readonly leaks: Leaks | undefined;
  readonly gaps = new Gaps();
  readonly witness: Witness;
  readonly latency = new Histogram();
  #matching: Filter | undefined;
  #highest = -1;
  #lastDelay = 0;
  #delayChanges = 0;
  #firstArrival = 0;
  #lastArrival = 0;
  #bytesAfterFirst = 0;
  #sentOverTime = new TimelineRecorder();
  #receivedOverTime = new TimelineRecorder();
  #pairs: ChangedPair[] = [];
  #slowest: (Sample & { delay: number })[] = [];
  #slowEnough = -Infinity;

  constructor({ matching, streamsInRun, leaks }: TallyOptions = {}) {
    this.leaks = leaks;
    this.#matching = matching;
    this.witness = new Witness(streamsInRun);
  }

  left(batch: Batch, from: number, to: number, time: number): void {
    if (this.sent === 0) this.firstSent = time;
    this.gaps.sent(time);
    let bytes = 0;
    for (let i = from; i < to; i++) {
      this.witness.sent(this.sent++, batch, i);
      bytes += batch.captured[i];
    }
    this.#sentOverTime.add((time - this.origin) / 1e6, to - from, bytes);
  }

  /** Notes the first arrival of the packet with this sequence number. */
  arrived(
    batch: Batch,
    i: number,
    sequence: number,
    time: number,
    delay: number,
    state: number,
    size: number = batch.wire[i],
  ): void {
    if (this.leaks?.takes(batch, i, this.witness.numberOf(sequence))) {
      return this.leaks.awaitCopy(sequence, time, delay);
    }
    this.gaps.arrived(time);
    if (state !== INTACT) this.#keepPair(batch, i, sequence, state);
    const number = this.witness.arrived(sequence);
    if (state !== INTACT) this.changed.add(number, batch, i);
    if (state === DAMAGED) this.damaged.add(number, batch, i);
    if (sequence < this.#highest) this.reordered.add(number, batch, i);
    else this.#highest = sequence;
    if (this.received.count === 0) this.#firstArrival = time;
    else {
      this.#delayChanges += Math.abs(delay - this.#lastDelay);
      this.#bytesAfterFirst += size;
    }
    this.received.add(number, batch, i);
    this.#lastDelay = delay;
    this.#lastArrival = time;
    this.latency.record(delay);
    this.#receivedOverTime.add((time - this.origin) / 1e6, 1, size);
    if (delay > this.#slowEnough) this.#keepSlow({ number, delay, packet: Packet.from(batch, i) });
    this.#testMatch(number, batch, i);
  }

  /** Notes a later arrival of a packet. */
  arrivedAgain(batch: Batch, i: number, sequence: number, state: number): void {
    const number = this.witness.numberOf(sequence);
    if (this.leaks?.takes(batch, i, number)) return;
    const first = this.leaks?.copyOf(sequence);
    if (first) return this.arrived(batch, i, sequence, first.time, first.delay, state);
    if (state === DAMAGED) this.damaged.add(number, batch, i);
    this.duplicated.add(number, batch, i);
    this.#testMatch(number, batch, i);
  }

  #testMatch(number: number, batch: Batch, i: number): void {
    if (this.#matching === undefined) return;
    this.#matching.prepare(batch);
    if (!this.#matching.matches(batch, i)) this.mismatched.add(number, batch, i);
  }

  #keepPair(batch: Batch, i: number, sequence: number, state: number): void {
    const earlier = (state === DAMAGED ? this.damaged : this.changed).count;
    if (earlier >= FIRST_PAIRS && (earlier & earlier - 1) !== 0) return;
    const before = this.witness.original(sequence);
    if (!before) return;
    const pair = { before, after: Packet.from(batch, i) };
    // The first pair is the one shown, and damage matters most.
    if (state === DAMAGED && earlier === 0) this.#pairs.unshift(pair);
    else this.#pairs.push(pair);
  }

  #keepSlow(sample: Sample & { delay: number }): void {
    const sorted = [...this.#slowest, sample].sort((a, b) => b.delay - a.delay);
    this.#slowest = sorted.slice(0, SAMPLE_COUNT);
    // The margin keeps a queue that fills slowly from making a copy of every packet.
    if (this.#slowest.length === SAMPLE_COUNT) {
      this.#slowEnough = this.#slowest.at(-1)!.delay * 1.01;
    }
  }

  async arrivals(): Promise<Arrivals> {
    const seconds = (this.#lastArrival - this.#firstArrival) / 1e9;
    const gaps = Math.max(0, this.received.count - 1);
    return {
      received: this.received.count,
      duplicated: this.duplicated.count,
      reordered: this.reordered.count,
      changed: this.changed.count,
      damaged: this.damaged.count,
      receivedPps: seconds > 0 ? gaps / seconds : 0,
      receivedMbps: seconds > 0 ? this.#bytesAfterFirst * 8 / 1e6 / seconds : 0,
      latency: this.latency.summary(),
      jitterMicros: gaps && this.#delayChanges / gaps / 1000,
      sentOverTime: this.#sentOverTime.result(),
      receivedOverTime: this.#receivedOverTime.result(),
      firstLost: await decoded([...this.witness.missing().take(SAMPLE_COUNT)]),
      firstReceived: await decoded(this.received.first),
      slowest: await decoded(this.#slowest),
      changes: await changesOf(this.#pairs, this.fragmented),
    };
  }
}
