// The one merger: takes packets from several ordered lanes, the earliest first.

import type { Batch } from "./batch.ts";

/** Packets `at..end` of a batch. Without any, it holds its place by the time that it was given. */
export class Lane {
  at = 0;
  end = 0;
  /** The time of its next packet. */
  seconds = -Infinity;
  nanos = 0;

  /** Among packets of the same time, those of the lowest `rank` come first. */
  constructor(public batch: Batch, readonly rank: number) {}

  /** Borrows the batch. */
  take(batch: Batch, at = 0, end = batch.count): this {
    this.batch = batch;
    this.at = at;
    this.end = end;
    if (at < end) {
      this.seconds = batch.seconds[at];
      this.nanos = batch.nanos[at];
    }
    return this;
  }
}

function isBefore(a: Lane, b: Lane): boolean {
  if (a.seconds !== b.seconds) return a.seconds < b.seconds;
  return a.nanos !== b.nanos ? a.nanos < b.nanos : a.rank < b.rank;
}

/** A binary heap of lanes. */
export class Merger<Kind extends Lane> {
  /** The first of them has the earliest packet. */
  readonly lanes: Kind[];

  constructor(lanes: readonly Kind[]) {
    this.lanes = lanes.toSorted((a, b) => isBefore(a, b) ? -1 : 1);
  }

  /** Passes the earliest packet. A lane that runs out stays first, to be refilled or removed. */
  advance(): void {
    const lane = this.lanes[0], at = ++lane.at;
    if (at === lane.end) return;
    lane.seconds = lane.batch.seconds[at];
    lane.nanos = lane.batch.nanos[at];
    this.reorder();
  }

  removeFirst(): void {
    const last = this.lanes.pop()!;
    if (this.lanes.length === 0) return;
    this.lanes[0] = last;
    this.reorder();
  }

  /** Puts the first lane in its place, after its time has changed. */
  reorder(): void {
    const { lanes } = this, lane = lanes[0];
    let place = 0;
    for (let child = 1; child < lanes.length; child = 2 * place + 1) {
      if (child + 1 < lanes.length && isBefore(lanes[child + 1], lanes[child])) child++;
      if (!isBefore(lanes[child], lane)) break;
      lanes[place] = lanes[child];
      place = child;
    }
    lanes[place] = lane;
  }
}

/** A lane for each stretch of the batch in which time does not go back. */
export function orderedLanes(batch: Batch): Lane[] {
  const { seconds, nanos, count } = batch, lanes: Lane[] = [];
  for (let start = 0, i = 1; i <= count; i++) {
    if (i < count && (seconds[i] - seconds[i - 1] || nanos[i] - nanos[i - 1]) >= 0) continue;
    lanes.push(new Lane(batch, start).take(batch, start, i));
    start = i;
  }
  return lanes;
}
