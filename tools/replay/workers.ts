// A replay on other threads. Each reads all of the input and works out the whole schedule, and
// sends only its own flows: so rates and limits hold for the sum, and nothing is shared.

import { OptionError } from "../../codecs/base/errors.ts";
import { entryUrl, WORKER_ROLE } from "../core/process/entry.ts";
import { type PackedError, packError, unpackError } from "../core/process/error_transfer.ts";
import { pickSeed } from "../core/values/seed.ts";
import { sumFlows } from "../core/ports/flows.ts";
import { gainsByPacer, isInteractive, type Job, type JobOptions, ReplayJob } from "./job.ts";
import { fileSources } from "../core/pipeline/source.ts";
import { sumPortStats } from "../core/ports/port.ts";
import { canStartPacer, startPacer } from "../core/ports/pacer/start.ts";
import { type SendStats, sendStats } from "../core/ports/stats.ts";

/** The start is announced this far ahead, so that every thread has heard of it. */
const START_LEAD_MS = 5;

interface Task {
  options: JobOptions;
  reportsProgress: boolean;
}
type Order = { startAt: number } | "stop" | "suspend" | "resume";
type Report = "ready" | { warning: string } | {
  stats: SendStats;
  ended?: boolean;
  error?: PackedError;
};

const epochNow = (): number => performance.timeOrigin + performance.now();

function sumStats(parts: SendStats[], interrupted: boolean): SendStats {
  const sending = parts.filter(({ ports }) => ports.length > 0);
  const ports = (sending[0]?.ports ?? []).map(({ flows }, n) => {
    const shares = sending.map((part) => part.ports[n]).filter(Boolean);
    return {
      ...sumPortStats(shares),
      flows: flows && sumFlows(shares.map((share) => share.flows!)),
    };
  });
  const bytes = sending.reduce((total, part) => total + BigInt(part.exactBytes), 0n);
  return sendStats(
    ports,
    bytes,
    Math.max(0, ...sending.map(({ seconds }) => seconds)),
    interrupted,
  );
}

export class SharedJob implements Job {
  #options: JobOptions;
  #workers: Worker[] = [];
  /** The threads that have their task. */
  #listeners: Worker[] = [];
  #parts: SendStats[] = [];
  #ready = 0;
  #stopping = false;
  #suspended = false;
  #warned = new Set<string>();

  constructor(options: JobOptions) {
    this.#options = options;
    if (isInteractive(options)) {
      throw new OptionError(
        "workers",
        "does not go with `write`, `oneatatime`, `verbose` or `stats: 0`",
      );
    }
    if (!fileSources(options.files).every(({ rereadable }) => rereadable)) {
      throw new OptionError("workers", "needs files, not a pipe");
    }
  }

  get stats(): SendStats {
    return sumStats(this.#parts, this.#options.signal?.aborted ?? false);
  }

  suspend(): void {
    this.#tell("suspend");
  }

  resume(): void {
    this.#tell("resume");
  }

  #tell(order: Order): void {
    this.#stopping ||= order === "stop";
    if (order === "suspend" || order === "resume") this.#suspended = order === "suspend";
    for (const listener of this.#listeners) listener.postMessage(order);
  }

  async run(): Promise<void> {
    const { signal, workers: count = 1 } = this.#options, stop = (): void => this.#tell("stop");
    const data = Object.entries(this.#options).filter(([key, value]) =>
      typeof value !== "function" && key !== "signal"
    );
    const options = {
      ...Object.fromEntries(data),
      lossSeed: pickSeed(this.#options.lossSeed),
    } as JobOptions;
    const ends = Array.from(
      { length: count },
      (_, index) => this.#start({ ...options, part: { index, count } }),
    );
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    const errors = await Promise.all(
      ends.map((end) => end.then((error) => (error && stop(), error))),
    );
    signal?.removeEventListener("abort", stop);
    for (const worker of this.#workers) worker.terminate();
    if (errors.some(Boolean)) throw errors.find(Boolean);
  }

  /** Resolves when the thread has ended, with its error if it had one. */
  #start(options: JobOptions): Promise<Error | undefined> {
    const worker = new Worker(entryUrl(), { type: "module", name: WORKER_ROLE }),
      { index, count } = options.part!;
    const pacer = gainsByPacer(options) && canStartPacer() ? startPacer() : undefined;
    const threads = pacer ? [worker, pacer.worker] : [worker];
    this.#workers.push(...threads);
    options.part!.pacerLine = pacer?.line;
    return new Promise((resolve) => {
      for (const thread of threads) {
        thread.onerror = (event) => (event.preventDefault(), resolve(new Error(event.message)));
      }
      worker.onmessage = ({ data }: MessageEvent<Report | "listening">) => {
        if (data === "listening") {
          const reportsProgress = this.#options.onProgress !== undefined;
          worker.postMessage(
            { options, reportsProgress } satisfies Task,
            pacer ? [pacer.line] : [],
          );
          this.#listeners.push(worker);
          // What was ordered before the thread listened still holds.
          if (this.#stopping) worker.postMessage("stop");
          if (this.#suspended) worker.postMessage("suspend");
        } else if (data === "ready") this.#whenReady(count);
        else if ("warning" in data) this.#warn(data.warning);
        else {
          this.#parts[index] = data.stats;
          if (data.ended) resolve(data.error && unpackError(data.error));
          else if (index === 0) this.#options.onProgress?.(this.stats);
        }
      };
    });
  }

  #whenReady(count: number): void {
    if (++this.#ready < count) return;
    this.#options.onReady?.();
    this.#tell({ startAt: epochNow() + START_LEAD_MS });
  }

  /** Several threads would each give the same warning, but for its numbers. */
  #warn(message: string): void {
    const kind = message.replace(/\d+/g, "");
    if (!this.#warned.has(kind)) this.#options.onWarning?.(message);
    this.#warned.add(kind);
  }
}

/** The other end: what a thread of a {@link SharedJob} does. */
export function serveReplay(): void {
  const scope = self as unknown as Pick<Worker, "postMessage" | "onmessage">;
  const report = (message: Report): void => scope.postMessage(message);
  scope.onmessage = async ({ data: { options, reportsProgress } }: MessageEvent<Task>) => {
    const stop = new AbortController(), start = Promise.withResolvers<number | void>();
    const job = new ReplayJob({
      ...options,
      signal: stop.signal,
      onReady(): Promise<number | void> {
        report("ready");
        return start.promise;
      },
      onWarning: (warning) => report({ warning }),
      onProgress: reportsProgress ? (stats) => report({ stats }) : undefined,
    });
    scope.onmessage = ({ data: order }: MessageEvent<Order>) => {
      if (order === "stop") stop.abort(), start.resolve();
      else if (order === "suspend" || order === "resume") job[order]();
      else start.resolve(order.startAt - performance.timeOrigin);
    };
    const error = await job.run().then(() => undefined, packError);
    report({ stats: job.stats, ended: true, error });
  };
  scope.postMessage("listening");
}
