// The workload client: it sends each request when it is due, and times the replies from then.

import type { PlannedRequest } from "../../generators/workload/plan.ts";
import { pathForRank, placeInJob, seedForRank, warnIfLate } from "../core/process/cluster.ts";
import { nextTurn, onAbort, sleep } from "../core/process/event_loop.ts";
import { abortSignal, callback, type Parsed, validate, z } from "../core/values/schema.ts";
import type { Entry, Ledger } from "./ledger.ts";
import { planOf, planSchema, type WorkloadPlan, type WorkloadPlanOptions } from "./options.ts";
import { Peer } from "./peer.ts";
import type { WorkloadResult } from "./result.ts";

/** A workload, and how to run it. */
export interface WorkloadOptions extends WorkloadPlanOptions {
  /** A name for the result, which a report shows. */
  name?: string;
  /** Gives each flow an idle connection, so that none waits behind another. */
  pool?: boolean;
  /** The seconds that a server may take to connect, or stay silent. The default is 10. */
  timeout?: number;
  /** The DSCP of the client's packets, 0 to 63. The server marks the replies. */
  dscp?: number;
  /** Writes the times to this name with `_reqs.out` and `_flows.out`. */
  logPrefix?: string;
  /** Connects at once, and begins the schedule at this time. */
  startAt?: Date;
  /** Ends the run. Open flows then count as failed. */
  signal?: AbortSignal;
  /** Called once all servers are connected. */
  onStart?: (plan: WorkloadPlan) => void;
  /** Called a few times a second with the number of requests sent. */
  onProgress?: (sent: number) => void;
  /** Called with a line of text as soon as a server fails, and for a late start. */
  onWarning?: (message: string) => void;
}

/** A timer may come this late, so the last stretch before a request is spent polling. */
const POLL_MS = 2;
const CHECK_MS = 100, LONGEST_SLEEP_MS = 60_000;
/** A client that is behind still reads replies after this many requests. */
const REQUESTS_PER_TURN = 64;
/** With this many requests open, the next waits. It is still timed from when it was due. */
const MAX_HELD = 1_000_000;

const schema = planSchema.extend({
  name: z.string().min(1).optional(),
  pool: z.boolean().default(false),
  timeout: z.number().positive().max(1e6).default(10),
  dscp: z.int().min(0).max(63).optional(),
  logPrefix: z.string().min(1).optional(),
  startAt: z.date().optional(),
  signal: abortSignal.optional(),
  onStart: callback<WorkloadPlan>().optional(),
  onProgress: callback<number>().optional(),
  onWarning: callback<string>().optional(),
});
type Settings = Parsed<typeof schema>;

class Client implements AsyncDisposable {
  #settings: Settings;
  #ledger: Ledger;
  #peers: Peer[];
  #errors: string[] = [];
  #stopped = new AbortController();
  #checks = setInterval(() => this.#check(), CHECK_MS);
  #checkedAt = 0;
  /** Wakes the schedule, which may be waiting for a request to end. */
  #wake = (): void => {};

  constructor(settings: Settings, ledger: Ledger) {
    this.#settings = settings;
    this.#ledger = ledger;
    const onFailure = (message: string): void => this.#noteFailure(message);
    this.#peers = settings.servers.map((server) => new Peer(server, { ...settings, onFailure }));
  }

  #noteFailure(message: string): void {
    this.#errors.push(message);
    this.#settings.onWarning?.(message);
    if (this.#peers.every((peer) => peer.isDown)) this.#stopped.abort();
  }

  #check(): void {
    // As of the check before: if this process was held up, replies may be waiting unread.
    for (const peer of this.#peers) peer.checkStalls(this.#checkedAt);
    this.#checkedAt = performance.now();
    this.#settings.onProgress?.(this.#ledger.sent);
  }

  async run(plan: WorkloadPlan): Promise<WorkloadResult> {
    const { startAt, signal, requests = 0, pool, loadMbps, seed } = this.#settings;
    using _abort = onAbort(signal, () => {
      this.#stopped.abort();
      for (const peer of this.#peers) peer.close();
    });
    await Promise.all(this.#peers.map((peer) => peer.open()));
    this.#settings.onStart?.(plan);
    warnIfLate(startAt?.getTime(), this.#settings.onWarning);
    const startTime = Math.max(Date.now(), startAt?.getTime() ?? 0);
    const start = performance.now() + Math.max(startTime - Date.now(), 0);
    await this.#waitUntil(start);
    await this.#follow(plan, start);
    await this.#waitForRoom(0);
    const figures = this.#ledger.finish(start), endedEarly = this.#stopped.signal.aborted;
    const interrupted = signal?.aborted ?? false;
    // The flows that a signal cuts off say nothing of the servers.
    const isOpen = interrupted && this.#errors.length === 0;
    return {
      version: 1,
      kind: "workload",
      passed: figures.failedRequests === 0 && !endedEarly,
      ...isOpen && { problem: "it was interrupted before its end" },
      interrupted,
      errors: this.#errors,
      seed,
      pool,
      startedAt: new Date(startTime).toISOString(),
      loadMbps,
      unsentRequests: endedEarly ? Math.max(requests - this.#ledger.sent, 0) : 0,
      queuedFlows: this.#peers.reduce((sum, peer) => sum + peer.queued, 0),
      ...figures,
    };
  }

  async #follow(plan: WorkloadPlan, start: number): Promise<void> {
    const { loadMbps, duration = Infinity, timeout } = this.#settings;
    const isClosedLoop = loadMbps === 0;
    const end = start + 1000 * (isClosedLoop ? duration : duration + timeout);
    for (const request of plan) {
      const due = start + request.seconds * 1000;
      if (this.#ledger.sent % REQUESTS_PER_TURN === REQUESTS_PER_TURN - 1) await nextTurn();
      await this.#waitForRoom(isClosedLoop ? 0 : MAX_HELD);
      await this.#waitUntil(due);
      const now = performance.now();
      if (now > end && !isClosedLoop) {
        this.#noteFailure(`the client fell over ${timeout} s behind its schedule`);
        this.#stopped.abort();
      }
      if (now > end || this.#stopped.signal.aborted) return;
      this.#send(request, isClosedLoop ? now : due, now);
    }
  }

  async #waitUntil(time: number): Promise<void> {
    const { signal } = this.#stopped;
    for (let left; (left = time - performance.now()) > 0 && !signal.aborted;) {
      if (left < POLL_MS + 1) await nextTurn();
      else await sleep(Math.min(Math.floor(left - POLL_MS), LONGEST_SLEEP_MS), signal);
    }
  }

  /** Waits until the ledger holds at most so many requests. */
  async #waitForRoom(most: number): Promise<void> {
    for (this.#ledger.catchUp(); this.#ledger.held > most; this.#ledger.catchUp()) {
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  #send({ flowSize: size, servers }: PlannedRequest, due: number, sentAt: number): void {
    const entry: Entry = { due, sentAt, flowSize: size, ends: [], open: servers.length };
    const firstId = this.#ledger.sent * this.#peers.length;
    this.#ledger.add(entry);
    servers.forEach((server, i) => {
      const settle = (end: number | undefined): void => {
        entry.ends[i] = end;
        if (--entry.open === 0) this.#wake();
      };
      this.#peers[server].send({ id: firstId + i >>> 0, size, settle, next: undefined });
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#checks);
    await Promise.all(this.#peers.map((peer) => peer.close()));
  }
}

/**
 * Asks servers for flows, and times them. It throws if a server cannot be reached at the start.
 * Later failures are counted in the result, and all that finished is kept.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { serveWorkload } from "./server.ts";
 * await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
 * const servers = [{ host: server.host, port: server.port }];
 * const result = await runWorkload({ servers, sizes: [[1000, 1]], loadMbps: 0, requests: 5 });
 * assert.equal(result.bytes, 5000);
 * ```
 */
export async function runWorkload(options: WorkloadOptions): Promise<WorkloadResult> {
  const settings = validate(schema, options), place = placeInJob(), { rank } = place;
  const { name, seed, logPrefix } = settings;
  const plan = await planOf({ ...settings, seed: seedForRank(seed, rank) });
  const { Ledger } = await import("./ledger.ts"); // Only a run should pay for the histograms.
  using ledger = new Ledger(settings.fanouts, logPrefix && pathForRank(logPrefix, rank));
  await using client = new Client(settings, ledger);
  return { ...await client.run(plan), ...name && { name }, ...place };
}
