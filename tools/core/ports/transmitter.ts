// Sends the packets of one or more lanes, each at its time: sleep first, spin last.

import { CatchUp } from "./catch_up.ts";
import { type Clock, type Moment, systemClock } from "./clock.ts";
import type { Lane, LaneCounts } from "./lane.ts";
import { type PortStats, RETRY_PAUSE_MS } from "./port.ts";

/** Waits longer than this go through the event loop, and end this early. */
const TIMER_MARGIN_MS = 3;
/** Waits longer than this block the thread, and end this early. */
const SPIN_MS = 0.2;
/** No wait is longer, so that an abort is seen soon. */
const TICK_MS = 25;
/** Nor longer than this, while something else may need the thread. */
const SHARED_WAIT_MS = 1;
/** The start waits this long for the next lane to have packets, and then goes without the rest. */
const START_PATIENCE_MS = 1000;
/** A turn of the event loop fits in a wait of this length. */
const TURN_COST_MS = 0.05;
/** With no such wait to use, a turn is put off for at most this long. */
const TURN_DELAY_MS = 10;
/** The process was stopped, if the clock jumps this far. */
const STOPPED_MS = 100;
/** The signal that ends a stop is then waited for: this share of the jump, and this long at most. */
const HOLD_SHARE = 1 / 4, LONGEST_HOLD_MS = 250;

export interface Counts {
  ports: PortStats[];
  bytes: bigint;
  seconds: number;
  /** Once the sending has ended. */
  lanes?: LaneCounts[];
}

export interface TransmitterOptions {
  signal?: AbortSignal;
  /** Called when the lanes have their first packets. It may give the start, on the clock. */
  onReady?: () => Promise<number | void> | number | void;
  /** False never spins, which spares the processor and costs tens of microseconds. */
  spin?: boolean;
  /** True waits without the event loop, on a thread that has nothing else to do. */
  ownsThread?: boolean;
  clock?: Clock;
  /** Work for between sends, which must be short. It returns true if more is waiting. */
  between?: (elapsedMs: number, justSent: number) => boolean;
  /** Called at each multiple of `tickMs`, for progress and statistics. */
  onTick?: (at: Readonly<Moment>) => void;
  tickMs?: number;
}

export class Transmitter {
  /** The time of the first packet, on the clock. */
  startedAt = NaN;
  #lanes: readonly Lane[] = [];
  #options: TransmitterOptions;
  #clock: Clock;
  /** The schedules' zero on the clock. It moves when the sender is suspended. */
  #origin = NaN;
  #endedAt: number | undefined;
  #suspendedAt: number | undefined;
  #startIsOpen = false;
  #forgiveLateness = false;
  #lastLook = 0;
  #holdUntil = -Infinity;
  #nextTick = 0;
  #rotation = 0;
  /** What {@link Transmitter.#earliest} saw of the lanes that have no packet at hand. */
  #someEmpty = false;
  #someLoading = false;
  /** A lane at top speed is always due, so loading takes turns with sending. */
  #loadIsOwed = false;
  #moment: Moment & { until: number } = { now: NaN, elapsed: NaN, until: NaN };
  #catchUp = new CatchUp();
  #catchesUp: boolean;
  #failure: { error: unknown } | undefined;
  #wake = (): void => {};

  constructor(options: TransmitterOptions = {}) {
    this.#options = options;
    this.#clock = options.clock ?? systemClock();
    // These two hold up packet after packet, and a lag would only grow.
    this.#catchesUp = options.spin !== false && !options.between;
  }

  /** Milliseconds on the schedules' time line. */
  get elapsedMs(): number {
    return this.#clock.now() - this.#origin || 0;
  }

  /** From the first packet until now, or until the end. They are also there after a throw. */
  get counts(): Counts {
    const lanes = this.#lanes;
    const ports = new Set(lanes.flatMap((lane) => lane.ports));
    return {
      ports: Array.from(ports, ({ stats }) => stats),
      bytes: lanes.reduce((sum, { bytes }) => sum + bytes, 0n),
      seconds: ((this.#endedAt ?? this.#clock.now()) - this.startedAt) / 1000 || 0,
      lanes: lanes.map(({ counts }) => counts),
    };
  }

  suspend(): void {
    this.#suspendedAt ??= this.#clock.now();
  }

  /** Goes on at the same pace, also after the whole process was stopped. */
  resume(): void {
    if (this.#suspendedAt === undefined) this.#forgiveLateness = true;
    else this.#origin += this.#clock.now() - this.#suspendedAt;
    this.#suspendedAt = undefined;
    this.#lastLook = this.#clock.now();
    this.#holdUntil = -Infinity;
  }

  /** Sends until the lanes end or the signal aborts, and then closes their feeds. */
  async run(lanes: readonly Lane[]): Promise<void> {
    const { between, onReady } = this.#options;
    this.#lanes = lanes;
    const heartbeat = setInterval(() => this.#wake(), between ? SHARED_WAIT_MS : TICK_MS);
    try {
      await this.#loadFirst();
      const start = await onReady?.();
      this.#startIsOpen = start === undefined;
      this.#startFrom(start ?? this.#clock.now());
      this.#lastLook = this.#clock.now();
      for (let wait; (wait = this.#work());) await wait;
      for (const lane of lanes) this.#drain(lane);
      const lastEnd = this.#origin + Math.max(0, ...lanes.map(({ endMs }) => endMs));
      this.#endedAt = Math.max(this.#stopped ? this.#clock.now() : lastEnd, this.startedAt);
    } finally {
      clearInterval(heartbeat);
      await Promise.all(lanes.map((lane) => lane.close()));
    }
    if (this.#failure) throw this.#failure.error;
  }

  #startFrom(time: number): void {
    this.#origin = time;
    this.startedAt = time;
  }

  get #stopped(): boolean {
    return this.#failure !== undefined || this.#options.signal?.aborted === true;
  }

  #drain(lane: Lane): void {
    for (const port of lane.ports) {
      port.drain(this.#clock, this.#stopped ? TICK_MS : undefined);
      lane.countAsFailed(port);
    }
  }

  /** Packets that found the driver busy must not wait for the next one. True if there were any. */
  #flushBacklogs(): boolean {
    let found = false;
    for (let n = 0; n < this.#lanes.length; n++) {
      const { ports } = this.#lanes[n];
      for (let side = 0; side < ports.length; side++) {
        if (!ports[side].sender.needsFlush) continue;
        ports[side].sender.flush();
        found = true;
      }
    }
    return found;
  }

  async #loadFirst(): Promise<void> {
    const clock = this.#clock;
    const countStarting = (): number => this.#lanes.filter(({ isStarting }) => isStarting).length;
    const needsNoLane = this.#lanes.every(({ keepsRunTime }) => keepsRunTime);
    let giveUpAt = needsNoLane ? clock.now() + START_PATIENCE_MS : Infinity;
    for (let starting = countStarting(); starting > 0 && !this.#stopped;) {
      await this.#load(false);
      if (clock.turns.due(clock.now())) await clock.turns.take();
      const before = starting;
      starting = countStarting();
      if (starting < before) giveUpAt = clock.now() + START_PATIENCE_MS;
      if (clock.now() >= giveUpAt) break;
    }
    for (const lane of this.#lanes) lane.isLate = lane.isStarting;
  }

  /** Resolves when a lane has loaded, or at the next heartbeat; in a hurry, without waiting for input. */
  async #load(hurry: boolean): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#wake = resolve;
    this.#loadIsOwed = false;
    for (const lane of this.#lanes) {
      if (lane.state !== "empty") continue;
      lane.load().catch((error) => this.#failure ??= { error }).then(() => this.#wake());
    }
    // On a thread of its own, the feeds are rings, which never wait for the event loop.
    const turn = hurry && !this.#options.ownsThread ? setImmediate(resolve) : undefined;
    await promise;
    if (turn) clearImmediate(turn);
  }

  /** Sends until it must wait for something, which it returns; or until the end. */
  #work(): Promise<void> | undefined {
    const clock = this.#clock;
    const moment = this.#moment;
    const { between, ownsThread, onTick, tickMs = TICK_MS } = this.#options;
    if (this.#stopped) return undefined;
    if (this.#suspendedAt !== undefined) return clock.sleep(TICK_MS);
    for (;;) {
      clock.read(moment);
      const { now } = moment;
      const away = now - this.#lastLook;
      this.#lastLook = now;
      if (away > STOPPED_MS) this.#holdUntil = now + Math.min(away * HOLD_SHARE, LONGEST_HOLD_MS);
      const elapsed = now - this.#origin - this.#catchUp.lagMs;
      moment.elapsed = elapsed;
      const lane = this.#earliest();
      if (lane === undefined && !this.#someEmpty && !this.#someLoading) return undefined;
      // If the process was stopped, the signal that ends that must be seen before any catching up.
      if (now < this.#holdUntil && lane?.paced) return clock.sleep(TICK_MS);
      const slack = lane === undefined ? 0 : Math.min(lane.dueMs, lane.deadlineMs) - elapsed;
      // Chores wait for a gap, so that they make no packet late.
      const choreTime = slack > TURN_COST_MS ? now : now - TURN_DELAY_MS;
      if (onTick !== undefined && choreTime >= this.#nextTick) {
        this.#nextTick = now + tickMs - (now - this.startedAt) % tickMs;
        onTick(moment);
        continue;
      }
      if (clock.turns.due(this.#someLoading ? now : choreTime)) return clock.turns.take();
      if (lane === undefined) return this.#load(between?.(elapsed, 0) ?? false);
      if (this.#someEmpty && (slack > 0 || this.#loadIsOwed)) return this.#load(true);
      if (this.#forgiveLateness) {
        this.#forgiveLateness = false;
        if (lane.paced && slack < 0) this.#origin -= slack;
      } else if (slack <= 0) {
        const before = lane.sent;
        this.#send(lane);
        between?.(elapsed, lane.sent - before);
      } else if (!between?.(elapsed, 0)) {
        if (slack > SPIN_MS && this.#flushBacklogs()) {
          clock.block(RETRY_PAUSE_MS);
          continue;
        }
        const longest = between || this.#someLoading ? SHARED_WAIT_MS : TICK_MS;
        if (!ownsThread && slack > TIMER_MARGIN_MS + 1) {
          return clock.sleep(Math.min(slack - TIMER_MARGIN_MS, longest));
        }
        moment.until = now + Math.min(slack, TICK_MS);
        this.#wait();
      }
    }
  }

  #send(lane: Lane): void {
    const moment = this.#moment;
    // Code that runs for the first time is slow, so an open start is fixed by the first packet.
    const opening = this.#startIsOpen && lane.paced, { dueMs } = lane;
    if (opening) moment.elapsed = dueMs;
    else if (lane.paced && this.#catchesUp) this.#catchUp.step(moment, lane);
    if (!lane.sendDue(moment, this.#clock)) this.#clock.block(RETRY_PAUSE_MS);
    if (opening) this.#startFrom(lane.tried.now - dueMs);
    this.#startIsOpen = false;
    this.#loadIsOwed = true;
    lane.endMs = lane.tried.now - this.#origin;
  }

  /** Of the lanes that have a packet at hand, the one that is due first. */
  #earliest(): Lane | undefined {
    const lanes = this.#lanes;
    const { elapsed } = this.#moment;
    let best: Lane | undefined, bestDue = Infinity;
    this.#someEmpty = false;
    this.#someLoading = false;
    for (let n = 0; n < lanes.length; n++) {
      const lane = lanes[(n + this.#rotation) % lanes.length];
      if (lane.state !== "done" && elapsed >= lane.deadlineMs) lane.expire();
      this.#someEmpty ||= lane.state === "empty";
      this.#someLoading ||= lane.state === "loading";
      if (lane.state !== "ready") continue;
      if (lane.isLate) lane.startAt(this.#moment);
      // A lane at top speed takes the time that the others leave.
      const due = Math.min(
        lane.paced ? lane.dueMs : Math.max(lane.dueMs, elapsed),
        lane.deadlineMs,
      );
      if (best !== undefined && due >= bestDue) continue;
      best = lane;
      bestDue = due;
    }
    this.#rotation = (this.#rotation + 1) % lanes.length | 0;
    return best;
  }

  /** Comes back at the moment's `until` or before. */
  #wait(): void {
    const moment = this.#moment, spins = this.#options.spin !== false;
    if (spins && moment.until - moment.now <= 1.5 * SPIN_MS) return this.#clock.spin(moment);
    if (spins) moment.until -= SPIN_MS;
    this.#clock.doze(moment);
  }
}
