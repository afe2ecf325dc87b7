// One of the two captures, read as whole datagrams.

import { linkOf, Reassembly } from "../../codecs/matching/reassembly.ts";
import { Batch, type Link } from "../../codecs/packets/batch.ts";
import { DamagedCaptureError } from "../core/files/capture_file.ts";
import { FragmentDigests } from "./fragment_digests.ts";

const MOST_FRAGMENTS = 0xff;

/** Packet `i` of a batch. */
export interface Row {
  batch: Batch;
  i: number;
}

/** How many fragments packet `i` of a side came in, or 0. The port's column is free here. */
export function fragmentsOf(batch: Batch, i: number): number {
  return batch.port[i];
}

/** Some editors cut packets and leave the file's header. Then the longest packets are cut ones. */
function snapLengthSeenIn({ count, captured, wire }: Batch): number {
  let longest = 0, longestCut = -1;
  for (let i = 0; i < count; i++) {
    longest = Math.max(longest, captured[i]);
    if (captured[i] < wire[i]) longestCut = Math.max(longestCut, captured[i]);
  }
  return longestCut === longest ? longest : Infinity;
}

export class Side implements AsyncDisposable {
  /** The latest packets, which are borrowed until `read` is called again. */
  batch: Batch = new Batch();
  packets = 0;
  /** The shortest snapshot length of its interfaces so far. */
  snapLength = Infinity;
  damage: string | undefined;
  readonly digests = new FragmentDigests();
  #batches: AsyncIterator<Batch> | undefined;
  #links: Link[] = [];
  #own = new Batch(this.#links);
  #reassembly = new Reassembly((batch, i) => this.#copy(batch, i));

  constructor(readonly name: string, batches: AsyncIterable<Batch>) {
    this.#batches = batches[Symbol.asyncIterator]();
  }

  get hasEnded(): boolean {
    return this.#batches === undefined;
  }

  /** Moves on to the next packets, and says whether there are any. */
  async read(): Promise<boolean> {
    this.batch = this.#own;
    this.#own.clear();
    while (this.#batches && this.batch.count === 0) {
      const next = await this.#next();
      if (next) this.batch = this.#wholeOf(next);
      else this.#reassembly.finish();
    }
    this.packets += this.batch.count;
    return this.batch.count > 0;
  }

  async #next(): Promise<Batch | undefined> {
    try {
      const { done, value } = await this.#batches!.next();
      if (!done) return value;
    } catch (error) {
      if (!(error instanceof DamagedCaptureError)) throw error;
      this.damage = error.message;
    }
    this.#batches = undefined;
  }

  #wholeOf(batch: Batch): Batch {
    const reassembly = this.#reassembly;
    for (const { snapLength } of batch.links) {
      this.snapLength = Math.min(this.snapLength, snapLength || Infinity);
    }
    if (batch.count === 0) return this.#own;
    if (this.packets === 0) this.snapLength = Math.min(this.snapLength, snapLengthSeenIn(batch));
    let first = 0;
    while (first < batch.count && !reassembly.isFragment(batch, first)) first++;
    if (first === batch.count && reassembly.waiting === 0) {
      batch.port.fill(0, 0, batch.count);
      return batch;
    }
    for (let i = 0; i < batch.count; i++) {
      reassembly.expire(batch.seconds[i]);
      if (i >= first && reassembly.isFragment(batch, i)) this.#addFragment(batch, i);
      else this.#copy(batch, i);
    }
    return this.#own;
  }

  #addFragment(batch: Batch, i: number): void {
    this.digests.addFragment(batch, i);
    const fragments = this.#reassembly.add(batch, i, batch.number[i]);
    if (!fragments) return;
    this.digests.join(fragments);
    const row = this.#copy(this.#reassembly.whole, 0);
    this.#own.number[row] = fragments[0].number;
    this.#own.port[row] = Math.min(fragments.length, MOST_FRAGMENTS);
  }

  #copy(batch: Batch, i: number): number {
    const row = copyPacket(batch, i, this.#own, this.#links);
    this.#own.port[row] = 0;
    return row;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#batches?.return?.();
  }
}

/** Copies packet `i` to a batch that takes packets of any source, and has `links`. Gives its row. */
export function copyPacket(batch: Batch, i: number, to: Batch, links: Link[]): number {
  const row = to.addCopy(batch, i);
  to.link[row] = linkOf(links, batch.linkType(i));
  to.note[row] = 0;
  return row;
}
