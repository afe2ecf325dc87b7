import type { HiddenFile } from "./output.ts";

/** Bytes are handed over in pieces of at least this size. */
const PIECE_SIZE = 1 << 19;

/** Writes on another thread, so that the next packets can be worked on meanwhile. */
export class WriteBehind {
  #file: HiddenFile;
  #filling = new Uint8Array(0);
  #spare = new Uint8Array(0);
  #size = 0;
  #writing: Promise<void> = Promise.resolve();

  constructor(file: HiddenFile) {
    this.#file = file;
  }

  /** Copies `bytes`. */
  add(bytes: Uint8Array): void {
    const size = this.#size + bytes.length;
    if (size > this.#filling.length) {
      const larger = new Uint8Array(2 * size);
      larger.set(this.#filling.subarray(0, this.#size));
      this.#filling = larger;
    }
    this.#filling.set(bytes, this.#size);
    this.#size = size;
  }

  /** Waits for the piece before, and starts on what has been added, if that is enough. */
  async advance(least: number = PIECE_SIZE): Promise<void> {
    if (this.#size < least) return;
    await this.#writing;
    this.#writing = this.#file.append(this.#filling.subarray(0, this.#size));
    this.#writing.catch(() => {}); // It is reported when awaited; after another failure nobody asks.
    [this.#filling, this.#spare, this.#size] = [this.#spare, this.#filling, 0];
  }

  /** Waits until all that was added is written. */
  async drain(): Promise<void> {
    await this.advance(0);
    await this.#writing;
  }
}
