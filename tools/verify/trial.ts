// Sends streams and watches for them, on one thread: the capture is emptied between sends, so it
// keeps up however fast the sender is.

import type { Batch } from "../../codecs/batch.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { WallClock } from "../../ffi/wall_clock.ts";
import { warnIfLate } from "../cluster.ts";
import { sleep } from "../event_loop.ts";
import { DamagedCaptureError } from "../io/capture_file.ts";
import { CaptureWriter } from "../io/capture_writer.ts";
import { CAPTURE_BUFFER_SIZE } from "../live.ts";
import { PlannedFeed } from "../send/feed.ts";
import { Lane } from "../send/lane.ts";
import { Port } from "../send/port.ts";
import type { Schedule } from "../send/schedule.ts";
import { openSender, type SenderOptions } from "../send/senders.ts";
import { Transmitter } from "../send/transmitter.ts";
import type { Batches } from "../stages.ts";
import { Receiver, type Tracker } from "./receiver.ts";
import type { Measurement } from "./results.ts";
import type { Tally } from "./tally.ts";

export interface TrialStream {
  /** The packets, fit for a port of this link type. */
  batches(linkType: number): Batches | Promise<Batches>;
  schedule: Schedule;
  /** Whether each packet ends in room for a signature. */
  signed: boolean;
  /** From `rx` to `tx`. */
  reverse?: boolean;
  limit?: number;
  durationMs?: number;
}

/** How far a run has come. */
export interface RunProgress {
  /** Since the first packet. */
  seconds: number;
  /** Packets sent so far. */
  sent: number;
  /** Packets received so far. */
  received: number;
}

export interface TrialOptions extends SenderOptions {
  tx: string;
  rx: string;
  /** Missing packets are lost once none of ours has arrived for this long. */
  waitMs?: number;
  /** A file for all that arrives. */
  write?: string;
  /** Milliseconds since 1970 at which to send the first packet. */
  startAt?: number;
  signal?: AbortSignal;
  warn?: (message: string) => void;
  onProgress?: (progress: RunProgress) => void;
}

export interface TrialResult {
  streams: { measurement: Measurement; tally: Tally; receiver: Receiver; signed: boolean }[];
  startedAt: Date;
  /** What each port that was listened on made of its arrivals. */
  receivers: Receiver[];
  captureDrops: number;
  /** The fault in an input whose whole packets were all sent. */
  damage?: string;
}

const DEFAULT_WAIT_MS = 500;
/** After the last packet awaited, a moment for its duplicates; and all the wait after an abort. */
const GRACE_MS = 40;
/** All packets of one call share a send time, so short calls keep the delays true. */
const PACKETS_PER_SEND = 64;
/** A read takes twice what a send can add, and is still short enough not to delay the next. */
const PACKETS_PER_READ = 2 * PACKETS_PER_SEND, PACKETS_PER_IDLE_READ = 16;
/** The kernel hands packets over by the block, so looking more often finds nothing. */
const READ_EVERY_MS = 0.1;

/** One direction: a port to send on, and a capture at the other end. */
interface Path {
  port: Port;
  capture: LiveCapture;
  receiver: Receiver;
}

class Trial implements Disposable {
  #options: TrialOptions;
  #resources = new DisposableStack();
  #clock = new WallClock();
  #paths: Path[] = [];
  #streams: { lane: Lane; tracker: Tracker; receiver: Receiver; signed: boolean }[] = [];
  #writer: CaptureWriter | undefined;
  #damage: string | undefined;
  #startedAt = new Date();
  #nextRead = 0;
  #unread = 0;

  constructor(options: TrialOptions) {
    this.#options = options;
    if (options.write) this.#writer = this.#resources.use(new CaptureWriter(options.write));
  }

  async #path(reverse: boolean): Promise<Path> {
    const { tx, rx, warn } = this.#options, [from, to] = reverse ? [rx, tx] : [tx, rx];
    const known = this.#paths.find(({ port }) => port.sender.name === from);
    if (known) return known;
    const port = this.#resources.use(new Port(await openSender(from, this.#options), warn));
    const capture = this.#resources.use(
      new LiveCapture(to, {
        direction: "in",
        bufferSize: CAPTURE_BUFFER_SIZE,
        delayMs: 4,
        onWarning: warn,
      }),
    );
    return this
      .#paths[this.#paths.push({ port, capture, receiver: new Receiver(this.#clock) }) - 1];
  }

  async add(stream: TrialStream): Promise<void> {
    const { port, receiver } = await this.#path(stream.reverse ?? false), clock = this.#clock;
    const tracker = receiver.expect(stream.signed);
    const batches = this.#upToDamage(await stream.batches(port.sender.linkType));
    const lane = new Lane({
      ...stream,
      feed: new PlannedFeed(batches, stream.schedule),
      ports: [port],
      beforeSend: tracker.stamp &&
        ((batch, from, to, { now }) => tracker.stamp!(batch, from, to, clock.at(now))),
      afterSend: (batch, from, to, { now }) => {
        tracker.left(batch, from, to, clock.at(now));
        this.#unread += to - from;
      },
    });
    lane.runLimit = PACKETS_PER_SEND;
    this.#streams.push({ lane, tracker, receiver, signed: stream.signed });
  }

  async *#upToDamage(batches: Batches): AsyncGenerator<Batch> {
    try {
      yield* batches;
    } catch (error) {
      if (!(error instanceof DamagedCaptureError)) throw error;
      this.#damage ??= error.message;
    }
  }

  /** Reads at most `limit` packets from each capture, and says whether there may be more. */
  #read(limit: number): boolean {
    let more = false;
    for (let n = 0; n < this.#paths.length; n++) {
      const { capture, receiver } = this.#paths[n], batch = capture.read(limit);
      if (batch.count === 0) continue;
      receiver.receive(batch);
      this.#writer?.write(batch);
      more = true;
    }
    return more;
  }

  #between = (elapsedMs: number): boolean => {
    if (elapsedMs < this.#nextRead) return false;
    const more = this.#read(Math.min(PACKETS_PER_READ, PACKETS_PER_IDLE_READ + 2 * this.#unread));
    this.#unread = 0;
    if (!more) this.#nextRead = elapsedMs + READ_EVERY_MS;
    return more;
  };

  #total(count: (tally: Tally) => number): number {
    return this.#streams.reduce((sum, { tracker }) => sum + count(tracker.tally), 0);
  }

  async #start(): Promise<number | void> {
    const { startAt = 0, signal, warn } = this.#options;
    warnIfLate(startAt, warn);
    while (startAt - Date.now() > 100 && !signal?.aborted) {
      await sleep(50, signal);
      while (this.#read(Infinity));
    }
    const delay = signal?.aborted ? 0 : Math.max(0, startAt - Date.now()),
      start = performance.now() + delay;
    this.#startedAt = new Date(Date.now() + delay);
    this.#clock.calibrate();
    for (const { tracker } of this.#streams) tracker.tally.origin = this.#clock.at(start);
    if (delay > 0) return start;
  }

  async run(): Promise<TrialResult> {
    const { signal, onProgress } = this.#options;
    const transmitter = new Transmitter({
      signal,
      between: this.#between,
      onTick: ({ elapsed }) => {
        this.#clock.calibrate();
        for (const { capture } of this.#paths) capture.watchLink();
        const sent = this.#total(({ sent }) => sent),
          received = this.#total(({ received }) => received);
        onProgress?.({ seconds: elapsed / 1000, sent, received });
      },
    });
    await transmitter.run(this.#streams.map(({ lane }) => lane), () => this.#start());
    await this.#awaitStragglers();
    if (this.#writer) {
      this.#writer.write(this.#paths[0].capture.read(0)); // Gives an empty file its link type.
      this.#writer.commit();
    }
    return await this.#result();
  }

  async #awaitStragglers(): Promise<void> {
    const { signal, waitMs = DEFAULT_WAIT_MS } = this.#options,
      sent = this.#total(({ sent }) => sent);
    for (let received = -1, lastNews = 0;; await sleep(2)) {
      const until = performance.now() + GRACE_MS;
      while (this.#read(Infinity) && performance.now() < until);
      const now = performance.now(), total = this.#total(({ received }) => received);
      if (total > received) received = total, lastNews = now;
      if (
        now - lastNews >=
          (received === sent || signal?.aborted ? GRACE_MS : Math.max(waitMs, GRACE_MS))
      ) return;
    }
  }

  async #result(): Promise<TrialResult> {
    const drops = new Map(this.#paths.map(({ port, capture }) => [port, capture.counts().dropped]));
    const captureDrops = drops.values().reduce((sum, count) => sum + count, 0);
    const streams: TrialResult["streams"] = [];
    for (const { lane, tracker: { tally }, receiver, signed } of this.#streams) {
      const { sent, failed, seconds, ports: [port] } = lane, bytes = Number(lane.bytes);
      const missing = Math.max(0, sent - tally.received),
        unverified = Math.min(missing, drops.get(port)!);
      drops.set(port, drops.get(port)! - unverified);
      const rates = { pps: seconds && sent / seconds, mbps: seconds && bytes * 8 / 1e6 / seconds };
      const counts = {
        sent,
        failed,
        lost: missing - unverified,
        unverified,
        bytes,
        seconds,
        ...rates,
      };
      streams.push({
        tally,
        receiver,
        signed,
        measurement: { ...counts, heldBack: lane.heldBack, ...await tally.arrivals() },
      });
    }
    const receivers = this.#paths.map(({ receiver }) => receiver);
    return { streams, startedAt: this.#startedAt, receivers, captureDrops, damage: this.#damage };
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}

/** Sends the streams at once, and measures what arrives. */
export async function runTrial(
  streams: readonly TrialStream[],
  options: TrialOptions,
): Promise<TrialResult> {
  using trial = new Trial(options);
  for (const stream of streams) await trial.add(stream);
  return await trial.run();
}
