// The part of the first capture that is near the place which the second has reached.

import type { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import type { InFlight } from "../../codecs/matching/in_flight.ts";
import { Batch, type Link } from "../../codecs/packets/batch.ts";
import { copyPacket, type Row, type Side } from "./side.ts";

/** It is read this far ahead, and kept about as far behind. */
export const LOOK_AHEAD = 1 << 16, LOOK_AHEAD_BYTES = 64 << 20;
export const WINDOW = 2 * LOOK_AHEAD;
const CHUNK_PACKETS = 1024, CHUNK_BYTES = 1 << 19;

interface Chunk {
  batch: Batch;
  /** The number of its first packet, and the bytes of all before that. */
  first: number;
  bytesBefore: number;
}

/** Packets are numbered as in `InFlight`. */
export class Originals {
  /** After `moveTo`: that packet is packet `i` of `batch`. */
  batch: Batch = new Batch();
  i = 0;
  hasEnded = false;
  #chunks: Chunk[] = [];
  #chunkOf: (Chunk | undefined)[] = new Array(WINDOW);
  #spare: Batch | undefined;
  #links: Link[] = [];
  #bytes = 0;
  /** The next packet of the side's batch. */
  #row = 0;

  /** `onLost` gets each packet that is dropped without having arrived. */
  constructor(
    readonly side: Side,
    readonly inFlight: InFlight,
    readonly prints: Fingerprints,
    readonly onLost: (row: Row) => void,
  ) {}

  moveTo(number: number): this {
    const { batch, first } = this.#chunkOf[number % WINDOW]!;
    this.batch = batch;
    this.i = number - first;
    return this;
  }

  /** About how many bytes there are from one packet up to another. */
  bytesBetween(from: number, to: number): number {
    return this.#bytesBefore(to) - this.#bytesBefore(from);
  }

  #bytesBefore(number: number): number {
    const { oldest, sent } = this.inFlight;
    if (number >= sent) return this.#bytes;
    return this.#chunkOf[Math.max(number, oldest) % WINDOW]!.bytesBefore;
  }

  get wantsMore(): boolean {
    const { sent, expected } = this.inFlight;
    if (this.hasEnded || sent - expected >= LOOK_AHEAD) return false;
    return this.bytesBetween(expected, sent) < LOOK_AHEAD_BYTES;
  }

  async readAhead(): Promise<void> {
    while (this.wantsMore) {
      if (this.#row < this.side.batch.count) this.#addChunk();
      else {
        this.hasEnded = !await this.side.read();
        this.#row = 0;
      }
    }
  }

  /** Reads to the end. What has not arrived by now is lost. */
  async finish(): Promise<void> {
    const { inFlight } = this;
    while (!this.hasEnded) {
      inFlight.expected = inFlight.sent;
      await this.readAhead();
    }
    while (this.#chunks.length > 0) this.#dropChunk();
  }

  #addChunk(): void {
    const { inFlight } = this, source = this.side.batch;
    while (
      inFlight.sent + CHUNK_PACKETS - inFlight.oldest > WINDOW ||
      this.bytesBetween(inFlight.oldest, inFlight.sent) > 2 * LOOK_AHEAD_BYTES
    ) this.#dropChunk();
    const batch = this.#spare ?? new Batch(this.#links);
    const chunk = { batch, first: inFlight.sent, bytesBefore: this.#bytes };
    this.#spare = undefined;
    batch.clear();
    do {
      this.#bytes += source.captured[this.#row];
      const row = copyPacket(source, this.#row++, batch, this.#links);
      this.#chunkOf[(chunk.first + row) % WINDOW] = chunk;
    } while (this.#row < source.count && !this.#isFull(chunk));
    this.#chunks.push(chunk);
    inFlight.add(this.prints.ofSent(batch, 0, batch.count), 0);
  }

  #isFull({ batch, bytesBefore }: Chunk): boolean {
    return batch.count === CHUNK_PACKETS || this.#bytes - bytesBefore >= CHUNK_BYTES;
  }

  #dropChunk(): void {
    const { inFlight } = this, { batch, first } = this.#chunks.shift()!;
    for (let number = first; number < first + batch.count; number++) {
      if (inFlight.isAwaited(number)) this.onLost(this.moveTo(number));
      inFlight.retire();
      this.#chunkOf[number % WINDOW] = undefined;
    }
    this.#spare = batch;
  }
}
