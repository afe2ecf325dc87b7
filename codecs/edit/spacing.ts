// Makes room before each packet of a batch, for a header to grow into.

import { Batch, RECORD_GAP, SKIP } from "../packets/batch.ts";
import { copyBytes, NO_BYTES } from "../base/bytes.ts";

export class Spacer {
  #spaced = new Batch();
  #own = NO_BYTES;

  /**
   * Gives a batch that it owns, with `room` free bytes before each packet that is not skipped.
   * Packets move down in their own buffer if it has the headroom, and are copied if not.
   */
  space(batch: Batch, room: number): Batch {
    const spaced = this.#spaced, needed = room * batch.count;
    const lowered = batch.offset[0] - RECORD_GAP - needed;
    const stays = needed < batch.headroom && lowered >= 0 && liesInOrder(batch);
    batch.headroom = 0;
    spaced.copyRows(batch);
    const end = place(spaced, stays ? lowered : 0, room);
    if (!stays && this.#own.length < end) this.#own = new Uint8Array(2 * end);
    spaced.use(stays ? batch.bytes : this.#own);
    if (stays) moveDown(batch, spaced.offset);
    else copy(batch, spaced);
    return spaced;
  }
}

function liesInOrder({ count, offset, captured }: Batch): boolean {
  for (let i = 1; i < count; i++) {
    if (offset[i] < offset[i - 1] + captured[i - 1] + RECORD_GAP) return false;
  }
  return true;
}

/** Gives the packets their places from `at` on, and says where the last one ends. */
function place({ count, offset, captured, direction }: Batch, at: number, room: number): number {
  for (let i = 0; i < count; i++) {
    at += RECORD_GAP + (direction[i] < SKIP ? room : 0);
    offset[i] = at;
    at += captured[i];
  }
  return at;
}

function moveDown({ count, bytes, offset, captured }: Batch, targets: Int32Array): void {
  for (let i = 0; i < count; i++) bytes.copyWithin(targets[i], offset[i], offset[i] + captured[i]);
}

function copy({ count, view, offset, captured }: Batch, to: Batch): void {
  for (let i = 0; i < count; i++) {
    copyBytes(view, offset[i], captured[i], to.view, to.bytes, to.offset[i]);
  }
}
