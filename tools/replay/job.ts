// One replay on one thread, from its ports to its statistics.

import { Batch, SECONDARY } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { canStartThreads } from "../core/process/entry.ts";
import { sleep } from "../core/process/event_loop.ts";
import { PlannedFeed } from "../core/ports/feed.ts";
import { linkFitStage } from "../core/pipeline/link_fit.ts";
import { scheduleFor } from "../core/ports/schedule.ts";
import { expandPaths, isRereadable, type Source, sourcesOf } from "./files.ts";
import { FileSender } from "../core/ports/file_sender.ts";
import { FlowCounter, flowShare } from "../core/ports/flows.ts";
import type { ReplayHooks, ReplayOptions } from "./options.ts";
import { LocalOutlet, type Outlet, type OutletHooks, type OutletSettings } from "./outlet.ts";
import { PacerOutlet } from "../core/ports/pacer/outlet.ts";
import { Passes } from "../core/pipeline/passes.ts";
import { QueueAudit } from "../core/ports/queue_audit.ts";
import { type SendStats, sendStats } from "../core/ports/stats.ts";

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
  part?: { index: number; count: number; pacerLine?: MessagePort };
}

const DEFAULT_NETMAP_DELAY = 10;

/** Whether the options ask for something between one packet and the next. */
const isInteractive = ({ write, step, show, onPass }: JobOptions): boolean =>
  Boolean(write || step || show || onPass);

export function gainsByPacer(options: JobOptions): boolean {
  return !options.topspeed && !isInteractive(options) && Deno.build.os === "linux" &&
    canStartThreads();
}

function settingsOf(options: JobOptions): OutletSettings {
  const { intf1, intf2, sender, xdp, xdpBatchSize, netmap, timer, part, duration } = options;
  return {
    portNames: [...new Set([intf1, intf2].filter((name) => name !== undefined))],
    sender,
    xdp,
    xdpBatchSize,
    netmap,
    queue: part?.index,
    spin: timer !== "nano" && timer !== "select",
    // The limit of several threads is that of their shares.
    limit: part ? undefined : options.limit,
    durationMs: duration && duration * 1000,
  };
}

export class ReplayJob implements Job {
  #options: JobOptions;
  #portNames: readonly string[];
  #outlet: Outlet;
  #passes: Passes | undefined;
  #flows: FlowCounter | undefined;
  #flowKinds = new WeakMap<Batch, Uint8Array>();
  #unshown = new Batch();
  #showing: Promise<void> = Promise.resolve();

  constructor(options: JobOptions) {
    const { signal, onProgress, onWarning, onReady, flowStats = true } = this.#options = options;
    if (flowStats) this.#flows = new FlowCounter(options.flowExpiry);
    const onTick = (): void => {
      this.#show().catch(() => {}); // It fails again where it is awaited.
      onProgress?.(this.stats);
    };
    const settings = settingsOf(options),
      hooks: OutletHooks = {
        signal,
        onReady,
        onWarning,
        onTick: onProgress || options.show ? onTick : undefined,
        afterSend: (batch, from, to) => this.#note(batch, from, to),
      };
    this.#portNames = options.write ? [options.write] : settings.portNames;
    const { part } = options;
    this.#outlet = (part ? part.pacerLine : gainsByPacer(options))
      ? new PacerOutlet(settings, hooks, part?.pacerLine)
      : new LocalOutlet(settings, hooks);
  }

  get stats(): SendStats {
    const { ports, bytes, seconds } = this.#outlet.counts, flows = this.#flows;
    return sendStats(
      ports.map((stats, n) => ({ ...stats, flows: flows && { ...flows.sides[n] } })),
      bytes,
      seconds,
      this.#options.signal?.aborted ?? false,
    );
  }

  suspend(): void {
    this.#outlet.suspend();
  }

  resume(): void {
    this.#outlet.resume();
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
    await using outlet = this.#outlet;
    const file = write ? new FileSender(write) : undefined;
    if (file && outlet instanceof LocalOutlet) outlet.add(file);
    const linkTypes = await outlet.open();
    if (options.netmap) {
      await sleep(1000 * (options.nmDelay ?? DEFAULT_NETMAP_DELAY), options.signal);
    }

    const schedule = scheduleFor(step ? { topspeed: true } : options),
      { loopdelayMs = 0, onPass } = options;
    // A header of the user's own making is theirs to judge.
    const anyLink = file || options.edit?.dlt === "user";
    const passes = this.#passes = new Passes(options.sources ?? await sourcesOf(options), {
      ...options,
      fit: anyLink ? undefined : linkFitStage(linkTypes, onWarning),
      seamless: (schedule.fixedRate || !schedule.paced) && !loopdelayMs && !onPass,
      onInput: (pass, index) => {
        schedule.restart(pass > 0 && index === 0 ? loopdelayMs : 0, outlet.elapsedMs);
        if (index === 0) onPass?.(pass + 1);
      },
    });
    await outlet.run(
      new PlannedFeed(
        step ? this.#stepwise(passes, step) : options.show ? this.#shown(passes) : passes,
        schedule,
        part && { owns: flowShare(part.index, part.count), limit: options.limit },
      ),
    );
    await this.#show();
    file?.commit();
    if (passes.damage) throw passes.damage;
  }

  #note(batch: Batch, from: number, to: number): void {
    if (this.#flows) {
      let kinds = this.#flowKinds.get(batch);
      if (!kinds && this.#passes!.isConstant(batch) && !this.#options.flowExpiry) {
        this.#flowKinds.set(batch, kinds = new Uint8Array(batch.count));
      }
      const side = batch.direction[from] === SECONDARY ? this.#portNames.length - 1 : 0;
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
        const port = this.#portNames.at(batch.direction[i] === SECONDARY ? -1 : 0)!;
        number++;
        if (allowed === 0) allowed = await step(number, port);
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
  if (isInteractive(options)) {
    return "does not go with --write, --oneatatime, --verbose or --stats=0";
  }
  if (!expandPaths(options.files).every(isRereadable)) return "needs files, not a pipe";
}

/** One replay, or one for each of several threads. */
async function sendingJob(options: JobOptions): Promise<Job> {
  if ((options.workers ?? 1) === 1) return new ReplayJob(options);
  return new (await import("./workers.ts")).SharedJob(options);
}

/** The job for these options. */
export async function jobFor(options: JobOptions): Promise<Job> {
  const audit = new QueueAudit(options);
  const job = await sendingJob({
    ...options,
    onReady() {
      audit.begin(settingsOf(options).portNames);
      return options.onReady?.();
    },
  });
  return {
    get stats(): SendStats {
      return audit.corrected(job.stats);
    },
    run: () => job.run().finally(() => audit.end(job.stats)),
    suspend: () => job.suspend(),
    resume: () => job.resume(),
  };
}
