// One sequence of packets on its way out: its feed, its ports and its counts.

import type { Batch } from "../../../codecs/packets/batch.ts";
import type { Clock, Moment } from "./clock.ts";
import type { Feed } from "./feed.ts";
import { PaceWatch } from "./pace_watch.ts";
import type { Port } from "./port.ts";

/** Sees packets `from..to` of a batch, and borrows the moment. */
export type RangeHook = (batch: Batch, from: number, to: number, at: Readonly<Moment>) => void;

export interface LaneLimits {
  /** Stops after this many packets. */
  limit?: number;
  /** Stops after this many milliseconds. */
  durationMs?: number;
  /** The most packets for one call, all of which share a send time. */
  runLimit?: number;
  /** Notes when each packet left, and whether the rate was kept. */
  timed?: boolean;
  /** The run never waits long for its first packet, and its duration counts from the run's start. */
  keepsRunTime?: boolean;
}

export interface LaneOptions extends LaneLimits {
  feed: Feed;
  ports: readonly Port[];
  /** Just before a try to send. It may change the bytes, and may see a packet more than once. */
  beforeSend?: RangeHook;
  /** For packets that have left. */
  afterSend?: RangeHook;
}

export interface LaneCounts {
  sent: number;
  failed: number;
  /** Tries that found the port full. */
  heldBack: number;
  bytes: number;
  seconds: number;
  /** For a timed lane that fell well short of its rate: the share of it that was reached. */
  shortOfRate?: number;
}

/** The most packets that any sender takes in one call. */
const LONGEST_RUN = 4096;
/** A month at 10 Mpps is more bytes than a number holds exactly, so they are counted in two. */
const FOLD = 2 ** 48;

export function exactBytes(folds: number, recent: number): bigint {
  return BigInt(folds) * BigInt(FOLD) + BigInt(recent);
}

/** Its public times are milliseconds from the start of the run. */
export class Lane {
  state: "empty" | "loading" | "ready" | "done" = "empty";
  sent = 0;
  failed = 0;
  heldBack = 0;
  /** When its last try ended, or its duration ran out. */
  endMs = 0;
  /** The clock when its last try ended. */
  readonly tried = { now: NaN };
  /** When the next packet is due, while the state is "ready". */
  dueMs = NaN;
  /** When its duration runs out. */
  deadlineMs = Infinity;
  /** The run began without it, and its own time starts with its first packet. */
  isLate = false;
  byteFolds = 0;
  recentBytes = 0;
  readonly paced: boolean;
  /** With several, the `port` column chooses among them. */
  readonly ports: readonly Port[];
  readonly keepsRunTime: boolean;
  #options: LaneOptions;
  #feed: Feed;
  #pace: PaceWatch | undefined;
  // A field that starts as undefined would allocate for each value that is not a small integer.
  #left = Infinity;
  #startMs = 0;

  constructor(options: LaneOptions) {
    this.#options = options;
    this.#feed = options.feed;
    this.#left = options.limit ?? Infinity;
    this.deadlineMs = options.durationMs ?? Infinity;
    this.paced = options.feed.paced;
    this.ports = options.ports;
    this.keepsRunTime = options.keepsRunTime ?? false;
    if (options.timed && this.paced) this.#pace = new PaceWatch();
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
    const gapEndMs = Math.min(this.#feed.gapEndMs ?? 0, this.#options.durationMs ?? Infinity);
    return Math.max(this.endMs - this.#startMs, gapEndMs) / 1000;
  }

  get counts(): LaneCounts {
    const { sent, failed, heldBack, seconds } = this;
    const shortOfRate = this.#pace?.shortfall();
    return { sent, failed, heldBack, bytes: Number(this.bytes), seconds, shortOfRate };
  }

  startAt({ elapsed }: Moment): void {
    this.isLate = false;
    this.#startMs = elapsed;
    if (!this.keepsRunTime) this.deadlineMs += elapsed;
    this.dueMs += elapsed;
  }

  async load(): Promise<void> {
    this.state = "loading";
    const more = await this.#feed.load();
    if (this.state !== "loading") return;
    if (more) this.settle();
    else this.state = "done";
  }

  /** Looks at what the feed has at hand. */
  settle(): void {
    const { next, batch, due } = this.#feed;
    if (next < batch.count) this.dueMs = due[next] + this.#startMs;
    if (this.#left <= 0) this.state = "done";
    else this.state = next < batch.count ? "ready" : "empty";
  }

  /** Tries the packets that are due at this moment and share a port. False if the port is busy. */
  sendDue(moment: Moment, clock: Clock): boolean {
    const feed = this.#feed;
    const { batch, due, next: from } = feed;
    const { ports, beforeSend, afterSend, runLimit = LONGEST_RUN } = this.#options;
    // The first is due, whatever rounding makes of the start.
    const ownMs = Math.max(moment.elapsed - this.#startMs, due[from]);
    const hasOnePort = ports.length === 1;
    const index = hasOnePort ? 0 : batch.port[from];
    const most = Math.min(batch.count, from + Math.min(this.#left, runLimit));
    let to = hasOnePort && due[most - 1] <= ownMs ? most : from + 1;
    while (to < most && due[to] <= ownMs && (hasOnePort || batch.port[to] === index)) to++;

    const port = ports[index];
    feed.beginTry?.();
    beforeSend?.(batch, from, to, moment);
    const dealtWith = port.offer(batch, from, to, moment);
    const sent = port.lastSent;
    clock.read(this.tried);
    if (sent > 0) {
      this.#count(batch, from, from + sent);
      this.#pace?.reached(due[from], due[from + sent - 1], ownMs, this.heldBack);
      afterSend?.(batch, from, from + sent, moment);
    }
    if (port.unsent.packets > 0) this.countAsFailed(port);
    if (dealtWith === 0) this.heldBack++;
    this.failed += dealtWith - sent;
    feed.advance(dealtWith, sent);
    this.settle();
    return dealtWith > 0;
  }

  #count(batch: Batch, from: number, to: number): void {
    let bytes = this.recentBytes;
    for (let i = from; i < to; i++) bytes += batch.captured[i];
    if (bytes >= FOLD) {
      this.byteFolds++;
      bytes -= FOLD;
    }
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

  /** Ends the lane, since its duration has run out. */
  expire(): void {
    const durationMs = this.deadlineMs - this.#startMs;
    const unsentDueMs = Math.min(this.dueMs - this.#startMs, durationMs);
    if (this.state === "ready") {
      this.#pace?.reached(unsentDueMs, unsentDueMs, durationMs, this.heldBack);
    }
    this.endMs = Math.max(this.endMs, this.deadlineMs);
    this.state = "done";
  }

  /** Ends the lane and closes its source. */
  close(): Promise<void> {
    this.state = "done";
    return this.#feed.close();
  }
}
