// Keeps what is needed to show the first lost packets, which are known only at the end.

import type { Batch } from "../../codecs/batch.ts";
import { copyBytes, viewOf } from "../../codecs/bytes.ts";
import { Packet } from "../../codecs/packet.ts";

/** How many packets of each kind a result shows. */
export const SAMPLE_COUNT = 5;

/** The most recent packets are kept, or their starts. */
const SLOTS = 1 << 13, SLOT_SIZE = 512;
/** Those still awaited when their slot is needed become suspects, up to this many. */
const MAX_SUSPECTS = 4096;

export interface Sample {
  number: number;
  packet: Packet;
}

export class Witness {
  #bytes = new Uint8Array(SLOTS * SLOT_SIZE);
  #view = viewOf(this.#bytes);
  /** The sequence number in each slot plus 1, while that packet is awaited; else 0. */
  #awaited = new Float64Array(SLOTS);
  #numbers = new Float64Array(SLOTS);
  #sizes = new Int32Array(SLOTS);
  #linkType = 0;
  #suspects = new Map<number, Sample>();

  sent(sequence: number, batch: Batch, i: number): void {
    const slot = sequence & SLOTS - 1, size = batch.captured[i];
    if (this.#awaited[slot] !== 0 && this.#suspects.size < MAX_SUSPECTS) {
      this.#suspects.set(this.#awaited[slot] - 1, this.#sample(slot));
    }
    this.#awaited[slot] = sequence + 1;
    this.#numbers[slot] = batch.number[i];
    this.#sizes[slot] = size;
    this.#linkType = batch.linkType(i);
    copyBytes(
      batch.view,
      batch.offset[i],
      Math.min(size, SLOT_SIZE),
      this.#view,
      this.#bytes,
      slot * SLOT_SIZE,
    );
  }

  /** Clears a packet, and gives its number in its source where that is still known. */
  arrived(sequence: number): number {
    const slot = sequence & SLOTS - 1;
    if (this.#awaited[slot] === sequence + 1) {
      this.#awaited[slot] = 0;
      return this.#numbers[slot];
    }
    const number = this.#suspects.get(sequence)?.number ?? sequence + 1;
    this.#suspects.delete(sequence);
    return number;
  }

  #sample(slot: number): Sample {
    const at = slot * SLOT_SIZE, wireLength = this.#sizes[slot];
    const bytes = this.#bytes.slice(at, at + Math.min(wireLength, SLOT_SIZE));
    return {
      number: this.#numbers[slot],
      packet: new Packet(bytes, { linkType: this.#linkType, wireLength }),
    };
  }

  /** The packets known to be missing, in sending order. With many lost, it is not all of them. */
  *missing(): Generator<Sample> {
    yield* this.#suspects.values();
    const awaited = this.#awaited.filter((entry) => entry !== 0).sort();
    for (const entry of awaited) yield this.#sample(entry - 1 & SLOTS - 1);
  }
}
