// Sends lanes from a thread that does nothing else. Reading, editing, counting, verifying and their
// garbage stay on the caller's thread, which works ahead and so holds no packet up.

import { unpackError } from "../../process/error_transfer.ts";
import { onAbort } from "../../process/event_loop.ts";
import type { PlannedFeed } from "../feed.ts";
import type { LanePlan } from "../lane_plan.ts";
import type { Counts, TransmitterOptions } from "../transmitter.ts";
import * as board from "./board.ts";
import { Pump } from "./pump.ts";
import { makeRing } from "./ring.ts";
import type { Pacer } from "./start.ts";

/** At a million packets a second, the ring lasts 65 ms; at 10 Gbps, 13 ms. */
const RING_ROWS = 1 << 16, RING_SIZE = 16 << 20;
/** Several lanes each get a smaller ring, down to this share. */
const LEAST_SHARE = 1 / 4;
const TICK_MS = 25;

/** So many lanes can have a ring each. */
export const MOST_THREAD_LANES = 16;

export interface PacerHooks extends Pick<TransmitterOptions, "signal" | "onReady"> {
  /** Called many times a second while packets are sent. */
  onTick?: () => void;
  onWarning?: (message: string) => void;
}

export class PacerOutlet implements AsyncDisposable {
  #pacer: Pacer;
  #plans: readonly LanePlan<PlannedFeed>[];
  #hooks: PacerHooks;
  #task: board.Task;
  #pumps: Pump[];
  #lastCounts: Counts | undefined;
  #ended: Promise<void> = Promise.resolve();
  #failure: { error: unknown } | undefined;

  constructor(
    pacer: Pacer,
    settings: board.ThreadSettings,
    plans: readonly LanePlan<PlannedFeed>[],
    hooks: PacerHooks,
  ) {
    const share = Math.max(LEAST_SHARE, 2 ** -Math.ceil(Math.log2(plans.length)));
    const lanes = plans.map((plan) => {
      const { feed, ports, limit, durationMs, runLimit, timed, keepsRunTime, signing } = plan;
      const ring = makeRing(RING_ROWS * share, RING_SIZE * share, feed.paced);
      return { ports, limit, durationMs, runLimit, timed, keepsRunTime, signing, ring };
    });
    this.#pacer = pacer;
    this.#plans = plans;
    this.#hooks = hooks;
    this.#task = { settings, lanes, board: board.makeBoard(settings.portNames.length) };
    this.#pumps = plans.map((plan, n) => new Pump(plan, lanes[n].ring));
  }

  get counts(): Counts {
    this.#collect();
    return this.#lastCounts ?? board.readCounts(this.#task.board, this.#task.settings.portNames);
  }

  get elapsedMs(): number {
    return this.#task.board.figures[board.ELAPSED_MS];
  }

  /** From now on, packets count as sent only when the function that this gives is called. */
  collectOnDemand(): (until: number) => void {
    for (const pump of this.#pumps) pump.collectsOnDemand = true;
    return (until) => {
      for (const pump of this.#pumps) pump.collect(until);
    };
  }

  #collect(): void {
    for (const pump of this.#pumps) if (!pump.collectsOnDemand) pump.collect();
  }

  async run(): Promise<void> {
    const { signal, onTick } = this.#hooks;
    using _abort = onAbort(signal, () => this.#order(board.STOPPED));
    const tick = (): unknown => this.#task.board.figures[board.SECONDS] > 0 && onTick!();
    const ticker = onTick && setInterval(() => this.#stopIfThrown(tick), TICK_MS);
    this.#ended = this.#followThread();
    for (const pump of this.#pumps) {
      pump.run(() => this.elapsedMs).catch((error) => this.#inputFailed(error));
    }
    await this.#ended;
    clearInterval(ticker);
    for (const pump of this.#pumps) pump.stop();
    this.#collect();
    await Promise.all(this.#plans.map(({ feed }) => feed.close()));
    if (this.#failure) throw this.#failure.error;
  }

  /** A lone lane still sends the packets before the fault. Beside others, it would leave them running. */
  #inputFailed(error: unknown): void {
    this.#failure ??= { error };
    if (this.#plans.length > 1) this.#order(board.STOPPED);
  }

  /** Gives the thread its task, and resolves when it has ended. */
  #followThread(): Promise<void> {
    const { line, worker } = this.#pacer;
    const { promise, resolve } = Promise.withResolvers<void>();
    const end = (error?: Error): void => {
      if (error) this.#failure = { error };
      resolve();
    };
    worker?.addEventListener("error", (event) => {
      event.preventDefault();
      end(new Error(event.message));
    });
    line.postMessage(this.#task);
    line.onmessage = ({ data }: MessageEvent<board.Report>) => {
      if (data === "ready") this.#start();
      else if ("warning" in data) this.#stopIfThrown(() => this.#hooks.onWarning?.(data.warning));
      else {
        this.#lastCounts = data.counts;
        end(data.error && unpackError(data.error));
      }
    };
    return promise;
  }

  async #start(): Promise<void> {
    await this.#stopIfThrown(async () => {
      const start = await this.#hooks.onReady?.();
      if (start !== undefined) this.#task.board.start[0] = performance.timeOrigin + start;
    });
    this.#order(board.STARTED);
  }

  /** Hooks are called from messages and timers, where nothing else would catch their errors. */
  async #stopIfThrown(hook: () => unknown): Promise<void> {
    try {
      await hook();
    } catch (error) {
      this.#failure ??= { error };
      this.#order(board.STOPPED);
    }
  }

  suspend(): void {
    this.#order(board.SUSPENDED);
  }

  resume(): void {
    Atomics.store(this.#task.board.orders, board.SUSPENDED, 0);
    this.#order(board.RESUMED);
  }

  #order(word: number): void {
    const { orders } = this.#task.board;
    Atomics.store(orders, word, 1);
    Atomics.notify(orders, word);
    Atomics.add(orders, board.BELL, 1);
    Atomics.notify(orders, board.BELL);
  }

  /** The thread is asked to stop first, so that it closes its ports. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.#hooks = {};
    this.#order(board.STOPPED);
    await this.#ended;
    this.#pacer.line.close();
    this.#pacer.worker?.terminate();
  }
}
