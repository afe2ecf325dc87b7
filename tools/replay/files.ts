// From the files of a replay to packets that are ready to send.

import {
  Batch,
  type Link,
  PRIMARY,
  SECONDARY,
  SKIP,
  type Stage,
} from "../../codecs/packets/batch.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import { readBatches } from "../core/files/capture_file.ts";
import { STANDARD_STREAM } from "../core/files/file_error.ts";
import { expandPaths } from "../core/files/folders.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { Input, SMALL_INPUT } from "../core/pipeline/kept_input.ts";
import { type Batches, copying, through } from "../core/pipeline/stages.ts";
import type { ReplayOptions } from "./options.ts";

const MERGED_BATCH_SIZE = 1024;

export { expandPaths };

/** A pipe can be read only once. */
export function isRereadable(path: string): boolean {
  return path !== STANDARD_STREAM && Deno.statSync(path).isFile;
}

class Side {
  batch = new Batch();
  next = 0;
  /** The index in the merged list of each of this side's links. */
  linkIndexes: number[] = [];
  #iterator: AsyncIterator<Batch>;

  constructor(batches: Batches, readonly direction: number) {
    this.#iterator = through(batches);
  }

  get isEmpty(): boolean {
    return this.next >= this.batch.count;
  }

  /** False at the end. */
  async refill(links: Link[]): Promise<boolean> {
    while (this.isEmpty) {
      const result = await this.#iterator.next();
      if (result.done) return false;
      this.batch = result.value;
      this.next = 0;
      for (const link of this.batch.links.slice(this.linkIndexes.length)) {
        this.linkIndexes.push(links.push(link) - 1);
      }
    }
    return true;
  }

  comesAfter({ batch, next }: Side): boolean {
    return (this.batch.seconds[this.next] - batch.seconds[next] ||
      this.batch.nanos[this.next] - batch.nanos[next]) > 0;
  }

  async close(): Promise<void> {
    await this.#iterator.return?.();
  }
}

/** Merges by time. The first source is primary, and wins a tie. */
async function* merged(first: Batches, second: Batches): AsyncGenerator<Batch> {
  const links: Link[] = [],
    out = new Batch(links),
    all = [new Side(first, PRIMARY), new Side(second, SECONDARY)];
  try {
    for (let number = 0;;) {
      const sides: Side[] = [];
      for (const side of all) if (await side.refill(links)) sides.push(side);
      if (sides.length === 0) return;
      out.clear();
      out.links = links;
      const [one, other = one] = sides;
      while (!one.isEmpty && !other.isEmpty && out.count < MERGED_BATCH_SIZE) {
        const side = one.comesAfter(other) ? other : one, i = out.addCopy(side.batch, side.next++);
        out.link[i] = side.linkIndexes[out.link[i]];
        out.direction[i] = side.direction;
        out.number[i] = ++number;
        out.note[i] = 0;
      }
      yield out;
    }
  } finally {
    await Promise.all(all.map((side) => side.close()));
  }
}

/** One thing to send in each pass: a file, or a pair of them. */
export interface Source {
  /** The files, for a message. */
  paths?: readonly string[];
  open(): Batches;
  /** Whether opening it again gives the packets again. */
  rereadable: boolean;
  /** Whether it would give other bytes then. */
  random?: boolean;
  /** After a pass that gave no packets: whether that may have been chance. */
  mayGiveMore?(): boolean;
}

/** Reads a small input once, and gives copies from then on, which may be edited in place. */
function keptUnedited(read: () => Batches, keepUpTo: number): () => Batches {
  const input = new Input(read, keepUpTo), copy = copying();
  return () => through(input.pass(), input.kept && copy);
}

export async function sourcesOf(options: ReplayOptions): Promise<Source[]> {
  const { cachefile, dualfile, include, exclude, edit } = options,
    paths = expandPaths(options.files);
  if (paths.length === 0) {
    throw new OptionError("", `there is no file in ${options.files.map(quote).join(", ")}`);
  }
  checkOutputs({ write: options.write }, [...paths, cachefile, edit?.fragroute]);
  if (dualfile && paths.length % 2 !== 0) {
    throw new OptionError("dualfile", `needs files in pairs, and got ${paths.length}`);
  }

  let read = (path: string): Batches => readBatches(path);
  const stages: Stage[] = [];
  if (cachefile) {
    const { loadCache, withDirections } = await import("../core/edit/cache.ts");
    const cache = await loadCache(cachefile);
    for (const path of paths.filter(isRereadable)) {
      // A cache that does not fit is refused before any packet leaves.
      for await (const _ of withDirections(readBatches(path), cache)) {
        if (options.signal?.aborted) return [];
      }
    }
    read = (path) => withDirections(readBatches(path), cache);
    stages.push((batch) => batch.keep(({ direction }, i) => direction[i] !== SKIP));
  }
  if ((include ?? exclude) !== undefined) {
    const test = (await (await import("../core/edit/rules.ts")).ruleTest(options))!;
    stages.push((batch) => batch.keep(test));
  }
  const random = (edit?.fuzzSeed ?? edit?.fragroute) !== undefined;
  let chanceHadPackets = false;
  if (random) stages.push((batch) => (chanceHadPackets ||= batch.count > 0, batch));
  if (edit) {
    stages.push(
      await (await import("../core/edit/stage.ts")).checkedEditStage(edit, options.onWarning),
    );
  }

  const groups = dualfile
    ? paths.flatMap((_, n) => n % 2 ? [] : [paths.slice(n, n + 2)])
    : paths.map((path) => [path]);
  const editsEachPass = random && (options.loop ?? 1) !== 1 && !options.preload;
  return groups.map((group) => {
    const rereadable = group.every(isRereadable), editsAnew = editsEachPass && rereadable;
    const fromFiles = (): Batches =>
      dualfile ? merged(read(group[0]), read(group[1])) : read(group[0]);
    const unedited = editsAnew ? keptUnedited(fromFiles, SMALL_INPUT / groups.length) : fromFiles;
    const mayGiveMore = (): boolean => editsAnew && chanceHadPackets;
    const open = (): Batches => through(unedited(), ...stages);
    return { paths: group, open, rereadable, random, mayGiveMore };
  });
}
