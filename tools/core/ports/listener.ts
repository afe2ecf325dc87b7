// The receiving half of a port loop: it reads the captures, calls the handlers and sends their replies.

import type { Batch } from "../../../codecs/packets/batch.ts";
import type { Capture } from "../../../ffi/capture.ts";
import type { WallClock } from "../../../ffi/wall_clock.ts";
import { CaptureWait } from "../pipeline/live.ts";
import { type Moment, systemClock } from "./clock.ts";
import type { Lane } from "./lane.ts";
import { type Port, RETRY_PAUSE_MS } from "./port.ts";
import type { Replies, ReplyQueue } from "./replies.ts";

/** Borrows the packets that have come in at one port, whose index is in their `port` column. */
export type Handler = (arrived: Batch, replies: Replies) => void;

export interface LoopPort {
  readonly name: string;
  readonly index: number;
  sender?: Port;
  capture?: Capture;
  handlers: Handler[];
  /** All that arrived before this time on the wall clock has been handled. */
  heardUntil: number;
}

/** Asked between batches. */
export type Condition = () => boolean | Promise<boolean>;

/** Sends by its own clock, between batches. It gives the milliseconds until it next has to. */
export type Actor = () => number;

/** Beside an actor, a read is short enough not to hold it up. */
const READ_BESIDE_ACTOR = 256;
/** The event loop cannot time a shorter wait. One on this thread still looks for arrivals often. */
const SHORTEST_SLEEP_MS = 4, LONGEST_BLOCK_MS = 0.25;

export class Listener {
  actor: Actor | undefined;
  /** Called before arrivals up to this time are handled, and with `Infinity` when none waits. */
  beforeHandling: ((until: number) => void) | undefined;
  #ports: readonly LoopPort[];
  #wait: CaptureWait;
  #clock = systemClock();
  #moment: Moment = { now: NaN, elapsed: 0 };
  /** The ports take turns, also when a reply holds the reading up. */
  #turn = 0;
  #actorWaitMs = Infinity;

  constructor(
    ports: readonly LoopPort[],
    readonly queue: ReplyQueue,
    readonly replyLane: Lane,
    readonly wallClock: WallClock,
  ) {
    this.#ports = ports.filter(({ capture }) => capture);
    this.#wait = new CaptureWait(this.#ports.map(({ capture }) => capture!));
  }

  /** Handles at most `limit` packets from each port, and says whether there may be more to do. */
  serve(limit = Infinity): boolean {
    if (this.actor) limit = Math.min(limit, READ_BESIDE_ACTOR);
    let busy = false;
    for (let n = 0; n < this.#ports.length; n++) {
      if (!this.#sendReplies()) return true;
      this.#turn = (this.#turn + 1) % this.#ports.length;
      busy = this.#hear(this.#ports[this.#turn], limit) || busy;
    }
    if (!busy) this.beforeHandling?.(Infinity);
    this.#actorWaitMs = this.actor?.() ?? Infinity;
    return !this.#sendReplies() || busy;
  }

  #hear(port: LoopPort, limit: number): boolean {
    const askedAt = performance.now();
    const batch = port.capture!.read(limit);
    const last = batch.count - 1;
    if (last < 0) {
      port.heardUntil = this.wallClock.at(askedAt);
      return false;
    }
    port.heardUntil = this.wallClock.ofStamp(batch.seconds[last], batch.nanos[last]);
    this.beforeHandling?.(port.heardUntil);
    batch.port.fill(port.index, 0, batch.count);
    for (const handler of port.handlers) handler(batch, this.queue);
    return true;
  }

  /** False if a port is busy, and replies still wait. */
  #sendReplies(): boolean {
    const lane = this.replyLane;
    for (lane.settle(); lane.state === "ready";) {
      this.#clock.read(this.#moment);
      if (lane.sendDue(this.#moment, this.#clock)) continue;
      this.#clock.block(RETRY_PAUSE_MS);
      return false;
    }
    for (const port of lane.ports) if (port?.sender.needsFlush) port.sender.flush();
    return true;
  }

  watchLinks(): void {
    this.#wait.watchLinks();
  }

  async run(goesOn: Condition, idleMs?: number): Promise<void> {
    while (await goesOn()) {
      const busy = this.serve(), waitMs = this.#actorWaitMs;
      const isDueSoon = waitMs < SHORTEST_SLEEP_MS;
      if (!busy && isDueSoon && waitMs > 0) this.#clock.block(Math.min(waitMs, LONGEST_BLOCK_MS));
      await this.#wait.pause(busy || isDueSoon, this.actor ? 1 : idleMs);
    }
  }
}
