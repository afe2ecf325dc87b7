// A queue of timed packets in shared memory, from a thread that prepares them to one that sends.
// Rows are numbered for ever, in 32 bits that wrap; a row's place is its number under a mask.

import { copyBytes } from "../../../../codecs/base/bytes.ts";
import { Batch, type Link } from "../../../../codecs/packets/batch.ts";
import { block } from "../../../../ffi/block.ts";
import type { Feed, PlannedFeed } from "../feed.ts";
import type { SentHook } from "../lane_plan.ts";

// Each thread writes a cache line of its own.
const WRITTEN = 0, BEGUN = 1, ENDED = 2, DEALT_WITH = 16, TRIES = 17, MARK_WORDS = 32;
/** An empty ring is waited on for this long at a time, so that orders are seen. */
const WAIT_MS = 10;
/** Other lanes must not be held up for longer. */
const SHARED_WAIT_MS = 0.02;
/** A call that sends takes a fraction of a millisecond, unless its thread has been stopped. */
const TRY_WAIT_MS = 0.02, MOST_TRY_WAITS = 20_000;
/** The two threads' readings of the wall clock may be this far apart. */
const CLOCK_MARGIN_NANOS = 1e6;

/** It can be posted to another thread. */
export interface Ring {
  paced: boolean;
  marks: Int32Array;
  bytes: Uint8Array;
  due: Float64Array;
  /** One number: at a fixed rate, when the gap after the last row written ends. */
  gapEnd: Float64Array;
  /** For a timed lane, on the wall clock. */
  sentAt: Float64Array;
  /** 1 for a row that has left, and 0 for one that failed or still waits. */
  left: Uint8Array;
  /** The columns that sending needs. */
  columns: Pick<Batch, "offset" | "captured" | "port" | "number">;
}

export function sharedArray<T>(
  type: { new (buffer: SharedArrayBuffer): T; BYTES_PER_ELEMENT: number },
  length: number,
): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** `rows` is a power of two, and `size` at least twice the largest packet. */
export function makeRing(rows: number, size: number, paced = true): Ring {
  return {
    paced,
    gapEnd: sharedArray(Float64Array, 1),
    sentAt: sharedArray(Float64Array, rows),
    marks: sharedArray(Int32Array, MARK_WORDS),
    bytes: sharedArray(Uint8Array, size),
    due: sharedArray(Float64Array, rows),
    left: sharedArray(Uint8Array, rows),
    columns: {
      offset: sharedArray(Int32Array, rows),
      captured: sharedArray(Int32Array, rows),
      port: sharedArray(Uint8Array, rows),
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
  readonly paced: boolean;
  readonly batch: Batch;
  readonly due: Float64Array;
  next = 0;
  begun = false;
  #marks: Int32Array;
  #left: Uint8Array;
  #gapEnd: Float64Array;
  #waitMs: number;
  #dealtWith = 0;
  #tries = 0;

  constructor(ring: Ring, isAlone = true) {
    this.paced = ring.paced;
    this.#gapEnd = ring.gapEnd;
    this.#waitMs = isAlone ? WAIT_MS : SHARED_WAIT_MS;
    this.batch = batchOver(ring);
    this.due = ring.due;
    this.#marks = ring.marks;
    this.#left = ring.left;
  }

  get gapEndMs(): number | undefined {
    if (this.#gapEnd[0] === 0) return undefined;
    return this.next < this.batch.count ? this.due[this.next] : this.#gapEnd[0];
  }

  /** The count of tries is odd while one is under way. */
  beginTry(): void {
    this.#tries |= 1;
    Atomics.store(this.#marks, TRIES, this.#tries);
  }

  advance(count: number, sent: number): void {
    for (let i = this.next, end = i + sent; i < end; i++) this.#left[i] = 1;
    const rows = this.due.length, dealtWith = this.#dealtWith = this.#dealtWith + count | 0;
    Atomics.store(this.#marks, DEALT_WITH, dealtWith);
    this.#tries = this.#tries + 1 & ~1;
    Atomics.store(this.#marks, TRIES, this.#tries);
    const waiting = Atomics.load(this.#marks, WRITTEN) - dealtWith | 0;
    this.next = dealtWith & rows - 1;
    this.batch.count = Math.min(this.next + waiting, rows);
  }

  load(): Promise<boolean> {
    const ended = Atomics.load(this.#marks, ENDED) === 1;
    if (!ended) Atomics.wait(this.#marks, WRITTEN, this.#dealtWith, this.#waitMs);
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
    this.#rows.wire = new Uint32Array(rows);
    this.#rows.link = new Int32Array(rows);
  }

  /** The rows that have not been collected. */
  get held(): number {
    return this.#written - this.#collected | 0;
  }

  /** Sending takes at least this long to make a quarter of the room free, unless it is late. */
  get quarterMs(): number {
    const { due } = this.#ring, first = this.#collected, quarter = (this.#written - first | 0) >> 2;
    return due[first + quarter & this.#mask] - due[first & this.#mask];
  }

  /** Copies as many of the feed's rows as there is room for, and says how many. */
  put(feed: PlannedFeed): number {
    const { batch, due, next, begun } = feed;
    const ring = this.#ring, rows = this.#rows, links = batch.links.map(this.#indexOf, this);
    let i = next;
    for (; i < batch.count; i++) {
      const size = batch.captured[i], at = this.#roomFor(size), row = this.#written & this.#mask;
      if (at < 0) break;
      copyBytes(batch.view, batch.offset[i], size, rows.view, rows.bytes, at);
      rows.offset[row] = at;
      rows.captured[row] = size;
      rows.wire[row] = batch.wire[i];
      rows.port[row] = batch.port[i];
      rows.number[row] = batch.number[i];
      rows.seconds[row] = batch.seconds[i];
      rows.link[row] = links[batch.link[i]];
      ring.due[row] = due[i];
      ring.left[row] = 0;
      this.#freeAt = at + size;
      this.#written = this.#written + 1 | 0;
    }
    ring.gapEnd[0] = feed.gapEndAt(i) ?? 0;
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

  /**
   * Takes back the rows that were dealt with by `until`, and lends out each run that left by one
   * port at one time. A packet may arrive before the call that sends it returns, so that is awaited.
   */
  collect(onSent: SentHook, until = Infinity): void {
    const { marks } = this.#ring;
    const tries = Atomics.load(marks, TRIES);
    const isAllTaken = this.#collectUpTo(onSent, until + CLOCK_MARGIN_NANOS);
    if (!isAllTaken || until === Infinity || (tries & 1) === 0) return;
    for (let n = 0; n < MOST_TRY_WAITS && Atomics.load(marks, TRIES) === tries; n++) {
      block(TRY_WAIT_MS);
    }
    this.#collectUpTo(onSent, until + CLOCK_MARGIN_NANOS);
  }

  /** False if it came to a row that left later. */
  #collectUpTo(onSent: SentHook, until: number): boolean {
    const { marks, left, sentAt, columns: { port } } = this.#ring;
    for (let count = Atomics.load(marks, DEALT_WITH) - this.#collected | 0; count > 0;) {
      const from = this.#collected & this.#mask;
      const hasLeft = left[from];
      const time = sentAt[from];
      if (hasLeft === 1 && time > until) return false;
      const most = Math.min(from + count, left.length);
      let to = from + 1;
      while (to < most && left[to] === hasLeft && port[to] === port[from] && sentAt[to] === time) {
        to++;
      }
      if (hasLeft === 1) onSent(this.#rows, from, to, time);
      else this.failed += to - from;
      this.#collected = this.#collected + to - from | 0;
      count -= to - from;
    }
    return true;
  }
}
