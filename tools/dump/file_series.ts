// The names and the timing of rotated files: -C, -G, -W and -z.

import { quote } from "../../codecs/base/errors.ts";
import { formatLocalTime } from "../../ffi/local_time.ts";
import { fileError } from "../core/files/file_error.ts";
import { AfterClose } from "./after_close.ts";
import type { DumpOptions } from "./options.ts";

export class FileSeries {
  #options: DumpOptions;
  #afterClose: AfterClose | undefined;
  #periodMs: number;
  /** The most files at a time, when the oldest makes way for a new one. */
  #ringSize: number | undefined;
  #startedAt = 0;
  #period = 0;
  #periodsUsed = 1;
  /** The name for this period, and the number after it. */
  #stem = "";
  #part = 0;
  #path = "";
  /** The ring's files, oldest first, each with the files that -z made of it. */
  #ring = new Map<string, string[]>();
  #warned = false;

  constructor(options: DumpOptions) {
    this.#options = options;
    this.#periodMs = (options.rotateSeconds || Infinity) * 1000;
    this.#ringSize = options.rotateMegabytes ? options.fileLimit : undefined;
    if (options.afterClose) {
      this.#afterClose = new AfterClose(options.afterClose, options.onWarning);
    }
  }

  /** Starts the clock, and gives the first path. */
  start(): Promise<string> {
    this.#stem = this.#format(this.#startedAt = Date.now());
    return this.#claim();
  }

  get periodIsOver(): boolean {
    return this.#periodNow > this.#period;
  }

  /** Whether the run ends with this period. */
  get isLast(): boolean {
    return !this.#ringSize && this.#periodsUsed === this.#options.fileLimit;
  }

  get #periodNow(): number {
    return Math.floor((Date.now() - this.#startedAt) / this.#periodMs);
  }

  /** The path for the period that has begun. Its name has the time when it was due. */
  nextPeriod(): Promise<string> {
    this.#period = this.#periodNow;
    this.#periodsUsed++;
    const stem = this.#format(this.#startedAt + this.#period * this.#periodMs);
    if (stem !== this.#stem) this.#stem = stem, this.#part = 0;
    else if (this.#options.rotateMegabytes) return this.nextPart();
    else if (!this.#warned) {
      this.#warned = true;
      this.#options.onWarning?.(
        `each period overwrites ${quote(stem)}: put a finer time, such as %H%M%S, in its name`,
      );
    }
    return this.#claim();
  }

  /** The path after one that is full. */
  nextPart(): Promise<string> {
    this.#part = (this.#part + 1) % (this.#ringSize ?? Infinity);
    return this.#claim();
  }

  /** Takes note that the file last given is whole. */
  closed(): void {
    this.#afterClose?.run(this.#path, this.#ring.get(this.#path));
  }

  /** Waits for the commands that still run. */
  async finish(): Promise<void> {
    await this.#afterClose?.finish();
  }

  #format(time: number): string {
    const { write, rotateSeconds } = this.#options;
    return rotateSeconds ? formatLocalTime(write!, Math.floor(time / 1000)) : write!;
  }

  async #claim(): Promise<string> {
    const largest = (this.#ringSize ?? 1) - 1;
    const number = largest > 0 || this.#part > 0
      ? String(this.#part).padStart(String(largest).length, "0")
      : "";
    const path = this.#path = this.#stem + number;
    await this.#afterClose?.finish(path);
    if (this.#ringSize) await this.#makeRoom(path, this.#ringSize);
    return path;
  }

  /** Removes what `path` takes the place of. Only files of this run are ever removed. */
  async #makeRoom(path: string, ringSize: number): Promise<void> {
    const [oldest] = this.#ring.keys();
    const leaving = this.#ring.has(path) ? path : this.#ring.size >= ringSize ? oldest : undefined;
    if (leaving !== undefined) {
      await this.#afterClose?.finish(leaving);
      for (const file of [...leaving === path ? [] : [leaving], ...this.#ring.get(leaving)!]) {
        await Deno.remove(file).catch((error) => {
          if (!(error instanceof Deno.errors.NotFound)) throw fileError("write", file, error);
        });
      }
      this.#ring.delete(leaving);
    }
    this.#ring.set(path, []);
  }
}
