// One trial: a lane of the port loop for each stream, and the verifier as its handler.

import type { Batch } from "../../codecs/packets/batch.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import type { Passes } from "../core/pipeline/passes.ts";
import { PlannedFeed } from "../core/ports/feed.ts";
import { HealthWatch, type PortHealth } from "../core/ports/health.ts";
import type { LaneCounts } from "../core/ports/lane.ts";
import type { LoopPort } from "../core/ports/listener.ts";
import type { LanePlan } from "../core/ports/lane_plan.ts";
import type { Schedule } from "../core/ports/schedule.ts";
import { warnIfLate } from "../core/process/cluster.ts";
import type { HostPair } from "../hosts/addressing.ts";
import { type Expectation, expectationsOf, matchingFilter } from "./expectations.ts";
import { Leaks } from "./leaks.ts";
import { Receiver } from "./receiver.ts";
import type { Measurement, StreamResult } from "./results.ts";
import { Tally } from "./tally.ts";
import type { Route, Tester } from "./tester.ts";

export interface TrialStream extends Route {
  name: string;
  direction: StreamResult["direction"];
  /** Where the ports are hosts. */
  hosts?: HostPair;
  /** Its frames should arrive with the receiving host's MAC. */
  isForHostMac?: boolean;
  expect?: Expectation;
  /** The path to its options, for errors. */
  prefix?: string;
  /** The packets, fit for a port of this link type. */
  packets(linkType: number): Promise<Passes>;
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
  /** Connections started so far, where there are conversations or a matrix. */
  connections?: number;
}

/** What goes on beside a trial's streams. */
export interface Companion {
  /** `at` is when the first packet is to leave, on the performance clock. */
  start(at: number, hasStreams: boolean): void;
  /** The trial waits for it. */
  readonly isBusy: boolean;
  stop(): void;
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
  onProgress?: (progress: RunProgress) => void;
  companions?: readonly Companion[];
  /** Why nothing can be tested. Nothing is then sent. */
  obstacle?: string;
  /** The device is told to change during the run, and so a link may go down by design. */
  changesLinks?: boolean;
}

/** All that a trial found out about one stream. */
export interface StreamEvidence {
  stream: TrialStream;
  measurement: Measurement;
  tally: Tally;
  /** The share of its rate that was reached, if that fell well short. */
  shortOfRate?: number;
  /** What its receiving port made of all arrivals. */
  receiver: Receiver;
  sending: PortHealth;
  receiving: PortHealth;
  /** The names of the hosts, if the ports are such. */
  portNames: readonly string[];
}

export interface TrialResult {
  streams: StreamEvidence[];
  startedAt: Date;
  /** The neighbours that a gateway asked for in vain, each with the host that heard it. */
  unanswered: { address: string; port: string }[];
  /** One for each port that was listened on, or one for all hosts. */
  receivers: Receiver[];
  /** Whether only one port was listened on, so that no answer to our packets was seen. */
  isOneWay: boolean;
  /** By the ports' names. */
  healths: ReadonlyMap<string, PortHealth>;
  /** Why the trial shows nothing either way. */
  obstacle?: string;
  changesLinks?: boolean;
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
/** The sender gets its exact start this long before. */
const LAST_WAIT_MS = 100;
const TICK_MS = 100;

interface Running {
  stream: TrialStream;
  packets: Passes;
  plan: LanePlan<PlannedFeed>;
  tally: Tally;
  receiver: Receiver;
}

class Trial implements Disposable {
  #tester: Tester;
  #options: TrialOptions;
  #receivers = new Map<LoopPort, Receiver>();
  #watches = new Map<string, HealthWatch>();
  #streams: Running[] = [];
  #writer: CaptureWriter | undefined;
  #startedAt = new Date();
  #origin = 0;
  #tickedAt = 0;
  #undo = new DisposableStack();
  /** For the wait at the end: what was last seen, and when on the wall clock that last changed. */
  #news = { received: -1, queued: Infinity, at: 0 };

  constructor(tester: Tester, options: TrialOptions) {
    this.#tester = tester;
    this.#options = options;
    if (options.write) this.#writer = this.#undo.use(new CaptureWriter(options.write));
    // Every host is watched, and by one receiver, which then knows what comes out of a wrong one.
    const shared = tester.hosts && new Receiver(tester.loop.clock);
    for (const port of shared ? tester.loop.ports : []) this.#receiverAt(port, shared);
  }

  #receiverAt(port: LoopPort, shared?: Receiver): Receiver {
    const known = this.#receivers.get(port);
    if (known) return known;
    const receiver = shared ?? new Receiver(this.#tester.loop.clock);
    const others = port.handlers;
    this.#receivers.set(port, receiver);
    port.handlers = [
      (arrived: Batch) => this.#writer?.write(arrived),
      ...others,
      (arrived: Batch) => receiver.receive(arrived),
    ];
    this.#undo.defer(() => void (port.handlers = others));
    return receiver;
  }

  async add(stream: TrialStream, streamsInRun: number): Promise<void> {
    const { loop } = this.#tester;
    const { durationMs, hosts } = stream;
    const limit = this.#options.obstacle ? 0 : stream.limit;
    const from = loop.port(stream.from);
    const to = loop.port(stream.to);
    const leaks = hosts && new Leaks(hosts.to, stream.isForHostMac);
    const matching = matchingFilter(stream.expect, to.capture!.link, stream.prefix);
    const tally = new Tally({ matching, streamsInRun, leaks });
    const receiver = this.#receiverAt(to);
    const tracker = receiver.expect(stream.signed, tally);
    const packets = await stream.packets(from.sender!.sender.linkType);
    const plan: LanePlan<PlannedFeed> = {
      feed: new PlannedFeed(packets, stream.schedule),
      ports: [from.index],
      limit,
      durationMs,
      runLimit: PACKETS_PER_SEND,
      timed: true,
      signing: tracker.mark === undefined ? undefined : { mark: tracker.mark, checked: true },
      onSent: (batch, first, end, sentAt) => tracker.left(batch, first, end, sentAt),
    };
    this.#streams.push({ stream, packets, plan, tally, receiver });
  }

  get #companions(): readonly Companion[] {
    const { obstacle, companions = [] } = this.#options;
    return obstacle ? [] : companions;
  }

  get #sent(): number {
    return this.#streams.reduce((sum, { tally }) => sum + tally.sent, 0);
  }

  get #received(): number {
    return this.#streams.reduce((sum, { tally }) => sum + tally.received.count, 0);
  }

  async #start(): Promise<number | void> {
    const { loop, options: { signal, xdp, onWarning } } = this.#tester;
    const { startAt = 0 } = this.#options;
    warnIfLate(startAt, onWarning);
    await loop.listen(() => startAt - Date.now() > LAST_WAIT_MS && !signal?.aborted);
    for (const port of loop.ports) this.#watches.set(port.name, new HealthWatch(port, xdp));
    const delay = signal?.aborted ? 0 : Math.max(0, startAt - Date.now());
    const start = performance.now() + delay;
    this.#startedAt = new Date(Date.now() + delay);
    loop.clock.calibrate();
    this.#origin = loop.clock.at(start);
    for (const { tally } of this.#streams) tally.origin = this.#origin;
    for (const companion of this.#companions) {
      companion.start(start, this.#streams.length > 0);
      this.#undo.defer(() => companion.stop());
    }
    if (delay > 0) return start;
  }

  async run(): Promise<TrialResult> {
    const { loop } = this.#tester;
    await loop.run(this.#streams.map(({ plan }) => plan), {
      onReady: () => this.#start(),
      onTick: () => this.#tick(),
      listenWhile: () => this.#awaitsCompanions() || this.#awaitsStragglers(),
    });
    for (const companion of this.#companions) companion.stop();
    const result = await this.#result();
    const [{ capture }] = this.#receivers.keys();
    this.#writer?.write(capture!.read(0)); // Gives an empty file its link type.
    this.#writer?.commit();
    return result;
  }

  #tick(): void {
    const { clock } = this.#tester.loop;
    clock.calibrate();
    this.#tickedAt = performance.now();
    const seconds = Math.max(0, clock.at(this.#tickedAt) - this.#origin) / 1e9;
    this.#options.onProgress?.({ seconds, sent: this.#sent, received: this.#received });
  }

  #awaitsCompanions(): boolean {
    if (this.#tester.options.signal?.aborted) return false;
    if (!this.#companions.some(({ isBusy }) => isBusy)) return false;
    if (performance.now() - this.#tickedAt > TICK_MS) this.#tick();
    return true;
  }

  get #waitMs(): number {
    const { waitMs, isNewDevice } = this.#options;
    const blocks = this.#streams.some(({ stream }) =>
      expectationsOf(stream.expect).arrives === "none"
    );
    return waitMs ?? (blocks && !isNewDevice ? BLOCKING_WAIT_MS : DEFAULT_WAIT_MS);
  }

  /** The wait goes on for as long as our packets keep arriving, or keep leaving our own queue. */
  #awaitsStragglers(): boolean {
    const { loop, options: { signal } } = this.#tester;
    const news = this.#news;
    const received = this.#received;
    const queued = news.queued &&
      this.#watches.values().reduce((n, watch) => n + watch.queued(), 0);
    if (received > news.received || queued < news.queued) {
      news.at = loop.clock.at(performance.now());
    }
    news.received = received;
    news.queued = Math.min(news.queued, queued);
    const isOver = received === this.#sent || signal?.aborted;
    const until = news.at + 1e6 * (isOver ? GRACE_MS : Math.max(this.#waitMs, GRACE_MS));
    return this.#receivers.keys().some(({ heardUntil }) => heardUntil < until);
  }

  async #result(): Promise<TrialResult> {
    const { lanes = [], ports } = this.#tester.loop.counts;
    const { obstacle, changesLinks } = this.#options;
    const healths = new Map(
      this.#watches.entries().map(([name, watch]) => {
        return [name, watch.health(ports.find((port) => port.name === name))];
      }),
    );
    const portNames = this.#tester.hosts?.list.map(({ name }) => name) ?? [];
    const streams: StreamEvidence[] = [];
    for (const [n, running] of this.#streams.entries()) {
      streams.push({ ...await evidenceOf(running, lanes[n], healths), portNames });
    }
    return {
      streams,
      startedAt: this.#startedAt,
      unanswered: this.#tester.hosts?.takeUnanswered() ?? [],
      receivers: [...new Set(this.#receivers.values())],
      isOneWay: this.#receivers.size === 1,
      healths,
      obstacle,
      changesLinks,
      captureDrops: this.#receivers.keys().reduce(
        (sum, { name }) => sum + healths.get(name)!.captureDrops,
        0,
      ),
      damage: this.#streams.find(({ packets }) => packets.damage)?.packets.damage?.message,
    };
  }

  [Symbol.dispose](): void {
    this.#undo.dispose();
  }
}

async function evidenceOf(
  { stream, tally, receiver }: Running,
  { shortOfRate, ...counts }: LaneCounts,
  healths: ReadonlyMap<string, PortHealth>,
): Promise<Omit<StreamEvidence, "portNames">> {
  const { sent, bytes, seconds } = counts;
  const sending = healths.get(stream.from)!;
  const receiving = healths.get(stream.to)!;
  const missing = Math.max(0, sent - tally.received.count);
  // Whose packets our own side dropped is not known, so each stream may have lost them all.
  const unverified = Math.min(
    missing,
    sending.queueDrops + receiving.overruns + receiving.captureDrops,
  );
  const measurement = {
    ...counts,
    lost: missing - unverified,
    unverified,
    pps: seconds && sent / seconds,
    mbps: seconds && bytes * 8 / 1e6 / seconds,
    ...await tally.arrivals(),
  };
  return { stream, measurement, tally, shortOfRate, receiver, sending, receiving };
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
