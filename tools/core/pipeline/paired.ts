// Two sources as one, merged by time: the two directions of a link that was tapped.

import { Batch, type Link, PRIMARY, SECONDARY } from "../../../codecs/packets/batch.ts";
import type { Source } from "./source.ts";
import { type Batches, through } from "./stages.ts";

const MERGED_BATCH_SIZE = 1024;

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
  const links: Link[] = [];
  const out = new Batch(links);
  const all = [new Side(first, PRIMARY), new Side(second, SECONDARY)];
  try {
    for (let number = 0;;) {
      const sides: Side[] = [];
      for (const side of all) if (await side.refill(links)) sides.push(side);
      if (sides.length === 0) return;
      out.clear();
      out.links = links;
      const [one, other = one] = sides;
      while (!one.isEmpty && !other.isEmpty && out.count < MERGED_BATCH_SIZE) {
        const side = one.comesAfter(other) ? other : one;
        const i = out.addCopy(side.batch, side.next++);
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

export function paired(first: Source, second: Source): Source {
  return {
    open: () => merged(first.open(), second.open()),
    rereadable: first.rereadable && second.rereadable,
    paths: [...first.paths ?? [], ...second.paths ?? []],
  };
}
