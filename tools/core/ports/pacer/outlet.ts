// An outlet on a thread that does nothing else. Reading, editing, counting flows and their garbage
// stay on the caller's thread, which works ahead and so holds no packet up.

import { unpackError } from "../../process/error_transfer.ts";
import { sleep, Turns } from "../../process/event_loop.ts";
import type { PlannedFeed } from "../feed.ts";
import { makeRing, RingWriter } from "../ring.ts";
import type { Counts, Outlet, OutletHooks, OutletSettings } from "../../../replay/outlet.ts";
import {
  BELL,
  type Board,
  ELAPSED_MS,
  makeBoard,
  readCounts,
  RESUMED,
  SECONDS,
  STARTED,
  STOPPED,
  SUSPENDED,
} from "./board.ts";
import { type Pacer, startPacer } from "./start.ts";
import type { Report, Task } from "./thread.ts";

/** At a million packets a second, the ring lasts 65 ms; at 10 Gbps, 13 ms. */
const RING_ROWS = 1 << 16, RING_SIZE = 16 << 20;
/** Reading stays no further ahead than this, however few packets it finds. */
const LEAD_MS = 2000;
const TICK_MS = 25, SHORTEST_WAIT_MS = 1, LONGEST_WAIT_MS = 250;

export class PacerOutlet implements Outlet {
  #settings: OutletSettings;
  #hooks: OutletHooks;
  #board: Board;
  #ring = makeRing(RING_ROWS, RING_SIZE);
  #writer = new RingWriter(this.#ring);
  #givenLine: MessagePort | undefined;
  #pacer: Pacer | undefined;
  #openPorts: readonly string[] = [];
  #lastCounts: Counts | undefined;
  /** Aborts when the thread has ended. */
  #over = new AbortController();
  #ended = Promise.withResolvers<void>();
  #failure: { error: unknown } | undefined;

  /** With no `line` to a pacing thread, it starts one of its own. */
  constructor(settings: OutletSettings, hooks: OutletHooks, line?: MessagePort) {
    this.#givenLine = line;
    this.#settings = settings;
    this.#hooks = hooks;
    this.#board = makeBoard(settings.portNames.length);
  }

  get counts(): Counts {
    this.#collect();
    return this.#lastCounts ?? readCounts(this.#board, this.#openPorts);
  }

  get elapsedMs(): number {
    return this.#board.figures[ELAPSED_MS];
  }

  async open(): Promise<number[]> {
    this.#pacer = this.#givenLine ? { line: this.#givenLine } : startPacer();
    const { line, worker } = this.#pacer;
    const task: Task = { settings: this.#settings, ring: this.#ring, board: this.#board };
    const opened = Promise.withResolvers<number[]>();
    const end = (error?: Error): void => {
      if (error) this.#failure = { error };
      this.#over.abort();
      this.#ended.resolve();
      opened.reject(error);
    };
    if (worker) worker.onerror = (event) => (event.preventDefault(), end(new Error(event.message)));
    line.postMessage(task);
    line.onmessage = ({ data }: MessageEvent<Report>) => {
      if (data === "ready") this.#start();
      else if ("linkTypes" in data) opened.resolve(data.linkTypes);
      else if ("warning" in data) this.#stopIfThrown(() => this.#hooks.onWarning?.(data.warning));
      else {
        this.#lastCounts = data.counts;
        end(data.error && unpackError(data.error));
      }
    };
    const linkTypes = await opened.promise;
    this.#openPorts = this.#settings.portNames;
    return linkTypes;
  }

  async #start(): Promise<void> {
    await this.#stopIfThrown(async () => {
      const start = await this.#hooks.onReady?.();
      if (start !== undefined) this.#board.start[0] = performance.timeOrigin + start;
    });
    this.#order(STARTED);
  }

  /** Hooks are called from messages and timers, where nothing else would catch their errors. */
  async #stopIfThrown(hook: () => unknown): Promise<void> {
    try {
      await hook();
    } catch (error) {
      this.#failure ??= { error };
      this.#order(STOPPED);
    }
  }

  async run(feed: PlannedFeed): Promise<void> {
    const { signal, onTick } = this.#hooks, stop = (): void => this.#order(STOPPED);
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    const tick = (): unknown => this.#board.figures[SECONDS] > 0 && onTick!();
    const ticker = onTick && setInterval(() => this.#stopIfThrown(tick), TICK_MS);
    // The packets before a fault are still sent.
    this.#fill(feed).catch((error) => {
      this.#failure ??= { error };
      this.#writer.end();
    });
    await this.#ended.promise;
    clearInterval(ticker);
    signal?.removeEventListener("abort", stop);
    this.#collect();
    await feed.close();
    if (this.#failure) throw this.#failure.error;
  }

  /** Reads no further than the limit and the duration need, as a fault beyond them is none. */
  async #fill(feed: PlannedFeed): Promise<void> {
    const { limit = Infinity, durationMs = Infinity } = this.#settings;
    const writer = this.#writer, { signal } = this.#over, turns = new Turns();
    const wait = (ms: number): Promise<void> => sleep(ms, signal).then(() => turns.rested());
    for (let written = 0; !signal.aborted;) {
      this.#collect();
      const count = writer.put(feed);
      feed.advance(count);
      written += count;
      if (feed.next < feed.batch.count) {
        await wait(Math.min(Math.max(writer.quarterMs, SHORTEST_WAIT_MS), LONGEST_WAIT_MS));
      } else if (feed.plannedMs >= durationMs) return;
      // The limit counts packets that left, so one that fails must be made up for.
      else if (written - writer.failed >= limit) await wait(TICK_MS);
      else if (feed.plannedMs > this.elapsedMs + LEAD_MS) await wait(LONGEST_WAIT_MS);
      else if (turns.due(performance.now())) await turns.take();
      else if (!await feed.load()) return writer.end();
    }
  }

  #collect(): void {
    this.#writer.collect(this.#hooks.afterSend ?? (() => {}));
  }

  suspend(): void {
    this.#order(SUSPENDED);
  }

  resume(): void {
    Atomics.store(this.#board.orders, SUSPENDED, 0);
    this.#order(RESUMED);
  }

  #order(word: number): void {
    const { orders } = this.#board;
    Atomics.store(orders, word, 1);
    Atomics.notify(orders, word);
    Atomics.add(orders, BELL, 1);
    Atomics.notify(orders, BELL);
  }

  /** The thread is asked to stop first, so that it closes its ports. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#pacer) return;
    this.#hooks = {};
    this.#order(STOPPED);
    await this.#ended.promise;
    this.#pacer.line.close();
    this.#pacer.worker?.terminate();
  }
}
