import { NO_BYTES } from "../../codecs/bytes.ts";
import type { HiddenFile } from "./output.ts";

/** Bytes are handed over in pieces of at least this size. */
const PIECE_SIZE = 1 << 19;

/** A source that can leave its bytes alone for a while, which saves copying them. */
export interface Lender {
  owns(bytes: Uint8Array): boolean;
  lend(until: Promise<unknown>): void;
}

/** Writes on another thread, so that the next packets can be worked on meanwhile. */
export class WriteBehind {
  #file: HiddenFile;
  #lender: Lender | undefined;
  #filling = NO_BYTES;
  #free: Uint8Array[] = [];
  #size = 0;
  /** The writing of the last piece, and of all before it. */
  #last: Promise<void> = Promise.resolve();
  #earlier: Promise<void> = this.#last;

  constructor(file: HiddenFile, lender?: Lender) {
    this.#file = file;
    this.#lender = lender;
  }

  /** Copies `bytes`, or borrows them from the lender. */
  add(bytes: Uint8Array): void {
    if (bytes.length >= PIECE_SIZE && this.#lender?.owns(bytes)) {
      if (this.#size > 0) this.#handOver();
      return this.#lender.lend(this.#queue(bytes));
    }
    const size = this.#size + bytes.length;
    if (size > this.#filling.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(this.#filling.subarray(0, this.#size));
      this.#filling = larger;
    }
    this.#filling.set(bytes, this.#size);
    this.#size = size;
  }

  /** Starts on what has been added, if that is enough, and waits for all but the last piece. */
  async advance(): Promise<void> {
    if (this.#size >= PIECE_SIZE) this.#handOver();
    await this.#earlier;
  }

  /** Waits until all that was added is written. */
  async drain(): Promise<void> {
    this.#handOver();
    await this.#last;
  }

  #handOver(): void {
    const piece = this.#filling;
    this.#queue(piece.subarray(0, this.#size)).then(() => this.#free.push(piece));
    this.#filling = this.#free.pop() ?? NO_BYTES;
    this.#size = 0;
  }

  /** Gives a promise that resolves when the bytes are free again. A failure shows in a later wait. */
  #queue(bytes: Uint8Array): Promise<void> {
    this.#earlier = this.#last;
    this.#last = this.#earlier.then(() => this.#file.append(bytes));
    return this.#last.catch(() => {});
  }
}
