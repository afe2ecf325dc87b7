// Looping, preloading and stopping at damage, for any sources and stages.

import { FormatError } from "../../../codecs/base/errors.ts";
import { FcsKeeper } from "../../../codecs/edit/fcs.ts";
import { spreadAddresses } from "../../../codecs/edit/unique_ip.ts";
import { Batch, type Stage } from "../../../codecs/packets/batch.ts";
import { Random } from "../../../generators/random.ts";
import { DamagedCaptureError } from "../files/capture_file.ts";
import { describePath } from "../files/file_error.ts";
import { pickSeed } from "../values/seed.ts";
import { Input, SMALL_INPUT } from "./kept_input.ts";
import type { Source } from "./source.ts";
import { type Batches, copying, through } from "./stages.ts";

/** A short capture is repeated within one batch up to this many packets, to keep the calls full. */
const UNROLLED_SIZE = 2048;

/** `SendOptions` documents these. */
export interface PassOptions {
  loop?: number;
  duration?: number;
  preload?: boolean;
  uniqueIp?: boolean;
  uniqueIpLoops?: number;
  loss?: number;
  lossSeed?: number;
  /** Called before each input of each pass, from 0. */
  onInput?: (pass: number, index: number) => void;
  /** Whether `onInput` may be left out for later passes. */
  seamless?: boolean;
}

/** An input that may be kept in memory, and the stages that must run anew in each pass. */
interface Part {
  input: Input;
  eachPass: readonly Stage[];
}

/** A stage that says which files it refuses, for when there are many. */
function naming(paths: readonly string[], stage: Stage): Stage {
  const named = (batch: Batch): Batch => {
    try {
      return stage(batch);
    } catch (cause) {
      if (!(cause instanceof FormatError)) throw cause;
      const names = paths.map((path) => describePath(path, "input")).join(" or ");
      throw new FormatError(`${names}: ${cause.message}`, { cause });
    }
  };
  return Object.assign(named, stage);
}

export class Passes implements AsyncIterable<Batch> {
  /** The first fault in an input. Its whole packets were still given. */
  damage: DamagedCaptureError | undefined = undefined;
  #options: PassOptions;
  #parts: Part[];
  #constant = new WeakSet<Batch>();
  #copyToEdit = copying();
  #copyToSpread = copying();
  #spread: (batch: Batch, distance: number) => void = spreadAddresses;
  #fcs = new FcsKeeper();
  #rows = new Batch();
  #random: Random | undefined;
  /** The packets of this pass, before chance has had its say. */
  #packets = 0;

  constructor(sources: readonly Source[], stages: readonly Stage[], options: PassOptions = {}) {
    this.#options = options;
    this.#parts = sources.map((source) => this.#partOf(source, stages, sources.length));
    for (const stage of options.uniqueIp ? stages : []) {
      this.#spread = stage.addressSpreader?.() ?? this.#spread;
    }
    if (options.loss) this.#random = new Random(pickSeed(options.lossSeed));
  }

  #partOf(source: Source, given: readonly Stage[], sourceCount: number): Part {
    const { loop = 1, preload } = this.#options;
    const { paths, rereadable } = source;
    const stages = paths && sourceCount > 1 ? given.map((stage) => naming(paths, stage)) : given;
    const firstRandom = stages.findIndex(({ isRandom }) => isRandom);
    const drawsAnew = firstRandom >= 0 && loop !== 1 && !preload && rereadable;
    const once = drawsAnew ? stages.slice(0, firstRandom) : stages;
    const room = rereadable ? SMALL_INPUT / sourceCount : Infinity;
    const open = (): Batches => through(this.#upToDamage(source.open()), once);
    return { input: new Input(open, loop === 1 ? 0 : room), eachPass: stages.slice(once.length) };
  }

  async *#upToDamage(batches: Batches): AsyncGenerator<Batch> {
    try {
      yield* batches;
    } catch (error) {
      if (!(error instanceof DamagedCaptureError)) throw error;
      this.damage ??= error;
    }
  }

  /** Whether this batch holds the same packets each time that it is given. */
  isConstant(batch: Batch): boolean {
    return this.#constant.has(batch);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
    const { loop = 1, duration = Infinity, preload, onInput } = this.#options;
    const passes = loop || Infinity;
    for (const { input } of preload ? this.#parts : []) await input.preload();
    // The sender's time starts with its first packet, which chance may keep from ever coming.
    let giveUpAt = performance.now() + 1000 * duration;
    for (let pass = 0; pass < passes; pass++) {
      const unrolled = pass === 1 ? this.#unrolled() : undefined;
      for (; unrolled && pass + unrolled.passes < passes; pass += unrolled.passes) {
        yield unrolled.batch;
      }
      this.#packets = 0;
      for (const [index, part] of this.#parts.entries()) {
        onInput?.(pass, index);
        for await (const batch of this.#passOver(part)) {
          const left = this.#thinned(this.#madeUnique(batch, pass));
          if (left.count > 0) giveUpAt = Infinity;
          yield left;
        }
      }
      if (this.#packets === 0 || performance.now() >= giveUpAt) return;
    }
  }

  #passOver({ input, eachPass }: Part): Batches {
    const isKept = input.kept !== undefined;
    const note: Stage = (batch) => {
      this.#packets += batch.count;
      if (!isKept) return batch;
      if (eachPass.length > 0) return this.#copyToEdit(batch);
      this.#constant.add(batch);
      return batch;
    };
    return through(input.pass(), [note, ...eachPass]);
  }

  #unrolled(): { batch: Batch; passes: number } | undefined {
    const { seamless, uniqueIp, loss } = this.#options;
    const [{ input: { kept }, eachPass }, another] = this.#parts;
    if (!seamless || uniqueIp || loss || another || eachPass.length > 0) return undefined;
    if (kept?.length !== 1 || kept[0].count > UNROLLED_SIZE / 2) return undefined;
    const [once] = kept;
    const batch = new Batch(once.links);
    const passes = Math.floor(UNROLLED_SIZE / once.count);
    batch.borrow(once.bytes);
    for (let n = 0; n < passes * once.count; n++) batch.pointLike(once, n % once.count);
    this.#constant.add(batch);
    return { batch, passes };
  }

  #madeUnique(batch: Batch, pass: number): Batch {
    const { uniqueIp, uniqueIpLoops = 1 } = this.#options;
    if (!uniqueIp || pass < uniqueIpLoops) return batch;
    return this.#fcs.around(this.#copyToSpread(batch), (own) => {
      this.#spread(own, Math.floor(pass / uniqueIpLoops));
      return own;
    });
  }

  #thinned(batch: Batch): Batch {
    const random = this.#random;
    if (!random) return batch;
    const rows = this.#rows;
    const chance = this.#options.loss! / 100;
    rows.borrow(batch.bytes);
    rows.clear(batch);
    for (let i = 0; i < batch.count; i++) if (random.uniform() > chance) rows.pointLike(batch, i);
    return rows;
  }
}
