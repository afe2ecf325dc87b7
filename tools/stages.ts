import type { Batch, Stage } from "../codecs/batch.ts";

/** Where batches come from. */
export type Batches = AsyncIterable<Batch> | Iterable<Batch>;

/** The batches of `source` after each of the stages, in order. */
export async function* through(
  source: Batches,
  ...stages: (Stage | undefined)[]
): AsyncGenerator<Batch> {
  for await (let batch of source) {
    for (const stage of stages) if (stage) batch = stage(batch);
    yield batch;
  }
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
