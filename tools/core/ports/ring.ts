// A queue of timed packets in shared memory, from a thread that prepares them to one that sends.
// Rows are numbered for ever, in 32 bits that wrap; a row's place is its number under a mask.

import { Batch, type Link } from "../../../codecs/packets/batch.ts";
import { copyBytes } from "../../../codecs/base/bytes.ts";
import type { Feed } from "./feed.ts";

// Each thread writes a cache line of its own.
const WRITTEN = 0, BEGUN = 1, ENDED = 2, DEALT_WITH = 16, MARK_WORDS = 32;
/** An empty ring is waited on for this long at a time, so that orders are seen. */
const WAIT_MS = 10;

/** It can be posted to another thread. */
export interface Ring {
  marks: Int32Array;
  bytes: Uint8Array;
  due: Float64Array;
  /** 1 for a row that has left, and 0 for one that failed or still waits. */
  left: Uint8Array;
  /** The columns that sending needs. */
  columns: Pick<Batch, "offset" | "captured" | "direction" | "number">;
}

export function sharedArray<T>(
  type: { new (buffer: SharedArrayBuffer): T; BYTES_PER_ELEMENT: number },
  length: number,
): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** `rows` is a power of two, and `size` at least twice the largest packet. */
export function makeRing(rows: number, size: number): Ring {
  return {
    marks: sharedArray(Int32Array, MARK_WORDS),
    bytes: sharedArray(Uint8Array, size),
    due: sharedArray(Float64Array, rows),
    left: sharedArray(Uint8Array, rows),
    columns: {
      offset: sharedArray(Int32Array, rows),
      captured: sharedArray(Int32Array, rows),
      direction: sharedArray(Uint8Array, rows),
      number: sharedArray(Float64Array, rows),
    },
  };
}

function batchOver({ bytes, columns }: Ring, links?: Link[]): Batch {
  const batch = Object.assign(new Batch(links), columns);
  batch.use(bytes);
  return batch;
}

/** The sending end. While rows keep coming it waits for nothing and allocates nothing. */
export class RingReader implements Feed {
  readonly paced = true;
  readonly batch: Batch;
  readonly due: Float64Array;
  next = 0;
  begun = false;
  #marks: Int32Array;
  #left: Uint8Array;
  #dealtWith = 0;

  constructor(ring: Ring) {
    this.batch = batchOver(ring);
    this.due = ring.due;
    this.#marks = ring.marks;
    this.#left = ring.left;
  }

  advance(count: number, sent: number): void {
    for (let i = this.next, end = i + sent; i < end; i++) this.#left[i] = 1;
    const rows = this.due.length, dealtWith = this.#dealtWith = this.#dealtWith + count | 0;
    Atomics.store(this.#marks, DEALT_WITH, dealtWith);
    const waiting = Atomics.load(this.#marks, WRITTEN) - dealtWith | 0;
    this.next = dealtWith & rows - 1;
    this.batch.count = Math.min(this.next + waiting, rows);
  }

  load(): Promise<boolean> {
    const ended = Atomics.load(this.#marks, ENDED) === 1;
    if (!ended) Atomics.wait(this.#marks, WRITTEN, this.#dealtWith, WAIT_MS);
    this.begun = Atomics.load(this.#marks, BEGUN) === 1;
    this.advance(0, 0);
    return Promise.resolve(!ended || this.next < this.batch.count);
  }

  async close(): Promise<void> {}
}

/** The preparing end. A row's room is free again once it is collected. */
export class RingWriter {
  /** Collected rows that did not leave. */
  failed = 0;
  #ring: Ring;
  #mask: number;
  #links: Link[] = [];
  #rows: Batch;
  #written = 0;
  #collected = 0;
  #freeAt = 0;

  constructor(ring: Ring) {
    const rows = ring.due.length;
    this.#ring = ring;
    this.#mask = rows - 1;
    this.#rows = batchOver(ring, this.#links);
    this.#rows.seconds = new Float64Array(rows);
    this.#rows.link = new Int32Array(rows);
  }

  /** Sending takes at least this long to make a quarter of the room free, unless it is late. */
  get quarterMs(): number {
    const { due } = this.#ring, first = this.#collected, quarter = (this.#written - first | 0) >> 2;
    return due[first + quarter & this.#mask] - due[first & this.#mask];
  }

  /** Copies as many of the feed's rows as there is room for, and says how many. */
  put({ batch, due, next, begun }: Feed): number {
    const ring = this.#ring, rows = this.#rows, links = batch.links.map(this.#indexOf, this);
    let i = next;
    for (; i < batch.count; i++) {
      const size = batch.captured[i], at = this.#roomFor(size), row = this.#written & this.#mask;
      if (at < 0) break;
      copyBytes(batch.view, batch.offset[i], size, rows.view, rows.bytes, at);
      rows.offset[row] = at;
      rows.captured[row] = size;
      rows.direction[row] = batch.direction[i];
      rows.number[row] = batch.number[i];
      rows.seconds[row] = batch.seconds[i];
      rows.link[row] = links[batch.link[i]];
      ring.due[row] = due[i];
      ring.left[row] = 0;
      this.#freeAt = at + size;
      this.#written = this.#written + 1 | 0;
    }
    Atomics.store(ring.marks, WRITTEN, this.#written);
    if (begun) Atomics.store(ring.marks, BEGUN, 1);
    Atomics.notify(ring.marks, WRITTEN);
    return i - next;
  }

  /** Each pass over a file brings new links, so one stands for all of its type. */
  #indexOf(link: Link): number {
    const index = this.#links.findIndex(({ type }) => type === link.type);
    return index < 0 ? this.#links.push(link) - 1 : index;
  }

  /** Where a packet can go in one piece, or -1. The newest byte never touches the oldest. */
  #roomFor(size: number): number {
    const held = this.#written - this.#collected | 0, at = this.#freeAt;
    if (held === 0) return 0;
    if (held > this.#mask) return -1;
    const oldest = this.#rows.offset[this.#collected & this.#mask];
    if (at < oldest) return at + size < oldest ? at : -1;
    return at + size <= this.#rows.bytes.length ? at : size < oldest ? 0 : -1;
  }

  /** Says that no more rows will come. */
  end(): void {
    Atomics.store(this.#ring.marks, ENDED, 1);
    Atomics.notify(this.#ring.marks, WRITTEN);
  }

  /** Takes back the rows that are dealt with, and lends out each run that left in one direction. */
  collect(onSent: (batch: Batch, from: number, to: number) => void): void {
    const { marks, left, columns: { direction } } = this.#ring;
    for (let count = Atomics.load(marks, DEALT_WITH) - this.#collected | 0; count > 0;) {
      const from = this.#collected & this.#mask, most = Math.min(from + count, left.length);
      let to = from + 1;
      while (to < most && left[to] === left[from] && direction[to] === direction[from]) to++;
      if (left[from] === 1) onSent(this.#rows, from, to);
      else this.failed += to - from;
      this.#collected = this.#collected + to - from | 0;
      count -= to - from;
    }
  }
}
