// Running batches through stages.

import { withMemoryNamed } from "../../../codecs/base/memory.ts";
import { Batch, type Stage } from "../../../codecs/packets/batch.ts";
import { DamagedCaptureError } from "../files/capture_file.ts";

export type Batches = AsyncIterable<Batch> | Iterable<Batch>;

/** The batch after each of the stages, in order. */
export function applyStages(stages: readonly Stage[], batch: Batch, first = 0): Batch {
  for (let n = first; n < stages.length; n++) batch = stages[n](batch);
  return batch;
}

/** What the stages still hold when their input has ended, after the stages that follow each. */
export function* flushed(stages: readonly Stage[]): Generator<Batch> {
  for (const [n, stage] of stages.entries()) {
    for (let held; (held = stage.flush?.());) yield applyStages(stages, held, n + 1);
  }
  for (const stage of stages) stage.report?.();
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

async function* staged(source: Batches, stages: readonly Stage[]): AsyncGenerator<Batch> {
  let isLeftEarly = true;
  try {
    for await (const batch of source) yield applyStages(stages, batch);
    isLeftEarly = false;
  } catch (error) {
    isLeftEarly = false;
    // The whole packets before the damage are owed, held ones too.
    if (error instanceof DamagedCaptureError) yield* flushed(stages);
    throw withMemoryNamed(error);
  } finally {
    for (const stage of isLeftEarly ? stages : []) stage.report?.();
  }
  yield* flushed(stages);
}

/** The batches of `source` after each of the stages, and then what the stages still hold. */
export function through(source: Batches, stages: readonly Stage[] = []): AsyncGenerator<Batch> {
  const limited = stages.findLastIndex(({ batchLimit }) => batchLimit !== undefined);
  if (limited < 0) return staged(source, stages);
  const before = through(source, stages.slice(0, limited));
  return staged(inSmallBatches(before, stages[limited].batchLimit!), stages.slice(limited));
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
