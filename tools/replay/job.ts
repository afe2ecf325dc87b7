// One replay: a port loop with one lane, and its statistics.

import { Batch, type Stage } from "../../codecs/packets/batch.ts";
import { Passes } from "../core/pipeline/passes.ts";
import type { Source } from "../core/pipeline/source.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { PlannedFeed } from "../core/ports/feed.ts";
import { FileSender } from "../core/ports/file_sender.ts";
import { FlowCounter, flowShare } from "../core/ports/flows.ts";
import type { LaneSettings } from "../core/ports/lane_plan.ts";
import { PortLoop, type RunHooks } from "../core/ports/port_loop.ts";
import { type Schedule, scheduleFor } from "../core/ports/schedule.ts";
import { Shown } from "../core/ports/shown.ts";
import { type SendStats, sendStats } from "../core/ports/stats.ts";
import { sleep } from "../core/process/event_loop.ts";
import { sourcesOf } from "./files.ts";
import type { ReplayOptions } from "./options.ts";

/** A replay that can be watched and steered while it runs. */
export interface Job {
  /** So far. It is also there after `run` has thrown. */
  readonly stats: SendStats;
  readonly loop: Pick<PortLoop, "suspend" | "resume">;
  run(): Promise<void>;
}

export interface JobOptions
  extends ReplayOptions, Pick<RunHooks, "onReady">, Pick<LaneSettings, "signing" | "runLimit"> {
  /** Called before each pass, from 1. */
  onPass?: (pass: number) => void;
  /** Gets the packets that have left. */
  show?: (batch: Batch) => Promise<void>;
  /** Is asked how many packets to send, from this one on. */
  step?: (packetNumber: number, port: string) => Promise<number>;
  /** In place of `files`, and the stages that their packets pass first. */
  sources?: Source[];
  beforeEdit?: readonly Stage[];
  /** In place of the rate. */
  schedule?: Schedule;
  /** For one of several threads. */
  part?: { index: number; count: number; pacerLine?: MessagePort };
}

const DEFAULT_NETMAP_DELAY = 10;

/** Whether the options ask for something between one packet and the next. */
export function isInteractive({ write, step, show, onPass }: JobOptions): boolean {
  return Boolean(write || step || show || onPass);
}

export function gainsByPacer(options: JobOptions): boolean {
  const { schedule, topspeed, sources, loop = 1 } = options;
  const isBrief = loop === 1 && sources?.every(({ isBrief }) => isBrief);
  return (schedule?.paced ?? !topspeed) && !isInteractive(options) && !isBrief;
}

export function portNamesOf({ intf1, intf2, write }: JobOptions): string[] {
  return [...new Set([write ?? intf1, intf2].filter((name) => name !== undefined))];
}

/** The packets one by one, as many at a time as `step` allows. */
async function* stepwise(batches: Passes, options: JobOptions): AsyncGenerator<Batch> {
  const names = portNamesOf(options);
  const one = new Batch();
  let allowed = 0, number = 0;
  for await (const batch of batches) {
    for (let i = 0; i < batch.count; i++) {
      number++;
      if (allowed === 0) allowed = await options.step!(number, names[batch.port[i]] ?? names[0]);
      allowed--;
      one.clear(batch);
      one.addCopy(batch, i);
      yield one;
    }
  }
}

/** Run it at once, since its pacing thread is already starting. */
export class ReplayJob implements Job {
  readonly loop: PortLoop;
  #options: JobOptions;
  #flows: FlowCounter | undefined;
  #flowKinds = new WeakMap<Batch, Uint8Array>();
  #shown: Shown | undefined;

  constructor(options: JobOptions) {
    const { flowStats = true, flowExpiry, show, part, timer } = options;
    this.#options = options;
    if (flowStats) this.#flows = new FlowCounter(flowExpiry);
    if (show) this.#shown = new Shown(show);
    this.loop = new PortLoop({
      ...options,
      wantsThread: !part && gainsByPacer(options),
      pacerLine: part?.pacerLine,
      queue: part?.index,
      spin: timer !== "nano" && timer !== "select",
    });
  }

  get stats(): SendStats {
    const { counts } = this.loop;
    const sides = this.#flows?.sides;
    const ports = counts.ports.map((stats, n) => ({ ...stats, flows: sides && { ...sides[n] } }));
    return sendStats(ports, counts.bytes, counts.seconds, this.#options.signal?.aborted ?? false);
  }

  async run(): Promise<void> {
    const options = this.#options;
    const { write, signal } = options;
    using loop = this.loop;
    const file = write ? new FileSender(write) : undefined;
    for (const name of portNamesOf(options)) await loop.sendOn(name, file);
    if (options.netmap) await sleep(1000 * (options.nmDelay ?? DEFAULT_NETMAP_DELAY), signal);
    const { damage } = await this.#send(loop);
    await this.#shown?.flush();
    if (damage) await file?.salvage(damage);
    else file?.commit();
    if (damage) throw damage;
  }

  async #passes(loop: PortLoop, schedule: Schedule): Promise<Passes> {
    const options = this.#options;
    const { write, loopdelayMs = 0, onPass } = options;
    const sources = options.sources ?? await sourcesOf(options);
    const portTypes = write ? undefined : loop.ports.map(({ sender }) => sender!.sender.linkType);
    return new Passes(sources, await stagesOf({ ...options, portTypes }), {
      ...options,
      seamless: schedule.isSeamless && !loopdelayMs && !onPass,
      onInput(pass, index): void {
        schedule.restart(pass > 0 && index === 0 ? loopdelayMs : 0, loop.elapsedMs);
        if (index === 0) onPass?.(pass + 1);
      },
    });
  }

  async #send(loop: PortLoop): Promise<Passes> {
    const options = this.#options;
    const { part, step, limit, duration, signing, runLimit, onReady, onProgress } = options;
    const schedule = options.schedule ?? scheduleFor(step ? { topspeed: true } : options);
    const passes = await this.#passes(loop, schedule);
    const batches = step ? stepwise(passes, options) : passes;
    const share = part && { owns: flowShare(part.index, part.count), limit };
    const onTick = (): void => {
      this.#shown?.flush().catch(() => {}); // It fails again where it is awaited.
      onProgress?.(this.stats);
    };
    await loop.run([{
      feed: new PlannedFeed(this.#shown?.atPrintingSpeed(batches) ?? batches, schedule, share),
      ports: loop.ports.map(({ index }) => index),
      // The limit of several threads is that of their shares.
      limit: part ? undefined : limit,
      durationMs: duration && duration * 1000,
      signing,
      runLimit,
      onSent: (batch, from, to) => this.#note(passes, batch, from, to),
    }], { onReady, onTick });
    return passes;
  }

  #note(passes: Passes, batch: Batch, from: number, to: number): void {
    this.#shown?.add(batch, from, to);
    if (!this.#flows) return;
    let kinds = this.#flowKinds.get(batch);
    if (!kinds && passes.isConstant(batch) && !this.#options.flowExpiry) {
      kinds = new Uint8Array(batch.count);
      this.#flowKinds.set(batch, kinds);
    }
    const side = this.loop.ports.length > 1 ? batch.port[from] : 0;
    this.#flows.count(batch, from, to, side, kinds);
  }
}
