// TCP connections as pairs of readable streams. Whoever waits for something reads the capture on,
// so no reader can stall another, and what comes meanwhile for the others is spooled.

import { FormatError, PktkitError } from "../../codecs/base/errors.ts";
import type { FlowListener } from "../../codecs/flows/tracker.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Batches } from "../core/pipeline/stages.ts";
import { MAX_IN_MEMORY, Queue, Spool } from "./spool.ts";
import { Survey } from "./survey.ts";
import type { Flow, FlowEnding, FlowEnds, Gap, TcpStream, TrackingOptions } from "./types.ts";

const DIRECTIONS = ["toServer", "toClient"] as const;
const MAX_GAPS = 1024;
/** The most connections that wait for their turn in the loop. */
const MAX_WAITING_STREAMS = 1 << 18;
/** A file's streams can take no more room than the file, but a live capture has no end. */
const MAX_LIVE_SPOOL = 1 << 30;

const UNREAD =
  "its bytes were dropped, since nobody was reading it when the loop moved on and over " +
  "64 MiB came to wait: start to read it inside the loop";
const TOO_SLOW =
  "its bytes were dropped, since over 1 GiB of a live capture came to wait: read faster, or use a filter";
const LOOP_ENDED = "the loop over the streams has ended: start to read it inside the loop";

/** One direction. */
class Half extends Queue {
  /** How many bytes it has had. */
  size = 0;
  isComplete = false;
  /** Why it takes no more bytes. An error, with its stack, would be too large to keep for each. */
  problem: string | undefined;
  readable: ReadableStream<Uint8Array> | undefined;

  constructor(readonly connection: Connection) {
    super();
  }

  /** Whether a reader has it, or may yet get it in the loop. */
  get isWanted(): boolean {
    return !this.connection.isPassed || this.readable?.locked === true;
  }
}

class Connection {
  readonly halves: readonly Half[] = [new Half(this), new Half(this)];
  readonly gaps: Gap[] = [];
  /** Whether the loop has had it and moved on. */
  isPassed = false;
  flow: Flow | undefined;

  constructor(readonly ends: FlowEnds) {}

  error(problem: string): Error {
    return new PktkitError(`TCP stream ${this.ends.number}: ${problem}`);
  }
}

export class StreamHub implements FlowListener {
  #survey: Survey;
  #steps: AsyncGenerator<void>;
  #spool = new Spool();
  /** By slot. */
  #open = new Map<number, Connection>();
  #waiting: Connection[] = [];
  #nextWaiting = 0;
  /** The directions with bytes in the spool. */
  #holding = new Set<Half>();
  #step: Promise<void> | undefined;
  #isOver = false;
  #failure: unknown;
  /** Once the loop has ended: the directions and summaries for which the capture stays open. */
  #lastWishes: Set<Half | Connection> | undefined;
  #awaited = new Set<Connection>();

  constructor(batches: Batches, options: TrackingOptions, isLive = false) {
    this.#survey = new Survey(options, isLive);
    this.#survey.tracker.listen(this);
    this.#steps = this.#survey.steps(batches);
  }

  async *streams(): AsyncGenerator<TcpStream> {
    try {
      for (let connection; (connection = await this.#next());) {
        try {
          yield this.#streamOf(connection);
        } finally {
          connection.isPassed = true;
        }
      }
    } finally {
      await this.#leave();
    }
  }

  onStart(slot: number): void {
    if (this.#lastWishes || this.#survey.tracker.table.protocolOf(slot) !== IP_TCP) return;
    const connection = new Connection(this.#survey.ends(slot));
    if (connection.ends.clientPort === undefined) return;
    if (this.#waiting.length - this.#nextWaiting === MAX_WAITING_STREAMS) {
      throw new FormatError(
        "over 262,144 TCP streams wait for the loop: read streams without awaiting each in turn, or use a filter",
      );
    }
    this.#open.set(slot, connection);
    this.#waiting.push(connection);
  }

  onData(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void {
    const half = this.#open.get(slot)?.halves[side];
    if (!half) return;
    half.size += end - at;
    if (half.problem) return;
    this.#spool.push(half, new Uint8Array(bytes.subarray(at, end)));
    this.#holding.add(half);
    if (this.#spool.cost > MAX_IN_MEMORY) this.#makeRoom();
  }

  onGap(slot: number, side: number, size: number, isBeforeStart: boolean): void {
    const connection = this.#open.get(slot);
    if (!connection || connection.gaps.length === MAX_GAPS) return;
    const offset = isBeforeStart ? 0 : connection.halves[side].size;
    connection.gaps.push({ direction: DIRECTIONS[side], offset, size });
  }

  onFin(slot: number, side: number): void {
    const half = this.#open.get(slot)?.halves[side];
    if (!half) return;
    half.isComplete = true;
    this.#lastWishes?.delete(half);
  }

  onEnd(slot: number, ending: FlowEnding): void {
    const connection = this.#open.get(slot);
    if (!connection) return;
    connection.flow = this.#survey.flow(slot, ending);
    this.onFin(slot, 0);
    this.onFin(slot, 1);
    this.#open.delete(slot);
    this.#awaited.delete(connection);
    this.#lastWishes?.delete(connection);
  }

  async #next(): Promise<Connection | undefined> {
    await this.#until(() => this.#nextWaiting < this.#waiting.length);
    const connection = this.#waiting[this.#nextWaiting++];
    if (2 * this.#nextWaiting >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#nextWaiting);
      this.#nextWaiting = 0;
    }
    return connection;
  }

  /** Reads on until `isDone` holds or the capture ends. */
  async #until(isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      if (this.#failure !== undefined) throw this.#failure;
      if (this.#isOver) return;
      await (this.#step ??= this.#readOn());
    }
  }

  async #readOn(): Promise<void> {
    try {
      if ((await this.#steps.next()).done) this.#isOver = true;
      await this.#closeIfUnwanted();
    } catch (error) {
      this.#failure = error;
      await this.#steps.return(undefined);
    }
    this.#step = undefined;
  }

  #streamOf(connection: Connection): TcpStream {
    const readable = (side: number): ReadableStream<Uint8Array> => {
      const half = connection.halves[side];
      return half.readable ??= this.#readableOf(half);
    };
    return {
      ...connection.ends,
      get toServer() {
        return readable(0);
      },
      get toClient() {
        return readable(1);
      },
      gaps: connection.gaps,
      flow: async () => {
        if (!connection.flow) this.#awaited.add(connection);
        await this.#until(() => connection.flow !== undefined);
        if (connection.flow) return connection.flow;
        throw connection.error(LOOP_ENDED);
      },
    };
  }

  #readableOf(half: Half): ReadableStream<Uint8Array> {
    let isCancelled = false;
    return new ReadableStream({
      pull: async (controller) => {
        await this.#until(() => !half.isEmpty || half.isComplete || half.problem !== undefined);
        if (isCancelled) return;
        if (half.problem) throw half.connection.error(half.problem);
        if (half.isEmpty) return controller.close();
        controller.enqueue(this.#spool.take(half));
        if (half.isEmpty) this.#holding.delete(half);
      },
      cancel: async () => {
        isCancelled = true;
        this.#drop(half, "it was cancelled");
        await this.#closeIfUnwanted();
      },
    }, { highWaterMark: 0 });
  }

  #drop(half: Half, reason: string): void {
    half.problem ??= reason;
    this.#spool.drop(half);
    this.#holding.delete(half);
    this.#lastWishes?.delete(half);
  }

  /** Drops what nobody reads, and if that is not enough, moves the rest to the file. */
  #makeRoom(): void {
    const spool = this.#spool;
    for (const half of this.#holding) if (!half.isWanted) this.#drop(half, UNREAD);
    if (spool.cost <= MAX_IN_MEMORY / 2) return;
    const isFull = this.#survey.isLive && spool.fileSize > MAX_LIVE_SPOOL;
    for (const half of this.#holding) {
      if (isFull) this.#drop(half, TOO_SLOW);
      else spool.spill(half);
    }
  }

  /** The loop has ended. Streams that are being read go on, and so do whole ones that are in memory. */
  async #leave(): Promise<void> {
    this.#lastWishes = new Set(this.#awaited);
    for (const connection of this.#waiting.splice(0).slice(this.#nextWaiting)) {
      for (const half of connection.halves) this.#drop(half, LOOP_ENDED);
    }
    for (const half of [...this.#open.values()].flatMap(({ halves }) => halves)) {
      if (half.isComplete || half.problem) continue;
      if (half.isWanted) this.#lastWishes.add(half);
      else this.#drop(half, LOOP_ENDED);
    }
    for (const half of this.#holding) {
      if (!half.isWanted && half.runs.length > 0) this.#drop(half, UNREAD);
    }
    await this.#closeIfUnwanted();
  }

  async #closeIfUnwanted(): Promise<void> {
    if (this.#lastWishes?.size !== 0) return;
    this.#isOver = true;
    await this.#steps.return(undefined);
  }
}
