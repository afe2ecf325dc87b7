import { libc } from "./libc.ts";

export const READABLE = 1, WRITABLE = 4;

/** Descriptors to wait for: an array of `struct pollfd`. */
export class PollSet {
  #entries: Int32Array<ArrayBuffer>;

  constructor(descriptors: readonly number[], events: number) {
    this.#entries = new Int32Array(new ArrayBuffer(8 * descriptors.length));
    this.#entries.set(descriptors.flatMap((descriptor) => [descriptor, events]));
  }

  /** Blocks this thread, and with it signals and timers: keep the time short. */
  waitSync(timeoutMs: number): boolean {
    return libc().poll(this.#entries, this.#entries.length / 2, timeoutMs) > 0;
  }

  /** Waits on another thread. */
  async wait(timeoutMs: number): Promise<void> {
    await libc().pollAsync(this.#entries, this.#entries.length / 2, timeoutMs);
  }
}
