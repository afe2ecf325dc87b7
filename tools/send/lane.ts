// One sequence of packets on its way out: its batches, its schedule and its ports.

import { Batch, SECONDARY } from "../../codecs/batch.ts";
import type { Batches } from "../stages.ts";
import type { Clock, Moment } from "./clock.ts";
import type { Port } from "./port.ts";
import type { Schedule } from "./schedule.ts";

/** Sees packets `from..to` of a batch, and borrows the moment. */
export type RangeHook = (batch: Batch, from: number, to: number, at: Readonly<Moment>) => void;

export interface LaneOptions {
  /** Each batch is asked for only when the one before has left. */
  batches: Batches;
  schedule: Schedule;
  /** The port for primary packets, and the one for secondary packets if it is another. */
  ports: readonly Port[];
  /** Stops after this many packets. */
  limit?: number;
  /** Stops after this many milliseconds. */
  durationMs?: number;
  /** For one of several threads: which packets are its own. The rest still take their time. */
  share?: (batch: Batch, i: number) => boolean;
  /** Just before a try to send. It may change the bytes, and may see a packet more than once. */
  beforeSend?: RangeHook;
  /** For packets that have left. */
  afterSend?: RangeHook;
}

/** The most packets that any sender takes in one call. */
const LONGEST_RUN = 4096;
const FOLD_AT = 2 ** 48;

export class Lane {
  state: "empty" | "loading" | "ready" | "done" = "empty";
  sent = 0;
  failed = 0;
  /** Tries that found the port full. */
  heldBack = 0;
  /** When its last try ended, or its duration ran out, in milliseconds from the start. */
  endMs = 0;
  /** When its last try ended, on the clock. */
  triedAt = 0;
  /** The most packets for one try, for a caller that has work to do between them. */
  runLimit = LONGEST_RUN;
  readonly durationMs: number;
  #options: LaneOptions;
  #iterator: AsyncIterator<Batch> | Iterator<Batch>;
  #batch = new Batch();
  #ownRows = new Batch();
  #due = new Float64Array(0);
  #next = 0;
  // A field that starts as undefined would allocate for each value that is not a small integer.
  #left = Infinity;
  // A month at 10 Mpps is more bytes than a number holds exactly.
  #recentBytes = 0;
  #earlierBytes = 0n;

  constructor(options: LaneOptions) {
    const { batches } = this.#options = options;
    this.#iterator = Symbol.asyncIterator in batches
      ? batches[Symbol.asyncIterator]()
      : batches[Symbol.iterator]();
    this.#left = options.limit ?? Infinity;
    this.durationMs = options.durationMs ?? Infinity;
  }

  get ports(): readonly Port[] {
    return this.#options.ports;
  }

  get paced(): boolean {
    return this.#options.schedule.paced;
  }

  get bytes(): bigint {
    return this.#earlierBytes + BigInt(this.#recentBytes);
  }

  /** The sending time. At a fixed rate it includes the last packet's own share, so rates come out true. */
  get seconds(): number {
    const next = this.#next < this.#batch.count ? this.dueMs : this.#options.schedule.position;
    const share = this.#options.schedule.fixedRate ? Math.min(next, this.durationMs) : 0;
    return Math.max(this.endMs, share) / 1000;
  }

  /** When the next packet is due, while the state is "ready". */
  get dueMs(): number {
    return this.#due[this.#next];
  }

  /** Gets the next batch that has a packet. */
  async load(): Promise<void> {
    this.state = "loading";
    const result = await this.#iterator.next();
    if (this.state !== "loading") return;
    if (result.done) return void (this.state = "done");
    const batch = this.#batch = result.value;
    if (this.#due.length < batch.count) this.#due = new Float64Array(batch.offset.length);
    this.#options.schedule.plan(batch, this.#due);
    if (this.#options.share) this.#keepShare(batch, this.#options.share);
    this.#next = 0;
    this.#settle();
  }

  #keepShare(batch: Batch, share: NonNullable<LaneOptions["share"]>): void {
    const own = this.#batch = this.#ownRows, count = Math.min(batch.count, this.#left);
    own.borrow(batch.bytes);
    own.clear(batch);
    for (let i = 0; i < count; i++) {
      if (share(batch, i)) this.#due[own.pointLike(batch, i)] = this.#due[i];
    }
    this.#left -= count - own.count;
  }

  #settle(): void {
    this.state = this.#left <= 0 ? "done" : this.#next < this.#batch.count ? "ready" : "empty";
  }

  /** Tries the packets that are due at this moment and share a port. False if the port is busy. */
  sendDue(moment: Moment, clock: Clock): boolean {
    const elapsedMs = moment.elapsed;
    const batch = this.#batch, due = this.#due, from = this.#next, { direction } = batch;
    const { ports, beforeSend, afterSend } = this.#options, side = direction[from];
    const most = Math.min(batch.count, from + Math.min(this.#left, this.runLimit));
    let to = from + 1;
    if (ports.length === 1 && due[most - 1] <= elapsedMs) to = most;
    while (to < most && due[to] <= elapsedMs && (ports.length === 1 || direction[to] === side)) {
      to++;
    }

    const port = ports[side === SECONDARY ? ports.length - 1 : 0];
    beforeSend?.(batch, from, to, moment);
    const dealtWith = port.offer(batch, from, to, moment), sent = port.lastSent;
    this.triedAt = clock.now();
    if (sent > 0) {
      this.#count(batch, from, from + sent);
      afterSend?.(batch, from, from + sent, moment);
    }
    if (dealtWith === 0) this.heldBack++;
    this.failed += dealtWith - sent;
    this.#next += dealtWith;
    this.#settle();
    return dealtWith > 0;
  }

  #count(batch: Batch, from: number, to: number): void {
    let bytes = this.#recentBytes;
    for (let i = from; i < to; i++) bytes += batch.captured[i];
    this.#recentBytes = bytes;
    if (bytes >= FOLD_AT) {
      this.#earlierBytes = this.bytes;
      this.#recentBytes = 0;
    }
    this.sent += to - from;
    this.#left -= to - from;
  }

  /** For packets that a port took and that never left its queue. */
  countAsFailed(packets: number, bytes: number): void {
    this.sent -= packets;
    this.failed += packets;
    this.#recentBytes -= bytes;
  }

  /** Ends the lane and closes its source. */
  async close(): Promise<void> {
    const blocked = this.state === "loading";
    this.state = "done";
    const closing = Promise.resolve(this.#iterator.return?.());
    // A source that waits on a silent pipe closes only when that read ends.
    if (blocked) closing.catch(() => {});
    else await closing;
  }
}
