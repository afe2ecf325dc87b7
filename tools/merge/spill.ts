// Where more files overlap in time than may be open, groups of them are merged into temporary
// files first.

import { FileError } from "../../codecs/base/errors.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { temporaryFileError } from "../core/files/file_error.ts";
import { discardWithOutputs, makeTemporaryFile } from "../core/files/output.ts";
import { fileSource } from "../core/pipeline/source.ts";
import { MergeInput } from "./input.ts";
import type { MergedLinks } from "./interfaces.ts";
import type { MergePasses } from "./pass.ts";

/** Each takes two or three megabytes, and twice as many are open while a group is merged. */
const MAX_OPEN = 32;
/** For the output, a temporary file, and what the runtime opens meanwhile. */
const SPARE_DESCRIPTORS = 8;

/** How many inputs may be open, within the descriptors that the process has left. */
export function openLimit(paths: readonly string[]): number {
  const path = paths.find((path) => fileSource(path).rereadable);
  if (path === undefined || paths.length <= 2) return MAX_OPEN;
  const trials: Deno.FsFile[] = [];
  try {
    while (trials.length < 2 * MAX_OPEN + SPARE_DESCRIPTORS) trials.push(Deno.openSync(path));
  } catch {
    // That was the last one.
  }
  for (const file of trials) file.close();
  return Math.max(2, trials.length - SPARE_DESCRIPTORS >> 1);
}

export class Spills implements Disposable {
  #inputs = new Set<MergeInput>();
  #release = discardWithOutputs(this);

  constructor(readonly passes: MergePasses, readonly merged: MergedLinks) {}

  /** All packets of the inputs, in the order of time. */
  async *merge(inputs: readonly MergeInput[], maxOpen: number): AsyncGenerator<Batch> {
    for (let left; (left = yield* this.passes.run(inputs, maxOpen)).length > 0;) {
      const fewer: MergeInput[] = [];
      while (left.length > 0) fewer.push(await this.#spill(left.splice(0, maxOpen), fewer.length));
      inputs = fewer;
    }
  }

  [Symbol.dispose](): void {
    this.#release();
    for (const input of this.#inputs) this.#remove(input);
  }

  async #spill(group: MergeInput[], rank: number): Promise<MergeInput> {
    const path = makeTemporaryFile("pktkit-"),
      input = new MergeInput(path, rank, this.merged, true);
    this.#inputs.add(input);
    using writer = new CaptureWriter(path, { format: "pcapng", direct: true });
    for await (const batch of this.passes.run(group)) writing(() => writer.write(batch));
    writing(() => writer.commit());
    for (const done of group) this.#remove(done);
    return input;
  }

  #remove(input: MergeInput): void {
    if (!this.#inputs.delete(input)) return;
    input[Symbol.dispose]();
    Deno.removeSync(input.path);
  }
}

function writing(step: () => void): void {
  try {
    step();
  } catch (error) {
    throw error instanceof FileError ? temporaryFileError(error.cause) : error;
  }
}
