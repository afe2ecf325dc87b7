// The stream bytes that were passed on most recently, with which a retransmission is compared.

import { alignUp, copyBytes, viewOf } from "../base/bytes.ts";
import { sameBytes } from "./pieces.ts";

const HISTORY_SIZE = 8 << 20;
/** A search goes back through this many segments of a stream, which keeps a flood linear. */
const MAX_LOOK_BACK = 1024;
/** A record: how far back its stream's previous one is, its sequence number, its size, its bytes. */
const BACK = 0, SEQUENCE = 4, SIZE = 8, HEADER_SIZE = 12;

/** One ring for all streams. A record's position never repeats, and 0 stands for none. */
export class History {
  /** Its pages take no memory until they are written. */
  #bytes = new Uint8Array(HISTORY_SIZE);
  #view = viewOf(this.#bytes);
  /** Where the next record goes in the ring, and the position of the ring's start. */
  #at = 0;
  #lap = HISTORY_SIZE;

  /** Copies a segment that follows the record at `previous`, and gives the new one's position. */
  add(previous: number, sequence: number, from: DataView, start: number, size: number): number {
    if (HEADER_SIZE + size > HISTORY_SIZE) return previous;
    if (this.#at + HEADER_SIZE + size > HISTORY_SIZE) {
      this.#lap += HISTORY_SIZE;
      this.#at = 0;
    }
    const view = this.#view, at = this.#at, position = this.#lap + at;
    view.setInt32(at + BACK, Math.min(position - previous, HISTORY_SIZE), true);
    view.setInt32(at + SEQUENCE, sequence, true);
    view.setInt32(at + SIZE, size, true);
    copyBytes(from, start, size, view, this.#bytes, at + HEADER_SIZE);
    this.#at = at + HEADER_SIZE + alignUp(size, 4);
    return position;
  }

  /** Whether `size` bytes differ from what the records from `position` back still hold of them. */
  contradicts(
    position: number,
    sequence: number,
    bytes: Uint8Array,
    start: number,
    size: number,
  ): boolean {
    const view = this.#view, oldest = this.#lap + this.#at - HISTORY_SIZE;
    for (let steps = 0; steps < MAX_LOOK_BACK && position > oldest; steps++) {
      const at = position % HISTORY_SIZE, heldSize = view.getInt32(at + SIZE, true);
      const held = view.getInt32(at + SEQUENCE, true) - sequence | 0, from = Math.max(0, held);
      const shared = Math.min(size, held + heldSize) - from;
      const heldAt = at + HEADER_SIZE + from - held;
      if (!sameBytes(bytes, start + from, this.#bytes, heldAt, shared)) return true;
      if (held <= 0) break;
      position -= view.getInt32(at + BACK, true);
    }
    return false;
  }
}
