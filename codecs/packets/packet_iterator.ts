// Packets from batches, one at a time. An `async function*` would take several times as long.

import { NO_BYTES } from "../base/bytes.ts";
import type { Batch } from "./batch.ts";
import { Packet } from "./packet.ts";

/** Packets are copied in runs, since a buffer costs a microsecond. One that is kept keeps its run. */
const RUN_PACKETS = 64, RUN_BYTES = 32 << 10;

type Result = IteratorResult<Packet, undefined>;

export class PacketIterator implements AsyncGenerator<Packet> {
  #batches: AsyncGenerator<Batch>;
  #batch: Batch | undefined;
  #count = 0;
  #next = 0;
  #waiting: Promise<unknown> | undefined;
  #run = NO_BYTES;
  /** Where the run was in the batch, and the first packet after it. */
  #runStart = 0;
  #runEnd = 0;

  /** `open` is called for the first packet. */
  constructor(open: () => AsyncIterable<Batch> | Iterable<Batch>) {
    this.#batches = (async function* (): AsyncGenerator<Batch> {
      yield* open();
    })();
  }

  next(): Promise<Result> {
    if (this.#waiting === undefined && this.#next < this.#count) {
      return Promise.resolve({ value: this.#take(), done: false });
    }
    return this.#inTurn(() => this.#refill());
  }

  return(): Promise<Result> {
    return this.#inTurn(async () => {
      this.#count = 0;
      await this.#batches.return(undefined);
      return { value: undefined, done: true };
    });
  }

  async throw(error: unknown): Promise<Result> {
    await this.return();
    throw error;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  /** Runs `work` after any call that has not yet ended. */
  #inTurn(work: () => Promise<Result>): Promise<Result> {
    const result = this.#waiting ? this.#waiting.then(work) : work();
    const release = (): void => {
      if (this.#waiting === waiting) this.#waiting = undefined;
    };
    const waiting: Promise<void> = this.#waiting = result.then(release, release);
    return result;
  }

  async #refill(): Promise<Result> {
    while (this.#next >= this.#count) {
      const { value: batch, done } = await this.#batches.next();
      if (done) return { value: undefined, done: true };
      this.#batch = batch;
      this.#count = batch.count;
      this.#next = this.#runEnd = 0;
    }
    return { value: this.#take(), done: false };
  }

  #take(): Packet {
    const batch = this.#batch!, i = this.#next++;
    if (i === this.#runEnd) this.#copyRun(batch, i);
    return Packet.within(this.#run, batch.offset[i] - this.#runStart, batch, i);
  }

  #copyRun({ bytes, offset, captured }: Batch, first: number): void {
    const start = offset[first], last = Math.min(this.#count, first + RUN_PACKETS);
    let end = start + captured[first], i = first + 1;
    for (; i < last && offset[i] >= end && offset[i] + captured[i] - start <= RUN_BYTES; i++) {
      end = offset[i] + captured[i];
    }
    // Unlike `slice`, this does not first fill the copy with zeros.
    this.#run = new Uint8Array(bytes.subarray(start, end));
    this.#runStart = start;
    this.#runEnd = i;
  }
}
