// One sequence of packets on its way out: its feed, its ports and its counts.

import { type Batch, SECONDARY } from "../../../codecs/packets/batch.ts";
import type { Clock, Moment } from "./clock.ts";
import type { Feed } from "./feed.ts";
import type { Port } from "./port.ts";

/** Sees packets `from..to` of a batch, and borrows the moment. */
export type RangeHook = (batch: Batch, from: number, to: number, at: Readonly<Moment>) => void;

export interface LaneOptions {
  feed: Feed;
  /** The port for primary packets, and the one for secondary packets if it is another. */
  ports: readonly Port[];
  /** Stops after this many packets. */
  limit?: number;
  /** Stops after this many milliseconds. */
  durationMs?: number;
  /** Just before a try to send. It may change the bytes, and may see a packet more than once. */
  beforeSend?: RangeHook;
  /** For packets that have left. */
  afterSend?: RangeHook;
}

/** The most packets that any sender takes in one call. */
const LONGEST_RUN = 4096;
/** A month at 10 Mpps is more bytes than a number holds exactly, so they are counted in two. */
const FOLD = 2 ** 48;

export function exactBytes(folds: number, recent: number): bigint {
  return BigInt(folds) * BigInt(FOLD) + BigInt(recent);
}

export class Lane {
  state: "empty" | "loading" | "ready" | "done" = "empty";
  sent = 0;
  failed = 0;
  /** Tries that found the port full. */
  heldBack = 0;
  /** When its last try ended, or its duration ran out, in milliseconds from the start. */
  endMs = 0;
  /** The clock when its last try ended. */
  readonly tried = { now: NaN };
  /** When the next packet is due, while the state is "ready". */
  dueMs = NaN;
  /** The most packets for one try, for a caller that has work to do between them. */
  runLimit = LONGEST_RUN;
  byteFolds = 0;
  recentBytes = 0;
  readonly durationMs: number;
  readonly paced: boolean;
  #options: LaneOptions;
  #feed: Feed;
  // A field that starts as undefined would allocate for each value that is not a small integer.
  #left = Infinity;

  constructor(options: LaneOptions) {
    this.#options = options;
    this.#feed = options.feed;
    this.#left = options.limit ?? Infinity;
    this.durationMs = options.durationMs ?? Infinity;
    this.paced = options.feed.paced;
  }

  get ports(): readonly Port[] {
    return this.#options.ports;
  }

  /** Whether it still waits for the first packet of its source. */
  get isStarting(): boolean {
    return this.state !== "done" && this.state !== "ready" && !this.#feed.begun;
  }

  get bytes(): bigint {
    return exactBytes(this.byteFolds, this.recentBytes);
  }

  /** The sending time. At a fixed rate it includes the last packet's own share, so rates come out true. */
  get seconds(): number {
    return Math.max(this.endMs, Math.min(this.#feed.gapEndMs ?? 0, this.durationMs)) / 1000;
  }

  async load(): Promise<void> {
    this.state = "loading";
    const more = await this.#feed.load();
    if (this.state !== "loading") return;
    if (more) this.#settle();
    else this.state = "done";
  }

  #settle(): void {
    const { next, batch, due } = this.#feed;
    if (next < batch.count) this.dueMs = due[next];
    this.state = this.#left <= 0 ? "done" : next < batch.count ? "ready" : "empty";
  }

  /** Tries the packets that are due at this moment and share a port. False if the port is busy. */
  sendDue(moment: Moment, clock: Clock): boolean {
    const elapsedMs = moment.elapsed;
    const { batch, due, next: from } = this.#feed, { direction } = batch;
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
    clock.read(this.tried);
    if (sent > 0) {
      this.#count(batch, from, from + sent);
      afterSend?.(batch, from, from + sent, moment);
    }
    if (port.unsent.packets > 0) this.countAsFailed(port);
    if (dealtWith === 0) this.heldBack++;
    this.failed += dealtWith - sent;
    this.#feed.advance(dealtWith, sent);
    this.#settle();
    return dealtWith > 0;
  }

  #count(batch: Batch, from: number, to: number): void {
    let bytes = this.recentBytes;
    for (let i = from; i < to; i++) bytes += batch.captured[i];
    if (bytes >= FOLD) this.byteFolds++, bytes -= FOLD;
    this.recentBytes = bytes;
    this.sent += to - from;
    this.#left -= to - from;
  }

  /** Takes over the packets that a port took and never sent, as far as they can be this lane's. */
  countAsFailed({ unsent }: Port): void {
    const packets = Math.min(unsent.packets, this.sent);
    if (packets === 0) return;
    const bytes = Math.min(Math.round(unsent.bytes * packets / unsent.packets), Number(this.bytes));
    unsent.packets -= packets;
    unsent.bytes -= bytes;
    this.sent -= packets;
    this.failed += packets;
    this.recentBytes -= bytes;
  }

  /** Ends the lane and closes its source. */
  close(): Promise<void> {
    this.state = "done";
    return this.#feed.close();
  }
}
