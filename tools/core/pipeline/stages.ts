import { Batch, type Stage } from "../../../codecs/packets/batch.ts";
import { withMemoryNamed } from "../../../codecs/base/memory.ts";

/** Where batches come from. */
export type Batches = AsyncIterable<Batch> | Iterable<Batch>;

const batchLimits = new WeakMap<Stage, number>();

/** Marks a stage whose output may be so much larger that it should get few packets at a time. */
export function withBatchLimit(stage: Stage, packets: number): Stage {
  batchLimits.set(stage, packets);
  return stage;
}

/** The packets of `source`, in batches that are small enough for all of the stages. */
export function cutFor(source: Batches, ...stages: (Stage | undefined)[]): Batches {
  const limit = Math.min(...stages.map((stage) => (stage && batchLimits.get(stage)) ?? Infinity));
  return limit === Infinity ? source : inSmallBatches(source, limit);
}

async function* inSmallBatches(source: Batches, limit: number): AsyncGenerator<Batch> {
  for await (const batch of source) {
    const total = batch.count;
    for (let done = 0; done === 0 || done < total; done += limit) {
      batch.count = Math.min(limit, total - done);
      for (let i = 0; i < batch.count; i++) batch.move(done + i, i);
      if (done > 0) batch.otherBlocks = [];
      yield batch;
    }
  }
}

/** The batches of `source` after each of the stages, in order. */
export async function* through(
  source: Batches,
  ...stages: (Stage | undefined)[]
): AsyncGenerator<Batch> {
  try {
    for await (let batch of cutFor(source, ...stages)) {
      for (const stage of stages) if (stage) batch = stage(batch);
      yield batch;
    }
  } catch (error) {
    throw withMemoryNamed(error);
  }
}

/** A stage that gives copies, so that later ones may change packets that are kept. */
export function copying(): Stage {
  const own = new Batch();
  return (batch) => {
    own.clear(batch);
    for (let i = 0; i < batch.count; i++) own.addCopy(batch, i);
    return own;
  };
}

/** The first `count` packets of `source`, which is then closed. */
export async function* firstPackets(source: Batches, count: number): AsyncGenerator<Batch> {
  for await (const batch of source) {
    batch.count = Math.min(batch.count, count);
    count -= batch.count;
    yield batch;
    if (count === 0) return;
  }
}
