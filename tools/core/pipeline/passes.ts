// The packets of every pass over a replay's inputs.

import { Batch, type Stage } from "../../../codecs/packets/batch.ts";
import { copyBytes } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import { MAX_PACKET_SIZE } from "../../../codecs/files/format.ts";
import { spreadAddresses } from "../../../codecs/edit/unique_ip.ts";
import { Random } from "../../../generators/random.ts";
import { DamagedCaptureError } from "../files/capture_file.ts";
import { describePath } from "../files/file_error.ts";
import { Input, SMALL_INPUT } from "./kept_input.ts";
import { pickSeed } from "../values/seed.ts";
import { type Batches, copying, through } from "./stages.ts";
import type { Source } from "../../replay/files.ts";
import type { SendOptions } from "../../replay/options.ts";

/** A short capture is repeated within one batch up to this many packets, to keep the calls full. */
const UNROLLED_SIZE = 2048;

export interface PassOptions extends
  Pick<
    SendOptions,
    "loop" | "duration" | "preload" | "pktlen" | "uniqueIp" | "uniqueIpLoops" | "loss" | "lossSeed"
  > {
  /** The last stage before packets are kept for later passes. */
  fit?: Stage;
  /** Called before each input of each pass, from 0. */
  onInput?: (pass: number, index: number) => void;
  /** Whether `onInput` may be left out for later passes. */
  seamless: boolean;
}

/** A stage that fills packets up to their length on the wire. */
function padding(): Stage {
  const out = new Batch();
  return (batch) => {
    out.clear(batch);
    for (let from = 0; from < batch.count; from++) {
      const captured = batch.captured[from], size = Math.min(batch.wire[from], MAX_PACKET_SIZE);
      const i = out.addLike(batch, from, size), at = out.offset[i];
      copyBytes(batch.view, batch.offset[from], Math.min(captured, size), out.view, out.bytes, at);
      if (size > captured) out.bytes.fill(0, at + captured, at + size);
    }
    return out;
  };
}

/** A stage that says which files it refuses, for when there are many. */
function naming(paths: readonly string[], stage: Stage): Stage {
  return (batch) => {
    try {
      return stage(batch);
    } catch (cause) {
      if (!(cause instanceof FormatError)) throw cause;
      const names = paths.map((path) => describePath(path, "input")).join(" or ");
      throw new FormatError(`${names}: ${cause.message}`, { cause });
    }
  };
}

export class Passes implements AsyncIterable<Batch> {
  /** The first fault in an input. Its whole packets were still given. */
  damage: DamagedCaptureError | undefined = undefined;
  #options: PassOptions;
  #sources: readonly Source[];
  #inputs: Input[];
  #constant = new WeakSet<Batch>();
  #copy = copying();
  #rows = new Batch();
  #random: Random | undefined;

  constructor(sources: readonly Source[], options: PassOptions) {
    const { loop = 1, pktlen, fit, loss } = this.#options = options,
      pad = pktlen ? padding() : undefined;
    this.#sources = sources;
    this.#inputs = sources.map(({ open, paths, rereadable, random }) => {
      const keepUpTo = loop === 1
        ? 0
        : !rereadable
        ? Infinity
        : random
        ? 0
        : SMALL_INPUT / sources.length;
      const fitNamed = fit && paths && sources.length > 1 ? naming(paths, fit) : fit;
      return new Input(() => this.#upToDamage(through(open(), pad, fitNamed)), keepUpTo);
    });
    if (loss) this.#random = new Random(pickSeed(options.lossSeed));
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
    const { loop = 1, duration, preload, onInput } = this.#options, passes = loop || Infinity;
    if (preload) { for (const input of this.#inputs) await input.preload(); }
    // The sender's time starts with its first packet, which chance may keep from ever coming.
    let giveUpAt = performance.now() + 1000 * (duration ?? Infinity);
    for (let pass = 0; pass < passes; pass++) {
      const unrolled = pass === 1 ? this.#unrolled() : undefined;
      for (; unrolled && pass + unrolled.passes < passes; pass += unrolled.passes) {
        yield unrolled.batch;
      }
      let packets = 0;
      for (const [index, input] of this.#inputs.entries()) {
        onInput?.(pass, index);
        for await (const batch of input.pass()) {
          if (input.kept) this.#constant.add(batch);
          packets += batch.count;
          const left = this.#thinned(this.#madeUnique(batch, pass));
          if (left.count > 0) giveUpAt = Infinity;
          yield left;
        }
      }
      if (performance.now() >= giveUpAt) return;
      if (packets === 0 && !this.#sources.some((source) => source.mayGiveMore?.())) return;
    }
  }

  #unrolled(): { batch: Batch; passes: number } | undefined {
    const { seamless, uniqueIp, loss } = this.#options, [{ kept }, another] = this.#inputs;
    if (
      !seamless || uniqueIp || loss || another || kept?.length !== 1 ||
      kept[0].count > UNROLLED_SIZE / 2
    ) return undefined;
    const [once] = kept,
      batch = new Batch(once.links),
      passes = Math.floor(UNROLLED_SIZE / once.count);
    batch.borrow(once.bytes);
    for (let n = 0; n < passes * once.count; n++) batch.pointLike(once, n % once.count);
    this.#constant.add(batch);
    return { batch, passes };
  }

  #madeUnique(batch: Batch, pass: number): Batch {
    const { uniqueIp, uniqueIpLoops = 1 } = this.#options;
    if (!uniqueIp || pass < uniqueIpLoops) return batch;
    const own = this.#copy(batch);
    spreadAddresses(own, Math.floor(pass / uniqueIpLoops));
    return own;
  }

  #thinned(batch: Batch): Batch {
    const random = this.#random, rows = this.#rows, chance = this.#options.loss! / 100;
    if (!random) return batch;
    rows.borrow(batch.bytes);
    rows.clear(batch);
    for (let i = 0; i < batch.count; i++) if (random.uniform() > chance) rows.pointLike(batch, i);
    return rows;
  }
}
