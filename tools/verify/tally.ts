// What has become of one stream's packets so far, however they are recognised.

import type { Batch } from "../../codecs/batch.ts";
import { batchOf, Packet } from "../../codecs/packet.ts";
import { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import { Histogram } from "../histogram.ts";
import type { Measurement, SamplePacket } from "./results.ts";
import { TimelineRecorder } from "./timeline.ts";
import { type Sample, SAMPLE_COUNT, Witness } from "./witness.ts";

type Arrivals = Omit<
  Measurement,
  "heldBack" | "sent" | "failed" | "lost" | "unverified" | "bytes" | "seconds" | "pps" | "mbps"
>;

/** Times are nanoseconds on the wall clock. */
export class Tally {
  sent = 0;
  received = 0;
  duplicated = 0;
  /** The start of the timelines. */
  origin = 0;
  readonly witness = new Witness();
  readonly latency = new Histogram();
  #reordered = 0;
  #changed = 0;
  #highest = -1;
  #lastDelay = 0;
  #delayChanges = 0;
  #firstArrival = 0;
  #lastArrival = 0;
  #bytesAfterFirst = 0;
  #sentOverTime = new TimelineRecorder();
  #receivedOverTime = new TimelineRecorder();
  #firstReceived: Sample[] = [];
  #slowest: (Sample & { delay: number })[] = [];
  #slowEnough = -Infinity;

  left(batch: Batch, from: number, to: number, time: number): void {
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
    changed: boolean,
  ): void {
    const number = this.witness.arrived(sequence);
    if (sequence < this.#highest) this.#reordered++;
    else this.#highest = sequence;
    if (changed) this.#changed++;
    if (this.received++ === 0) this.#firstArrival = time;
    else {
      this.#delayChanges += Math.abs(delay - this.#lastDelay);
      this.#bytesAfterFirst += batch.wire[i];
    }
    this.#lastDelay = delay;
    this.#lastArrival = time;
    this.latency.record(delay);
    this.#receivedOverTime.add((time - this.origin) / 1e6, 1, batch.wire[i]);
    if (this.received <= SAMPLE_COUNT) {
      this.#firstReceived.push({ number, packet: Packet.from(batch, i) });
    }
    if (delay > this.#slowEnough) this.#keepSlow({ number, delay, packet: Packet.from(batch, i) });
  }

  #keepSlow(sample: Sample & { delay: number }): void {
    this.#slowest = [...this.#slowest, sample].sort((a, b) => b.delay - a.delay).slice(
      0,
      SAMPLE_COUNT,
    );
    // The margin keeps a queue that fills slowly from making a copy of every packet.
    if (this.#slowest.length === SAMPLE_COUNT) {
      this.#slowEnough = this.#slowest.at(-1)!.delay * 1.01;
    }
  }

  async arrivals(): Promise<Arrivals> {
    const seconds = (this.#lastArrival - this.#firstArrival) / 1e9,
      gaps = Math.max(0, this.received - 1);
    return {
      received: this.received,
      duplicated: this.duplicated,
      reordered: this.#reordered,
      changed: this.#changed,
      receivedPps: seconds > 0 ? gaps / seconds : 0,
      receivedMbps: seconds > 0 ? this.#bytesAfterFirst * 8 / 1e6 / seconds : 0,
      latency: this.latency.summary(),
      jitterMicros: gaps && this.#delayChanges / gaps / 1000,
      sentOverTime: this.#sentOverTime.result(),
      receivedOverTime: this.#receivedOverTime.result(),
      firstLost: await decoded([...this.witness.missing().take(SAMPLE_COUNT)]),
      firstReceived: await decoded(this.#firstReceived),
      slowest: await decoded(this.#slowest),
    };
  }
}

async function decoded(samples: Sample[]): Promise<SamplePacket[]> {
  const printer = new PacketPrinter({ timeStyle: 1, absoluteSequence: true }),
    lines: SamplePacket[] = [];
  for (const { number, packet } of samples) {
    await printer.print(batchOf([packet]), 0);
    lines.push({ number, text: new TextDecoder().decode(printer.take()).split("\n")[0] });
  }
  return lines;
}
