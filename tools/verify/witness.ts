// Keeps what is needed to show lost and changed packets as they were sent.

import type { Batch } from "../../codecs/packets/batch.ts";
import { copyBytes, viewOf } from "../../codecs/base/bytes.ts";
import { Packet } from "../../codecs/packets/packet.ts";

/** How many packets of each kind a result shows. */
export const SAMPLE_COUNT = 5;

/** The most recent packets are kept, or their starts. */
const MOST_SLOTS = 1 << 13, SLOT_SIZE = 512;
/** All the streams of a run share this many slots. */
const SLOTS_IN_ALL = 1 << 16;

export interface Sample {
  number: number;
  packet: Packet;
}

function areEqual(one: DataView, at: number, other: DataView, from: number, size: number): boolean {
  let differing = 0, n = 0;
  for (; n + 4 <= size; n += 4) {
    differing |= one.getInt32(at + n, true) ^ other.getInt32(from + n, true);
  }
  for (; n < size; n++) differing |= one.getUint8(at + n) ^ other.getUint8(from + n);
  return differing === 0;
}

export class Witness {
  #mask: number;
  #bytes: Uint8Array;
  #view: DataView;
  /** The sequence number in each slot plus 1, while that packet is awaited; else 0. */
  #awaited: Float64Array;
  #numbers: Float64Array;
  #sizes: Int32Array;
  #linkType = 0;
  #sent = 0;
  /** Packets that were still awaited when their slot was needed: at most one for two slots. */
  #suspects = new Map<number, Sample>();

  constructor(streamsInRun = 1) {
    const slots = Math.min(MOST_SLOTS, SLOTS_IN_ALL >> Math.ceil(Math.log2(streamsInRun)));
    this.#mask = slots - 1;
    this.#bytes = new Uint8Array(slots * SLOT_SIZE);
    this.#view = viewOf(this.#bytes);
    this.#awaited = new Float64Array(slots);
    this.#numbers = new Float64Array(slots);
    this.#sizes = new Int32Array(slots);
  }

  sent(sequence: number, batch: Batch, i: number): void {
    const slot = sequence & this.#mask, size = batch.captured[i];
    if (this.#awaited[slot] !== 0 && this.#suspects.size <= this.#mask >> 1) {
      this.#suspects.set(this.#awaited[slot] - 1, this.#sample(slot));
    }
    this.#awaited[slot] = sequence + 1;
    this.#numbers[slot] = batch.number[i];
    this.#sizes[slot] = size;
    this.#sent = sequence + 1;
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

  /** An awaited packet as it was sent, if it is still kept. */
  original(sequence: number): Sample | undefined {
    const slot = sequence & this.#mask;
    return this.#awaited[slot] === sequence + 1 ? this.#sample(slot) : this.#suspects.get(sequence);
  }

  /** Whether packet `i` is, byte for byte, an awaited one that is kept whole. */
  isCopyOf(sequence: number, batch: Batch, i: number): boolean {
    const slot = sequence & this.#mask, size = this.#sizes[slot];
    if (this.#awaited[slot] !== sequence + 1 || size > SLOT_SIZE) return false;
    if (batch.captured[i] !== size || batch.wire[i] !== size) return false;
    if (batch.linkType(i) !== this.#linkType) return false;
    return areEqual(batch.view, batch.offset[i], this.#view, slot * SLOT_SIZE, size);
  }

  /** Clears a packet, and gives its number in its source where that is still known. */
  arrived(sequence: number): number {
    const slot = sequence & this.#mask;
    if (this.#awaited[slot] === sequence + 1) {
      this.#awaited[slot] = 0;
      return this.#numbers[slot];
    }
    const number = this.#suspects.get(sequence)?.number ?? sequence + 1;
    this.#suspects.delete(sequence);
    return number;
  }

  /** The number in its source of a packet that has arrived, where that is still known. */
  numberOf(sequence: number): number {
    const isKept = this.#sent - sequence <= this.#mask + 1;
    return isKept ? this.#numbers[sequence & this.#mask] : sequence + 1;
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
    for (const entry of awaited) yield this.#sample(entry - 1 & this.#mask);
  }
}
