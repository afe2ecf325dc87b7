// The client's books: requests enter as they are sent, and are counted and logged in that order.

import type { Fanout } from "../../generators/workload/plan.ts";
import { Histogram } from "../core/values/histogram.ts";
import type { ByteOutput } from "../core/files/byte_streams.ts";
import { openOutput } from "../core/files/output.ts";
import type { WorkloadResult } from "./result.ts";

const SIZE_CLASSES = [["small", 0], ["medium", 100 << 10], ["large", 10 << 20]] as const;
const LOG_BUFFER_SIZE = 16 << 10;
const NANOS_PER_MS = 1e6;

/** A request that was sent. Times are on the performance clock. */
export interface Entry {
  due: number;
  sentAt: number;
  flowSize: number;
  /** When each flow ended; `undefined` for one that failed. */
  ends: (number | undefined)[];
  /** How many flows have neither ended nor failed. */
  open: number;
  next?: Entry;
}

/** The times of requests or of flows: all, by size, and as lines of a log. */
class Times {
  readonly all = new Histogram();
  readonly bySize = SIZE_CLASSES.map(() => new Histogram());
  failed = 0;
  #lines = "";

  constructor(readonly log: ByteOutput | undefined) {}

  record(size: number, nanos: number): void {
    this.all.record(nanos);
    this.bySize[SIZE_CLASSES.findLastIndex(([, minSize]) => size >= minSize)].record(nanos);
    if (!this.log) return;
    this.#lines += `Size:${size}, Duration(usec):${Math.floor(nanos / 1000)}\n`;
    if (this.#lines.length > LOG_BUFFER_SIZE) this.flush();
  }

  flush(): void {
    this.log?.write(new TextEncoder().encode(this.#lines));
    this.#lines = "";
  }
}

type Figures = Omit<
  WorkloadResult,
  | "version"
  | "kind"
  | "passed"
  | "interrupted"
  | "errors"
  | "seed"
  | "pool"
  | "startedAt"
  | "loadMbps"
  | "unsentRequests"
  | "queuedFlows"
>;

const megabits = (bytes: number, ms: number): number => ms > 0 ? bytes * 8 / ms / 1000 : 0;

/** Without `finish`, the logs of an earlier run stay as they were. */
export class Ledger implements Disposable {
  /** Requests that have entered, and how many of them are not yet counted. */
  sent = 0;
  held = 0;
  #logs: ByteOutput[];
  #opened: DisposableStack;
  #requests: Times;
  #flows: Times;
  #byFanout: Map<number, Histogram>;
  #lateness = new Histogram();
  #oldest: Entry | undefined;
  #newest: Entry | undefined;
  #askedBytes = 0;
  #bytes = 0;
  #firstStart = Infinity;
  #lastEnd = 0;

  constructor(fanouts: readonly Fanout[], logPrefix: string | undefined) {
    using opened = new DisposableStack();
    const kinds = logPrefix === undefined ? [] : ["reqs", "flows"];
    this.#logs = kinds.map((kind) => opened.use(openOutput(`${logPrefix}_${kind}.out`)));
    this.#opened = opened.move();
    this.#requests = new Times(this.#logs[0]);
    this.#flows = new Times(this.#logs[1]);
    const distinct = new Set(fanouts.map(({ fanout }) => fanout));
    this.#byFanout = new Map([...distinct].map((fanout) => [fanout, new Histogram()]));
  }

  add(entry: Entry): void {
    if (this.#oldest) this.#newest!.next = entry;
    else this.#oldest = entry;
    this.#newest = entry;
    this.sent++;
    this.held++;
  }

  /** Counts the oldest requests, as far as they are over. */
  catchUp(): void {
    for (; this.#oldest?.open === 0; this.#oldest = this.#oldest.next, this.held--) {
      this.#count(this.#oldest);
    }
  }

  #count({ due, sentAt, flowSize, ends }: Entry): void {
    const size = flowSize * ends.length;
    let slowest = 0;
    for (const end of ends) {
      if (end === undefined) {
        this.#flows.failed++;
        continue;
      }
      const nanos = Math.round((end - due) * NANOS_PER_MS);
      this.#flows.record(flowSize, nanos);
      this.#bytes += flowSize;
      this.#lastEnd = Math.max(this.#lastEnd, end);
      slowest = Math.max(slowest, nanos);
    }
    this.#askedBytes += size;
    this.#firstStart = Math.min(this.#firstStart, due);
    this.#lateness.record((sentAt - due) * NANOS_PER_MS);
    if (ends.includes(undefined)) this.#requests.failed++;
    else {
      this.#requests.record(size, slowest);
      this.#byFanout.get(ends.length)!.record(slowest);
    }
  }

  /** Puts the logs in place, and gives the figures of a schedule that began at `start`. */
  finish(start: number): Figures {
    this.catchUp();
    const requests = this.#requests, flows = this.#flows;
    for (const times of [requests, flows]) times.flush();
    for (const log of this.#logs) log.commit();
    const span = Math.max(this.#lastEnd - this.#firstStart, 0), last = this.#newest;
    return {
      seconds: span / 1000,
      bytes: this.#bytes,
      throughputMbps: megabits(this.#bytes, span),
      scheduledMbps: last ? megabits(this.#askedBytes, last.due - start) : 0,
      offeredMbps: last ? megabits(this.#askedBytes, last.sentAt - start) : 0,
      failedRequests: requests.failed,
      failedFlows: flows.failed,
      lateness: this.#lateness.summary(),
      requests: requests.all.summary(),
      flows: flows.all.summary(),
      sizeClasses: SIZE_CLASSES.map(([name, minSize], i) => ({
        name,
        minSize,
        requests: requests.bySize[i].summary(),
        flows: flows.bySize[i].summary(),
      })),
      fanouts: [...this.#byFanout].map(([fanout, times]) => ({
        fanout,
        requests: times.summary(),
      })),
    };
  }

  [Symbol.dispose](): void {
    this.#opened.dispose();
  }
}
