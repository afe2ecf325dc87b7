// Packets that are sent more than once.

import { Batch, RECORD_GAP } from "../../../codecs/packets/batch.ts";
import { largeBytes } from "../../../ffi/huge_pages.ts";
import type { Batches } from "./stages.ts";

/** A looped input up to this size stays in memory unasked: reading it again would set the pace. */
export const SMALL_INPUT = 16 << 20;

const KEPT_BATCH_SIZE = 1 << 20, SLAB_SIZE = 32 << 20;
/** What a packet takes in a batch's columns. */
const ROW_SIZE = 64;

/** Copies of packets, in batches of about a MiB. */
class Store {
  readonly batches: Batch[] = [];
  /** The memory that the copies take. */
  size = 0;
  #slab: Uint8Array = new Uint8Array(0);
  #freeInLast = 0;

  append(batch: Batch): void {
    let last = this.batches.at(-1);
    for (let i = 0; i < batch.count; i++) {
      const needed = RECORD_GAP + batch.captured[i];
      if (last?.links !== batch.links || needed > this.#freeInLast) last = this.#startBatch(batch);
      const row = last.addCopy(batch, i);
      last.note[row] = 0;
      this.#freeInLast -= needed;
      this.size += batch.captured[i] + ROW_SIZE;
    }
  }

  #startBatch({ links }: Batch): Batch {
    const batch = new Batch(links);
    // The first grows as needed, since a folder may hold thousands of short captures.
    if (this.batches.length > 0) batch.borrow(this.#room());
    this.batches.push(batch);
    this.#freeInLast = KEPT_BATCH_SIZE;
    return batch;
  }

  #room(): Uint8Array {
    if (this.size <= SMALL_INPUT) return new Uint8Array(KEPT_BATCH_SIZE);
    if (this.#slab.length === 0) this.#slab = largeBytes(SLAB_SIZE);
    const room = this.#slab.subarray(0, KEPT_BATCH_SIZE);
    this.#slab = this.#slab.subarray(KEPT_BATCH_SIZE);
    return room;
  }
}

/** Gives the same packets for each pass. Kept ones are already edited, so edits never pile up. */
export class Input {
  /** All of the packets, once a whole pass has been kept. */
  kept: Batch[] | undefined = undefined;

  /** An input of up to `keepUpTo` bytes is read only once. */
  constructor(readonly open: () => Batches, public keepUpTo = 0) {}

  pass(): Batches {
    return this.kept ?? (this.keepUpTo > 0 ? this.#keeping() : this.open());
  }

  /** Reads all of it now. Where the input is damaged, its whole packets are kept before the throw. */
  async preload(): Promise<void> {
    const store = new Store();
    this.kept = store.batches;
    for await (const batch of this.open()) store.append(batch);
  }

  async *#keeping(): AsyncGenerator<Batch> {
    let store: Store | undefined = new Store();
    for await (const batch of this.open()) {
      store?.append(batch);
      if (store && store.size > this.keepUpTo) store = undefined;
      yield batch;
    }
    if (store) this.kept = store.batches;
    else this.keepUpTo = 0;
  }
}
