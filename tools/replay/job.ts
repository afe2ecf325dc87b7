// One replay on one thread, from its ports to its statistics.

import { Batch, SECONDARY } from "../../codecs/batch.ts";
import { OptionError } from "../../codecs/errors.ts";
import { canStartThreads } from "../entry.ts";
import { sleep } from "../event_loop.ts";
import type { Clock } from "../send/clock.ts";
import { Lane } from "../send/lane.ts";
import { linkFitStage } from "../send/link_fit.ts";
import { Port } from "../send/port.ts";
import { scheduleFor } from "../send/schedule.ts";
import { openSender } from "../send/senders.ts";
import { Transmitter } from "../send/transmitter.ts";
import { expandPaths, isRereadable, type Source, sourcesOf } from "./files.ts";
import { FileSender } from "./file_sender.ts";
import { FlowCounter, flowShare } from "./flows.ts";
import type { ReplayHooks, ReplayOptions } from "./options.ts";
import { Passes } from "./passes.ts";
import { type SendStats, sendStats } from "./stats.ts";

/** A replay that can be watched and steered while it runs. */
export interface Job {
  /** So far. It is also there after `run` has thrown. */
  readonly stats: SendStats;
  run(): Promise<void>;
  suspend(): void;
  resume(): void;
}

export interface JobOptions extends ReplayOptions, ReplayHooks {
  /** In place of `files`. */
  sources?: Source[];
  /** For one of several threads. */
  part?: { index: number; count: number };
  clock?: Clock;
}

const DEFAULT_NETMAP_DELAY = 10;

const spins = ({ timer }: JobOptions): boolean => timer !== "nano" && timer !== "select";

export class ReplayJob implements Job {
  #options: JobOptions;
  #transmitter: Transmitter;
  #ports: Port[] = [];
  #lane: Lane | undefined;
  #flows: FlowCounter | undefined;
  #flowKinds = new WeakMap<Batch, Uint8Array>();
  #unshown = new Batch();
  #showing: Promise<void> = Promise.resolve();

  constructor(options: JobOptions) {
    const { signal, onProgress, flowStats = true, flowExpiry } = this.#options = options;
    if (flowStats) this.#flows = new FlowCounter(flowExpiry);
    const onTick = (): void => {
      this.#show().catch(() => {}); // It fails again where it is awaited.
      onProgress?.(this.stats);
    };
    this.#transmitter = new Transmitter({
      signal,
      clock: options.clock,
      spin: spins(options),
      onTick: onProgress || options.show ? onTick : undefined,
      tickMs: options.progressMs,
    });
  }

  get stats(): SendStats {
    const ports = this.#ports.map(({ stats }, n) => ({
      ...stats,
      flows: this.#flows && { ...this.#flows.sides[n] },
    }));
    return sendStats(
      ports,
      this.#lane?.bytes ?? 0n,
      this.#transmitter.seconds,
      this.#options.signal?.aborted ?? false,
    );
  }

  suspend(): void {
    this.#transmitter.suspend();
  }

  resume(): void {
    this.#transmitter.resume();
  }

  async run(): Promise<void> {
    const options = this.#options, { intf1, intf2, write, part, step, onWarning } = options;
    if (!intf1 && !write) throw new OptionError("intf1", "name the port to send on");
    if (intf2 && !options.cachefile && !options.dualfile) {
      throw new OptionError(
        "intf2",
        "needs --cachefile or --dualfile, to tell which packets are its own",
      );
    }
    using resources = new DisposableStack();
    const file = write ? resources.use(new FileSender(write)) : undefined;
    if (file) this.#ports.push(new Port(file));
    for (const name of new Set([intf1, intf2].filter((name) => name !== undefined))) {
      this.#ports.push(
        resources.use(new Port(await openSender(name, options, part?.index), onWarning)),
      );
    }
    if (options.netmap) {
      await sleep(1000 * (options.nmDelay ?? DEFAULT_NETMAP_DELAY), options.signal);
    }

    const schedule = scheduleFor(step ? { topspeed: true } : options),
      { loopdelayMs = 0, onPass } = options;
    // A header of the user's own making is theirs to judge.
    const anyLink = file || options.edit?.dlt === "user";
    const passes = new Passes(options.sources ?? await sourcesOf(options), {
      ...options,
      fit: anyLink
        ? undefined
        : linkFitStage(this.#ports.map(({ sender }) => sender.linkType), onWarning),
      seamless: (schedule.fixedRate || !schedule.paced) && !loopdelayMs && !onPass,
      onInput: (pass, index) => {
        schedule.restart(pass > 0 && index === 0 ? loopdelayMs : 0, this.#transmitter.elapsedMs);
        if (index === 0) onPass?.(pass + 1);
      },
    });
    this.#lane = new Lane({
      batches: step ? this.#stepwise(passes, step) : options.show ? this.#shown(passes) : passes,
      schedule,
      ports: this.#ports,
      limit: options.limit,
      durationMs: options.duration && options.duration * 1000,
      share: part && part.count > 1 ? flowShare(part.index, part.count) : undefined,
      afterSend: (batch, from, to) => this.#note(batch, from, to, passes.isConstant(batch)),
    });
    await this.#transmitter.run([this.#lane], options.onReady);
    await this.#show();
    file?.commit();
    if (passes.damage) throw passes.damage;
  }

  #note(batch: Batch, from: number, to: number, constant: boolean): void {
    if (this.#flows) {
      let kinds = this.#flowKinds.get(batch);
      if (!kinds && constant && !this.#options.flowExpiry) {
        this.#flowKinds.set(batch, kinds = new Uint8Array(batch.count));
      }
      const side = batch.direction[from] === SECONDARY ? this.#ports.length - 1 : 0;
      this.#flows.count(batch, from, to, side, kinds);
    }
    if (!this.#options.show) return;
    if (this.#unshown.links !== batch.links) this.#show().catch(() => {});
    this.#unshown.links = batch.links;
    for (let i = from; i < to; i++) this.#unshown.addCopy(batch, i);
  }

  #show(): Promise<void> {
    const batch = this.#unshown;
    if (batch.count === 0) return this.#showing;
    this.#unshown = new Batch();
    return this.#showing = this.#showing.then(() => this.#options.show!(batch));
  }

  /** Holds the sender back to the speed of the printing. */
  async *#shown(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      yield batch;
      await this.#show();
    }
  }

  async *#stepwise(
    batches: AsyncIterable<Batch>,
    step: NonNullable<ReplayHooks["step"]>,
  ): AsyncGenerator<Batch> {
    const one = new Batch();
    let allowed = 0, number = 0;
    for await (const batch of batches) {
      for (let i = 0; i < batch.count; i++, allowed--) {
        const port = this.#ports.at(batch.direction[i] === SECONDARY ? -1 : 0)!;
        number++;
        if (allowed === 0) allowed = await step(number, port.sender.name);
        one.clear(batch);
        one.addCopy(batch, i);
        yield one;
        await this.#show();
      }
    }
  }
}

/** Why these options cannot be served from other threads, if so. */
export function obstacleToThreads(options: JobOptions): string | undefined {
  if (options.write || options.step || options.show || options.onPass) {
    return "does not go with --write, --oneatatime, --verbose or --stats=0";
  }
  if (!expandPaths(options.files).every(isRereadable)) return "needs files, not a pipe";
}

/**
 * Signals and timers cost this thread's event loop hundreds of turns a second, and their garbage a
 * pause now and then. A thread that only sends is spared both.
 */
function gainsByOwnThread(options: JobOptions): boolean {
  return !options.topspeed && spins(options) && canStartThreads() && !obstacleToThreads(options);
}

/** The job for these options: on this thread, on one of its own, or spread over several. */
export async function jobFor(options: JobOptions): Promise<Job> {
  if ((options.workers ?? 1) === 1 && !gainsByOwnThread(options)) return new ReplayJob(options);
  return new (await import("./workers.ts")).SharedJob(options);
}
