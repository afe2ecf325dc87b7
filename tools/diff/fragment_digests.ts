// A reassembled datagram has the headers of its first fragment, without any tunnel around that.
// A digest of the headers and trailers of all its fragments shows a change in the rest.

import type { HeldPacket } from "../../codecs/flows/held_packet.ts";
import { Hash } from "../../codecs/matching/hash.ts";
import { Innermost } from "../../codecs/matching/innermost.ts";
import type { Batch } from "../../codecs/packets/batch.ts";

/** At least this many of the latest are kept, which is more than a comparison has in view. */
const KEPT = 1 << 18;

/** Digests by packet number. The order of a datagram's fragments does not count. */
export class FragmentDigests {
  #newer = new Map<number, number>();
  #older = new Map<number, number>();
  #innermost = new Innermost();
  #hash = new Hash();

  of(number: number): number | undefined {
    return this.#newer.get(number) ?? this.#older.get(number);
  }

  addFragment(batch: Batch, i: number): void {
    const { outer, packet } = this.#innermost.of(batch, i);
    const headersEnd = Math.min(packet.ipPayload, packet.end);
    let trailerEnd = outer.end;
    while (trailerEnd > packet.ipEnd && batch.bytes[trailerEnd - 1] === 0) trailerEnd--;
    const hash = this.#hash.reset().bytes(batch.view, outer.start, headersEnd);
    this.#add(batch.number[i], hash.bytes(batch.view, packet.ipEnd, trailerEnd).low);
  }

  /** Gathers the digests of a datagram under the number of the first of these. */
  join(fragments: readonly HeldPacket[]): void {
    let sum = 0;
    for (const { number } of fragments) sum = sum + this.#take(number) | 0;
    this.#add(fragments[0].number, sum);
  }

  #take(number: number): number {
    const digest = this.of(number) ?? 0;
    this.#newer.delete(number);
    this.#older.delete(number);
    return digest;
  }

  /** Fragments that an edit made of one packet share its number. */
  #add(number: number, digest: number): void {
    if (this.#newer.size >= KEPT) {
      this.#older = this.#newer;
      this.#newer = new Map();
    }
    this.#newer.set(number, this.#take(number) + digest | 0);
  }
}
