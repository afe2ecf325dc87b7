import type { Appender } from "./byte_streams.ts";
import { borrow, canBorrow } from "./loans.ts";

/** Copied bytes are handed over up to each multiple of this. */
const PIECE_SIZE = 1 << 20;
/** Fewer bytes than this are not worth handing over on their own. */
const LEAST_LOAN = 1 << 17;
/** So much is written at once: a short file needs no thread and no buffer. */
const SHORT_FILE = 4 << 20;
/** No more writes than this are under way. */
const MOST_WRITES = 4;

/** Writes on another thread, so that the next packets can be worked on meanwhile. */
export class WriteBehind {
  #file: Appender;
  #total = 0;
  #filling: Uint8Array | undefined;
  #free: Uint8Array[] = [];
  #size = 0;
  /** For each write under way, the oldest first: the wait for it, and its buffer if that is ours. */
  #running: { finish: () => void; piece?: Uint8Array }[] = [];
  #started = 0;

  constructor(file: Appender) {
    this.#file = file;
  }

  /** Copies `bytes`, or borrows them if their buffer allows it. */
  add(bytes: Uint8Array): void {
    const position = this.#total;
    this.#total += bytes.length;
    if (this.#total <= SHORT_FILE) return this.#file.write(bytes);
    if (bytes.length >= LEAST_LOAN && canBorrow(bytes)) {
      this.#handOver();
      const count = this.#start(bytes);
      return borrow(bytes, () => this.#finishUpTo(count));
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

  /** Waits until all that was added is written. */
  drain(): void {
    this.#handOver();
    this.#finishUpTo(this.#started);
  }

  #handOver(): void {
    const piece = this.#filling, size = this.#size;
    this.#filling = undefined;
    this.#size = 0;
    if (piece) this.#start(piece.subarray(0, size), piece);
  }

  /** Gives the number of writes started so far. */
  #start(bytes: Uint8Array, piece?: Uint8Array): number {
    this.#running.push({ finish: this.#file.append(bytes), piece });
    this.#finishUpTo(++this.#started - MOST_WRITES);
    return this.#started;
  }

  #finishUpTo(count: number): void {
    while (this.#started - this.#running.length < count) {
      const { finish, piece } = this.#running.shift()!;
      finish();
      if (piece) this.#free.push(piece);
    }
  }
}
