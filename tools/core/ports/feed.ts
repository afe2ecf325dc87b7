// Packets with the times at which they are due.

import { Batch } from "../../../codecs/packets/batch.ts";
import type { Batches } from "../pipeline/stages.ts";
import type { Schedule } from "./schedule.ts";

/** Rows `next..batch.count` are at hand. */
export interface Feed {
  /** Whether packets have times of their own, or go whenever they can. */
  readonly paced: boolean;
  readonly batch: Batch;
  /** For each row, milliseconds from the start. */
  readonly due: Float64Array;
  readonly next: number;
  /** Whether the source has given a packet, even if only for another thread to send. */
  readonly begun: boolean;
  /** At a fixed rate, when the gap after the last packet dealt with ends. */
  readonly gapEndMs?: number;
  /** Called before each try, which `advance` then ends. */
  beginTry?(): void;
  /** Moves past `count` rows, of which the first `sent` have left. */
  advance(count: number, sent: number): void;
  /** Tries for more rows, when none is at hand. False at the end. */
  load(): Promise<boolean>;
  close(): Promise<void>;
}

/** The part of the packets that one of several threads sends. The rest still take their time. */
export interface Share {
  owns(batch: Batch, i: number): boolean;
  /** All parts together end after this many packets. */
  limit?: number;
}

/** Batches on a schedule. Each is asked for only when the one before is dealt with. */
export class PlannedFeed implements Feed {
  readonly paced: boolean;
  batch = new Batch();
  due = new Float64Array(0);
  next = 0;
  begun = false;
  /** When the last packet taken from the source is due. */
  plannedMs = 0;
  #iterator: AsyncIterator<Batch> | Iterator<Batch>;
  #schedule: Schedule;
  #share: Share | undefined;
  #ownRows = new Batch();
  #left: number;
  #loading = false;
  #closed = false;

  constructor(batches: Batches, schedule: Schedule, share?: Share) {
    this.#iterator = Symbol.asyncIterator in batches
      ? batches[Symbol.asyncIterator]()
      : batches[Symbol.iterator]();
    this.paced = schedule.paced;
    this.#schedule = schedule;
    this.#share = share;
    this.#left = share?.limit ?? Infinity;
  }

  get gapEndMs(): number | undefined {
    return this.gapEndAt(this.next);
  }

  /** At a fixed rate, when the gap before this row ends. */
  gapEndAt(row: number): number | undefined {
    if (!this.#schedule.fixedRate) return undefined;
    return row < this.batch.count ? this.due[row] : this.#schedule.position;
  }

  advance(count: number): void {
    this.next += count;
  }

  async load(): Promise<boolean> {
    if (this.#left === 0) return false;
    this.#loading = true;
    const result = await this.#iterator.next();
    this.#loading = false;
    if (result.done || this.#closed) return false;
    const batch = this.batch = result.value;
    if (this.due.length < batch.count) this.due = new Float64Array(batch.offset.length);
    this.#schedule.plan(batch, this.due);
    const count = Math.min(batch.count, this.#left);
    this.#left -= count;
    if (count > 0) {
      this.begun = true;
      this.plannedMs = this.due[count - 1];
    }
    if (this.#share) this.#keepShare(batch, count, this.#share);
    this.next = 0;
    return true;
  }

  #keepShare(batch: Batch, count: number, { owns }: Share): void {
    const own = this.batch = this.#ownRows;
    own.borrow(batch.bytes);
    own.clear(batch);
    for (let i = 0; i < count; i++) {
      if (owns(batch, i)) this.due[own.pointLike(batch, i)] = this.due[i];
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    const closing = Promise.resolve(this.#iterator.return?.());
    // A source that waits on a silent pipe closes only when that read ends.
    if (this.#loading) closing.catch(() => {});
    else await closing;
  }
}
