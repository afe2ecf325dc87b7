// A replay on other threads. Each reads all of the input and works out the whole schedule, and
// sends only its own flows: so rates and limits hold for the sum, and nothing is shared.

import { OptionError } from "../../codecs/base/errors.ts";
import { entryUrl, WORKER_ROLE } from "../core/process/entry.ts";
import { type PackedError, packError, unpackError } from "../core/process/error_transfer.ts";
import { onAbort } from "../core/process/event_loop.ts";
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

function sumStats(parts: SendStats[], interrupted: boolean): SendStats {
  const sending = parts.filter(({ ports }) => ports.length > 0);
  const ports = (sending[0]?.ports ?? []).map(({ flows }, n) => {
    const shares = sending.map((part) => part.ports[n]).filter(Boolean);
    const allFlows = flows && sumFlows(shares.map((share) => share.flows!));
    return { ...sumPortStats(shares), flows: allFlows };
  });
  const bytes = sending.reduce((total, part) => total + BigInt(part.exactBytes), 0n);
  const seconds = Math.max(0, ...sending.map((part) => part.seconds));
  return sendStats(ports, bytes, seconds, interrupted);
}

export class SharedJob implements Job {
  readonly loop = { suspend: () => this.#tell("suspend"), resume: () => this.#tell("resume") };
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
      const reason = "does not go with `write`, `oneatatime`, `verbose` or `stats: 0`";
      throw new OptionError("workers", reason);
    }
    if (!fileSources(options.files).every(({ rereadable }) => rereadable)) {
      throw new OptionError("workers", "needs files, not a pipe");
    }
  }

  get stats(): SendStats {
    return sumStats(this.#parts, this.#options.signal?.aborted ?? false);
  }

  #tell(order: Order): void {
    this.#stopping ||= order === "stop";
    if (order === "suspend" || order === "resume") this.#suspended = order === "suspend";
    for (const listener of this.#listeners) listener.postMessage(order);
  }

  async run(): Promise<void> {
    const { signal, workers: count = 1, lossSeed } = this.#options;
    const postable = Object.entries(this.#options).filter(([key, value]) =>
      typeof value !== "function" && key !== "signal"
    );
    const options = { ...Object.fromEntries(postable), lossSeed: pickSeed(lossSeed) } as JobOptions;
    using _abort = onAbort(signal, () => this.#tell("stop"));
    const errors = await Promise.all(Array.from({ length: count }, async (_, index) => {
      const error = await this.#start(options, index, count);
      if (error) this.#tell("stop");
      return error;
    }));
    for (const worker of this.#workers) worker.terminate();
    if (errors.some(Boolean)) throw errors.find(Boolean);
  }

  /** Resolves when the thread has ended, with its error if it had one. */
  #start(options: JobOptions, index: number, count: number): Promise<Error | undefined> {
    const worker = new Worker(entryUrl(), { type: "module", name: WORKER_ROLE });
    const pacer = gainsByPacer(options) && canStartPacer() ? startPacer() : undefined;
    const threads = pacer ? [worker, pacer.worker] : [worker];
    this.#workers.push(...threads);
    const task: Task = {
      options: { ...options, part: { index, count, pacerLine: pacer?.line } },
      reportsProgress: this.#options.onProgress !== undefined,
    };
    return new Promise((resolve) => {
      for (const thread of threads) {
        thread.onerror = (event) => (event.preventDefault(), resolve(new Error(event.message)));
      }
      worker.onmessage = ({ data }: MessageEvent<Report | "listening">) => {
        if (data === "listening") {
          worker.postMessage(task, pacer ? [pacer.line] : []);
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
    this.#tell({ startAt: performance.timeOrigin + performance.now() + START_LEAD_MS });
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
    const stop = new AbortController();
    const start = Promise.withResolvers<number | void>();
    stop.signal.onabort = () => start.resolve();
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
      if (order === "stop") stop.abort();
      else if (order === "suspend" || order === "resume") job.loop[order]();
      else start.resolve(order.startAt - performance.timeOrigin);
    };
    const error = await job.run().then(() => undefined, packError);
    report({ stats: job.stats, ended: true, error });
  };
  scope.postMessage("listening");
}
