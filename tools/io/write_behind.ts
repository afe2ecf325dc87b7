import type { HiddenFile } from "./output.ts";

/** Copied bytes are handed over up to each multiple of this, which suits the page cache best. */
const PIECE_SIZE = 1 << 20;
/** Fewer bytes than this are not worth handing over on their own. */
const LEAST_LOAN = 1 << 19;
/** So much is written at once: a short file needs no thread and no buffer. */
const SHORT_FILE = 4 << 20;

/** A source that can leave its bytes alone for a while, which saves copying them. */
export interface Lender {
  /** Whether these are bytes of the current batch. */
  owns(bytes: Uint8Array): boolean;
  /** Keeps them as they are until `until`, which ends after any earlier loan. */
  lend(until: Promise<unknown>): void;
  /** Hears that a write has been handed over, which will take a core and a turn of the event loop. */
  noteWrite(): void;
}

/** Writes on another thread, so that the next packets can be worked on meanwhile. */
export class WriteBehind {
  #file: HiddenFile;
  #lender: Lender | undefined;
  #total = 0;
  #filling: Uint8Array | undefined;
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
    const position = this.#total;
    if ((this.#total += bytes.length) <= SHORT_FILE) return this.#file.write(bytes);
    if (bytes.length >= LEAST_LOAN && this.#lender?.owns(bytes)) {
      this.#handOver();
      return this.#lender.lend(this.#queue(bytes));
    }
    for (let done = 0; done < bytes.length;) {
      const room = PIECE_SIZE - (position + done) % PIECE_SIZE;
      const part = bytes.subarray(done, done + room);
      (this.#filling ??= this.#free.pop() ?? new Uint8Array(PIECE_SIZE)).set(part, this.#size);
      done += part.length;
      this.#size += part.length;
      if (part.length === room) this.#handOver();
    }
  }

  /** Waits for all but the last piece. */
  async advance(): Promise<void> {
    await this.#earlier;
  }

  /** Waits until all that was added is written. */
  async drain(): Promise<void> {
    this.#handOver();
    await this.#last;
  }

  #handOver(): void {
    const piece = this.#filling;
    if (!piece) return;
    this.#queue(piece.subarray(0, this.#size)).then(() => this.#free.push(piece));
    this.#filling = undefined;
    this.#size = 0;
  }

  /** Gives a promise that resolves when the bytes are free again. A failure shows in a later wait. */
  #queue(bytes: Uint8Array): Promise<void> {
    this.#lender?.noteWrite();
    this.#earlier = this.#last;
    this.#last = this.#earlier.then(() => this.#file.append(bytes));
    return this.#last.catch(() => {});
  }
}
