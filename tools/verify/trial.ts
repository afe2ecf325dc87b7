// Sends streams and watches for them, on one thread: the capture is emptied between sends, so it
// keeps up however fast the sender is.

import type { Batch } from "../../codecs/packets/batch.ts";
import { WallClock } from "../../ffi/wall_clock.ts";
import { warnIfLate } from "../core/process/cluster.ts";
import { sleep } from "../core/process/event_loop.ts";
import { DamagedCaptureError } from "../core/files/capture_file.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { type Feed, PlannedFeed } from "../core/ports/feed.ts";
import { Lane } from "../core/ports/lane.ts";
import type { Schedule } from "../core/ports/schedule.ts";
import { Transmitter } from "../core/ports/transmitter.ts";
import type { Batches } from "../core/pipeline/stages.ts";
import { type Expectation, expectationsOf, matchingFilter } from "./expectations.ts";
import { PaceWatch } from "./pace_watch.ts";
import type { Path, PathHealth } from "./path.ts";
import { Receiver } from "./receiver.ts";
import type { Measurement } from "./results.ts";
import { Tally } from "./tally.ts";
import type { Direction, Tester } from "./tester.ts";

export interface TrialStream {
  name: string;
  direction: Direction;
  expect?: Expectation;
  /** The path to its options, for errors. */
  prefix?: string;
  /** The packets, fit for a port of this link type. */
  batches(linkType: number): Batches | Promise<Batches>;
  schedule: Schedule;
  /** Whether each packet ends in room for a signature. */
  signed: boolean;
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

export interface TrialOptions {
  /** Missing packets are lost once none of ours has arrived for this long. */
  waitMs?: number;
  /** The device was set up for this run, and remembers no earlier one. */
  isNewDevice?: boolean;
  /** A file for all that arrives. */
  write?: string;
  /** Milliseconds since 1970 at which to send the first packet. */
  startAt?: number;
  signal?: AbortSignal;
  warn?: (message: string) => void;
  onProgress?: (progress: RunProgress) => void;
}

/** All that a trial found out about one stream. */
export interface StreamEvidence {
  stream: TrialStream;
  measurement: Measurement;
  tally: Tally;
  pace: PaceWatch;
  /** What its receiving port made of all arrivals. */
  receiver: Receiver;
  health: PathHealth;
}

export interface TrialResult {
  streams: StreamEvidence[];
  startedAt: Date;
  /** One for each direction. */
  receivers: Receiver[];
  captureDrops: number;
  /** The fault in an input whose whole packets were all sent. */
  damage?: string;
}

const DEFAULT_WAIT_MS = 500;
/** A router that was already asking for a neighbour shows it only when it asks again, after a second. */
const BLOCKING_WAIT_MS = 1100;
/** After the last packet awaited, a moment for its duplicates; and all the wait after an abort. */
const GRACE_MS = 40;
/** All packets of one call share a send time, so short calls keep the delays true. */
const PACKETS_PER_SEND = 64;
/** A read takes twice what a send can add, and is still short enough not to delay the next. */
const PACKETS_PER_READ = 2 * PACKETS_PER_SEND, PACKETS_PER_IDLE_READ = 16;
/** The kernel hands packets over by the block, so looking more often finds nothing. */
const READ_EVERY_MS = 0.1;

/** A path, and what arrives by it. */
interface Watched {
  path: Path;
  receiver: Receiver;
  health?: () => PathHealth;
}

interface Running {
  stream: TrialStream;
  feed: Feed;
  lane: Lane;
  tally: Tally;
  pace: PaceWatch;
  watched: Watched;
}

class Trial implements Disposable {
  #tester: Tester;
  #options: TrialOptions;
  #clock = new WallClock();
  #watched: Watched[] = [];
  #streams: Running[] = [];
  #writer: CaptureWriter | undefined;
  #damage: string | undefined;
  #startedAt = new Date();
  #nextRead = 0;
  #unread = 0;

  constructor(tester: Tester, options: TrialOptions) {
    this.#tester = tester;
    this.#options = options;
    if (options.write) this.#writer = new CaptureWriter(options.write);
  }

  #watch(path: Path): Watched {
    const known = this.#watched.find((watched) => watched.path === path);
    if (known) return known;
    const watched = { path, receiver: new Receiver(this.#clock) };
    this.#watched.push(watched);
    return watched;
  }

  async add(stream: TrialStream, streamsInRun: number): Promise<void> {
    const clock = this.#clock;
    const watched = this.#watch(this.#tester.path(stream.direction));
    const { port, capture } = watched.path;
    const matching = matchingFilter(stream.expect, capture.link, stream.prefix);
    const tally = new Tally({ matching, streamsInRun });
    const tracker = watched.receiver.expect(stream.signed, tally);
    const batches = this.#upToDamage(await stream.batches(port.sender.linkType));
    const feed = new PlannedFeed(batches, stream.schedule);
    const pace = new PaceWatch();
    const lane: Lane = new Lane({
      ...stream,
      feed,
      ports: [port],
      beforeSend: tracker.stamp &&
        ((batch, from, to, { now }) => tracker.stamp!(batch, from, to, clock.at(now))),
      afterSend: (batch, from, to, { now, elapsed }) => {
        tracker.left(batch, from, to, clock.at(now));
        if (feed.paced) pace.reached(feed.due[from], feed.due[to - 1], elapsed, lane.heldBack);
        this.#unread += to - from;
      },
    });
    lane.runLimit = PACKETS_PER_SEND;
    this.#streams.push({ stream, feed, lane, tally, pace, watched });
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
    for (let n = 0; n < this.#watched.length; n++) {
      more = this.#readFrom(this.#watched[n], limit) || more;
    }
    return more;
  }

  #readFrom({ path, receiver }: Watched, limit: number): boolean {
    const batch = path.capture.read(limit);
    if (batch.count === 0) return false;
    receiver.receive(batch);
    this.#writer?.write(batch);
    return true;
  }

  /** Reads all that has arrived by now. What comes later may be a flood without end. */
  #drain(): void {
    const now = this.#clock.at(performance.now());
    for (const watched of this.#watched) {
      while (this.#readFrom(watched, Infinity) && watched.receiver.latest < now);
    }
  }

  #between = (elapsedMs: number): boolean => {
    if (elapsedMs < this.#nextRead) return false;
    const more = this.#read(Math.min(PACKETS_PER_READ, PACKETS_PER_IDLE_READ + 2 * this.#unread));
    this.#unread = 0;
    if (!more) this.#nextRead = elapsedMs + READ_EVERY_MS;
    return more;
  };

  get #sent(): number {
    return this.#streams.reduce((sum, { tally }) => sum + tally.sent, 0);
  }

  get #received(): number {
    return this.#streams.reduce((sum, { tally }) => sum + tally.received.count, 0);
  }

  async #start(): Promise<number | void> {
    const { startAt = 0, signal, warn } = this.#options;
    warnIfLate(startAt, warn);
    this.#drain();
    while (startAt - Date.now() > 100 && !signal?.aborted) {
      await sleep(50, signal);
      this.#drain();
    }
    for (const watched of this.#watched) watched.health = watched.path.watch();
    const delay = signal?.aborted ? 0 : Math.max(0, startAt - Date.now());
    const start = performance.now() + delay;
    this.#startedAt = new Date(Date.now() + delay);
    this.#clock.calibrate();
    for (const { tally } of this.#streams) tally.origin = this.#clock.at(start);
    if (delay > 0) return start;
  }

  async run(): Promise<TrialResult> {
    const { signal, onProgress } = this.#options;
    const transmitter = new Transmitter({
      signal,
      between: this.#between,
      onTick: ({ elapsed }) => {
        this.#clock.calibrate();
        for (const { path } of this.#watched) path.capture.watchLink();
        onProgress?.({ seconds: elapsed / 1000, sent: this.#sent, received: this.#received });
      },
    });
    await transmitter.run(this.#streams.map(({ lane }) => lane), () => this.#start());
    await this.#awaitStragglers();
    const result = await this.#result();
    if (this.#writer) {
      this.#writer.write(this.#watched[0].path.capture.read(0)); // Gives an empty file its link type.
      this.#writer.commit();
    }
    return result;
  }

  get #usualWaitMs(): number {
    const blocks = this.#streams.some(({ stream }) =>
      expectationsOf(stream.expect).arrives === "none"
    );
    return blocks && !this.#options.isNewDevice ? BLOCKING_WAIT_MS : DEFAULT_WAIT_MS;
  }

  /** Waits for as long as our packets keep arriving, or keep leaving our own queue. */
  async #awaitStragglers(): Promise<void> {
    const { signal, waitMs = this.#usualWaitMs } = this.#options;
    const sent = this.#sent;
    let received = -1, queued = Infinity, lastNews = 0;
    for (;; await sleep(2)) {
      const now = performance.now();
      this.#drain();
      const stillQueued = queued &&
        this.#watched.reduce((n, { path }) => n + path.port.queued(), 0);
      if (this.#received > received || stillQueued < queued) lastNews = performance.now();
      received = this.#received;
      queued = Math.min(queued, stillQueued);
      const isOver = received === sent || signal?.aborted;
      if (now - lastNews >= (isOver ? GRACE_MS : Math.max(waitMs, GRACE_MS))) return;
    }
  }

  async #result(): Promise<TrialResult> {
    const healths = new Map(this.#watched.map((watched) => [watched, watched.health!()]));
    const streams: StreamEvidence[] = [];
    for (const running of this.#streams) {
      streams.push(await evidenceOf(running, healths.get(running.watched)!));
    }
    return {
      streams,
      startedAt: this.#startedAt,
      receivers: this.#watched.map(({ receiver }) => receiver),
      captureDrops: healths.values().reduce((sum, { captureDrops }) => sum + captureDrops, 0),
      damage: this.#damage,
    };
  }

  [Symbol.dispose](): void {
    this.#writer?.[Symbol.dispose]();
  }
}

async function evidenceOf(running: Running, health: PathHealth): Promise<StreamEvidence> {
  const { stream, feed, lane, tally, pace, watched: { receiver } } = running;
  const { sent, failed, seconds, heldBack, durationMs } = lane;
  if (feed.paced && lane.endMs >= durationMs && feed.next < feed.batch.count) {
    const unsentDueMs = Math.min(feed.due[feed.next], durationMs);
    pace.reached(unsentDueMs, unsentDueMs, durationMs, heldBack);
  }
  const bytes = Number(lane.bytes);
  const missing = Math.max(0, sent - tally.received.count);
  // Whose packets our own side dropped is not known, so each stream may have lost them all.
  const unverified = Math.min(missing, health.queueDrops + health.overruns + health.captureDrops);
  const measurement = {
    sent,
    failed,
    lost: missing - unverified,
    unverified,
    bytes,
    seconds,
    pps: seconds && sent / seconds,
    mbps: seconds && bytes * 8 / 1e6 / seconds,
    heldBack,
    ...await tally.arrivals(),
  };
  return { stream, measurement, tally, pace, receiver, health };
}

/** Sends the streams at once, and measures what arrives. */
export async function runTrial(
  tester: Tester,
  streams: readonly TrialStream[],
  options: TrialOptions,
): Promise<TrialResult> {
  using trial = new Trial(tester, options);
  for (const stream of streams) await trial.add(stream, streams.length);
  return await trial.run();
}
