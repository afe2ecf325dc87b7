// What is known of each signed packet that was sent, by its sequence number, in constant memory.

import type { Batch } from "../packets/batch.ts";
import { FIRST_ROWS, GROWTH, longer } from "./growth.ts";
import { Integrity } from "./integrity.ts";

/** How many packets back a duplicate is still told from a first arrival. */
export const SEEN_WINDOW = 1 << 24;
/** How many packets back damage can still be told. */
const SEAL_WINDOW = 1 << 20;
const WORD_BITS = 32;

export class SignedLog {
  #sent = 0;
  /** A bit for each packet. */
  #seen = new Int32Array(FIRST_ROWS / WORD_BITS);
  #seals = new Int32Array(FIRST_ROWS);
  #payloadHashes = new Int32Array(FIRST_ROWS);
  #integrity = new Integrity();

  /** Notes the next packets sent. */
  add(batch: Batch, from: number, to: number): void {
    const needed = Math.min(SEEN_WINDOW, this.#sent + to - from);
    while (this.#seen.length * WORD_BITS < needed) this.#grow();
    for (let i = from; i < to; i++) {
      const sequence = this.#sent++;
      const { seal, payloadHash } = this.#integrity.of(batch, i);
      this.#seals[sequence & SEAL_WINDOW - 1] = seal;
      this.#payloadHashes[sequence & SEAL_WINDOW - 1] = payloadHash;
      this.#seen[(sequence & SEEN_WINDOW - 1) >> 5] &= ~(1 << sequence);
    }
  }

  #grow(): void {
    const rows = Math.min(SEEN_WINDOW, this.#seen.length * WORD_BITS * GROWTH);
    this.#seen = longer(this.#seen, rows / WORD_BITS);
    if (rows > SEAL_WINDOW) return;
    this.#seals = longer(this.#seals, rows);
    this.#payloadHashes = longer(this.#payloadHashes, rows);
  }

  /** Notes an arrival, and says whether it is that packet's first. */
  claim(sequence: number): boolean {
    const word = (sequence & SEEN_WINDOW - 1) >> 5;
    const bit = 1 << sequence;
    if (this.#seen[word] & bit) return false;
    this.#seen[word] |= bit;
    return true;
  }

  /** The state of an arrival that differs from what was sent. */
  stateOf(batch: Batch, i: number, sequence: number): number {
    const row = sequence & SEAL_WINDOW - 1;
    const seal = this.#sent - sequence > SEAL_WINDOW ? 0 : this.#seals[row];
    return this.#integrity.stateOf(batch, i, seal, this.#payloadHashes[row]);
  }
}
