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

/** A plain file then takes about 150 KB, and any other some megabytes. */
const MAX_OPEN_PLAIN = 512, MAX_OPEN_OTHERS = 32;
const MAX_GROUP = 32;
/** For the output, a temporary file, and what the runtime opens meanwhile. */
const SPARE_DESCRIPTORS = 8;

export interface OpenLimits {
  /** The inputs that may be open in the main pass. */
  open: number;
  /** The inputs of a temporary file, which are open beside those. */
  group: number;
}

/** Counts the descriptors that the process has left, up to `wanted`, by using them. */
function freeDescriptors(plainFile: string, wanted: number): number {
  const trials: Deno.FsFile[] = [];
  try {
    while (trials.length < wanted) trials.push(Deno.openSync(plainFile));
  } catch {
    // That was the last one.
  }
  for (const file of trials) file.close();
  return trials.length;
}

export function openLimits(paths: readonly string[], plainCount: number): OpenLimits {
  const most = paths.length - plainCount > MAX_OPEN_OTHERS ? MAX_OPEN_OTHERS : MAX_OPEN_PLAIN;
  const file = paths.find((path) => fileSource(path).rereadable);
  if (file === undefined) return { open: most, group: MAX_GROUP };
  const wanted = Math.min(most, paths.length) + MAX_GROUP + SPARE_DESCRIPTORS;
  const free = freeDescriptors(file, wanted) - SPARE_DESCRIPTORS;
  const group = Math.max(2, Math.min(MAX_GROUP, free >> 1));
  return { open: Math.max(2, free - group), group };
}

export class Spills implements Disposable {
  #inputs = new Set<MergeInput>();
  #release = discardWithOutputs(this);

  constructor(readonly passes: MergePasses, readonly merged: MergedLinks) {}

  /** All packets of the inputs, in the order of time. */
  async *merge(inputs: readonly MergeInput[], limits: OpenLimits): AsyncGenerator<Batch> {
    for (let left; (left = yield* this.passes.run(inputs, limits.open)).length > 0;) {
      const fewer: MergeInput[] = [];
      while (left.length > 0) {
        fewer.push(await this.#spill(left.splice(0, limits.group), fewer.length));
      }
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
