import { showStatus } from "./framework/terminal.ts";

const QUIET_MS = 1000, REFRESH_MS = 100, BAR_WIDTH = 30;

/** The line for `done` bytes of `total`, which is 0 or too small where the size is not known. */
export function progressLine(done: number, total: number, seconds: number): string {
  const amount = `${(done / 1e6).toFixed(0)} MB, ${(done / 1e6 / seconds).toFixed(0)} MB/s`;
  if (done > total || done === 0) return amount;
  const bar = "#".repeat(Math.floor(done / total * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const left = Math.ceil((total - done) / done * seconds);
  return `[${bar}] ${Math.floor(done / total * 100)}%  ${amount}, ${left} s left`;
}

function sizeOf(path: string): number {
  try {
    // The name is only a hint: once more has been read than the file holds, the bar goes anyway.
    return /\.(gz|zst|xz|bz2|lz4)$/i.test(path) ? 0 : Deno.statSync(path).size;
  } catch {
    return 0;
  }
}

/** On a terminal, a bar for reading files `passes` times. It appears after a second. */
export class ProgressBar implements Disposable {
  #total: number;
  #start = performance.now();
  #due = this.#start + QUIET_MS;

  constructor(paths: string | readonly string[], passes = 1) {
    this.#total = [paths].flat().reduce((sum, path) => sum + sizeOf(path), 0) * passes;
  }

  show = (bytes: number): void => {
    const now = performance.now();
    if (now < this.#due) return;
    this.#due = now + REFRESH_MS;
    showStatus(progressLine(bytes, this.#total, (now - this.#start) / 1000));
  };

  [Symbol.dispose](): void {
    showStatus("");
  }
}
