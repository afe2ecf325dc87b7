// Packets that are sent more than once.

import { Batch } from "../../codecs/batch.ts";
import type { Batches } from "../stages.ts";

/** A looped input up to this size stays in memory unasked: reading it again would set the pace. */
export const SMALL_INPUT = 16 << 20;

const KEPT_BATCH_SIZE = 1 << 20;
/** What a packet takes in a batch's columns. */
const ROW_SIZE = 64;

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
    const kept = this.kept = [];
    for await (const batch of this.open()) append(kept, batch);
  }

  async *#keeping(): AsyncGenerator<Batch> {
    const kept: Batch[] = [];
    let size = 0;
    for await (const batch of this.open()) {
      if (size <= this.keepUpTo) size += append(kept, batch);
      else kept.length = 0;
      yield batch;
    }
    if (size <= this.keepUpTo) this.kept = kept;
    else this.keepUpTo = 0;
  }
}

/** Copies the packets to the end of `kept`, and returns the memory that they take. */
function append(kept: Batch[], batch: Batch): number {
  let size = 0, last = kept.at(-1);
  for (let i = 0; i < batch.count; i++) {
    if (last?.links !== batch.links || last.offset[last.count - 1] > KEPT_BATCH_SIZE * 7 / 8) {
      kept.push(last = new Batch(batch.links));
      if (kept.length > 1) last.borrow(new Uint8Array(KEPT_BATCH_SIZE));
    }
    const row = last.addCopy(batch, i);
    last.note[row] = 0;
    size += batch.captured[i] + ROW_SIZE;
  }
  return size;
}
