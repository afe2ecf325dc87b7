// Runs the program of -z on closed files: directly, beside the capture, at the lowest priority.

import { constants, setPriority } from "node:os";
import { quote } from "../../codecs/base/errors.ts";
import { reasonOf } from "../core/files/file_error.ts";
import { Limiter } from "./limiter.ts";

/** Splitting a large file would otherwise start thousands at once. */
const MAX_RUNNING = 8;
/** What compressors add to a name. */
const SUFFIXES = [".gz", ".bz2", ".xz", ".zst", ".lz4", ".lz", ".lzma", ".lzo", ".br", ".Z"];

async function compressedCopies(path: string): Promise<string[]> {
  const copies = SUFFIXES.map((suffix) =>
    Deno.lstat(path + suffix).then(() => path + suffix, () => [])
  );
  return (await Promise.all(copies)).flat();
}

export class AfterClose {
  #program: string;
  #warn: ((message: string) => void) | undefined;
  #jobs = new Map<string, Promise<void>>();
  #limiter = new Limiter(MAX_RUNNING);

  constructor(program: string, warn?: (message: string) => void) {
    this.#program = program;
    this.#warn = warn;
  }

  /** Starts the program on a file. The compressed copies that it makes are added to `products`. */
  run(path: string, products?: string[]): void {
    const job = this.#limiter.run(async () => {
      const before = products ? await compressedCopies(path) : [];
      await this.#execute(path);
      products?.push(...(await compressedCopies(path)).filter((copy) => !before.includes(copy)));
      this.#jobs.delete(path);
    });
    this.#jobs.set(path, job);
  }

  /** Waits until the program is done with a file, or with all of them. */
  async finish(path?: string): Promise<void> {
    await (path === undefined ? Promise.all(this.#jobs.values()) : this.#jobs.get(path));
  }

  async #execute(path: string): Promise<void> {
    const job = `${quote(this.#program)} on ${quote(path)}`;
    try {
      const args = [path.startsWith("-") ? `./${path}` : path];
      const child = new Deno.Command(this.#program, { args, stdin: "null" }).spawn();
      try {
        setPriority(child.pid, constants.priority.PRIORITY_LOW);
      } catch { /* It has ended already. */ }
      const { success, code } = await child.status;
      if (!success) this.#warn?.(`${job} ended with status ${code}`);
    } catch (error) {
      const reason = error instanceof Deno.errors.NotFound
        ? "there is no such program"
        : reasonOf(error);
      this.#warn?.(`cannot run ${job}: ${reason}`);
    }
  }
}
