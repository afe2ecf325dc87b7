// The one loop for everything that touches ports: lanes that send, and handlers for what arrives.

import type { Capture } from "../../../ffi/capture.ts";
import type { Sender } from "../../../ffi/sender.ts";
import { WallClock } from "../../../ffi/wall_clock.ts";
import { type CaptureEnd, EndingCapture } from "../pipeline/drain.ts";
import { systemClock } from "./clock.ts";
import type { PlannedFeed } from "./feed.ts";
import { Lane } from "./lane.ts";
import { laneOf, type LanePlan, type SentHook } from "./lane_plan.ts";
import { type Actor, type Condition, type Handler, Listener, type LoopPort } from "./listener.ts";
import { type PacerHooks, PacerOutlet } from "./pacer/outlet.ts";
import { canStartPacer, type Pacer, startPacer } from "./pacer/start.ts";
import { Port, sumPortStats } from "./port.ts";
import { ReplyQueue } from "./replies.ts";
import { openSender, type SenderOptions } from "./senders.ts";
import { type SendStats, sendStats } from "./stats.ts";
import { type Counts, Transmitter } from "./transmitter.ts";

export interface LoopOptions extends SenderOptions, Pick<PacerHooks, "signal" | "onWarning"> {
  /** The lanes would gain by a thread of their own. They get one where it can start. */
  wantsThread?: boolean;
  /** The line to a pacing thread that another thread has started. */
  pacerLine?: MessagePort;
  /** There are no lanes, and the handlers may reply so much that other threads should send it. */
  repliesOnThreads?: boolean;
  /** For AF_XDP. */
  queue?: number;
  /** False never spins, which spares the processor and costs tens of microseconds. */
  spin?: boolean;
  /** No more replies than this are sent. */
  replyLimit?: number;
  onReplied?: SentHook;
}

export interface RunHooks extends Pick<PacerHooks, "onReady" | "onTick"> {
  /** Once the lanes have ended, the handlers are served for as long as this holds. */
  listenWhile?: Condition;
}

/** Between two sends, a read takes twice what was sent, and is too short to delay the next send. */
const LONGEST_READ = 128, IDLE_READ = 16;
/** The kernel hands packets over by the block, so looking more often finds nothing. */
const READ_EVERY_MS = 0.1;
/** While lanes send, the listener frees their room and finds their end this often. */
const SENDING_IDLE_MS = 2;
const REPLY_PATIENCE_MS = 100;

export class PortLoop implements Disposable {
  readonly ports: LoopPort[] = [];
  readonly replies: ReplyQueue = new ReplyQueue((index) => this.#senders[index] !== undefined);
  #options: LoopOptions;
  #resources = new DisposableStack();
  /** By the index of their ports. */
  #senders: Port[] = [];
  #replyLane: Lane;
  #listener: Listener | undefined;
  /** What sends the lanes: on this thread, or on the pacing thread. */
  #outlet: Transmitter | PacerOutlet | undefined;
  #ending: EndingCapture[] = [];
  #usesThread: boolean;
  /** It starts while the ports and inputs are opened. */
  #nextPacer: Pacer | undefined;
  #clock: WallClock | undefined;
  #suspended = false;

  constructor(options: LoopOptions) {
    const { wantsThread, pacerLine, netmap, replyLimit: limit, onReplied } = options;
    this.#options = options;
    if (options.sender && (options.xdp || netmap)) {
      options.onWarning?.("`sender` does nothing with `xdp` or `netmap`");
    }
    // A netmap port cannot be open on two threads.
    this.#usesThread = !netmap && Boolean(pacerLine ?? (wantsThread && canStartPacer()));
    if (this.#usesThread) this.#nextPacer = pacerLine ? { line: pacerLine } : startPacer();
    this.#resources.defer(() => this.#nextPacer?.worker?.terminate());
    this.#replyLane = new Lane({
      feed: this.replies,
      ports: this.#senders,
      limit,
      afterSend: onReplied && ((batch, from, to) => onReplied(batch, from, to, 0)),
    });
  }

  /** The clock of the captures' timestamps. It needs native code, so it is made on first use. */
  get clock(): WallClock {
    return this.#clock ??= new WallClock();
  }

  /** The port of this name, which is added if it is new. */
  port(name: string): LoopPort {
    const known = this.ports.find((port) => port.name === name);
    if (known) return known;
    const port = { name, index: this.ports.length, handlers: [], heardUntil: 0 };
    this.ports.push(port);
    return port;
  }

  /** Opens a port for sending, or takes over the sender that is given for it. */
  async sendOn(name: string, given?: Sender): Promise<Port> {
    const port = this.port(name);
    if (port.sender) return port.sender;
    const { queue, xdp, onWarning } = this.#options;
    // An AF_XDP queue takes one socket, and that is for the thread that sends the lanes.
    const options = { ...this.#options, xdp: xdp && !this.#usesThread };
    const sender = given ?? await openSender(name, options, queue);
    port.sender = this.#resources.use(new Port(sender, onWarning));
    this.#senders[port.index] = port.sender;
    return port.sender;
  }

  /** Takes over a capture for a port. */
  listenOn(name: string, capture: Capture & Disposable): LoopPort {
    const port = this.port(name);
    port.capture = this.#resources.use(capture);
    this.#listener = undefined;
    return port;
  }

  /** The same, for a handler that gets all that comes before `end`. */
  listenUntil(end: CaptureEnd, name: string, source: Capture & Disposable, handler: Handler): void {
    const capture = new EndingCapture(source, end, this.clock);
    this.#ending.push(capture);
    this.listenOn(name, capture).handlers.push(handler);
  }

  /** Whether packets from before that end have yet to be handled, or replies to leave. */
  get isUnfinished(): boolean {
    return this.replies.size > 0 || this.#ending.some(({ finished }) => !finished);
  }

  get #listening(): Listener | undefined {
    if (!this.ports.some(({ capture }) => capture)) return undefined;
    return this.#listener ??= new Listener(this.ports, this.replies, this.#replyLane, this.clock);
  }

  /** Set it once the captures are open. */
  set actor(actor: Actor | undefined) {
    this.#listening!.actor = actor;
  }

  /** Of the last run's lanes, and of all replies. */
  get counts(): Counts {
    const sent = this.#outlet?.counts ?? { ports: [], bytes: 0n, seconds: 0 };
    const onThread = this.#usesThread ? sent.ports : [];
    const ports = this.#senders.filter(Boolean).map(({ stats }) =>
      sumPortStats([stats, ...onThread.filter(({ name }) => name === stats.name)])
    );
    return { ...sent, ports, bytes: sent.bytes + this.#replyLane.bytes };
  }

  /** By default over the time that the lanes took. */
  stats(seconds?: number): SendStats {
    const { counts } = this;
    const interrupted = this.#options.signal?.aborted ?? false;
    return sendStats(counts.ports, counts.bytes, seconds ?? counts.seconds, interrupted);
  }

  get captureDrops(): number {
    return this.ports.reduce((sum, { capture }) => sum + (capture?.counts().dropped ?? 0), 0);
  }

  /** The time on the lanes' schedules. */
  get elapsedMs(): number {
    return this.#outlet?.elapsedMs ?? 0;
  }

  get hasReachedReplyLimit(): boolean {
    return this.#replyLane.state === "done";
  }

  /** Sends the lanes, and serves the handlers meanwhile. */
  async run(plans: readonly LanePlan<PlannedFeed>[], hooks: RunHooks = {}): Promise<void> {
    if (this.#usesThread) await this.#runOnThread(plans, hooks);
    else await this.#runHere(plans, hooks);
  }

  #clockFor(plans: readonly LanePlan[]): WallClock | undefined {
    return plans.some(({ timed, signing }) => timed || signing) ? this.clock : undefined;
  }

  async #runHere(plans: readonly LanePlan[], hooks: RunHooks): Promise<void> {
    const listener = this.#listening;
    const lanes = plans.map((plan) => laneOf(plan, this.#senders, this.#clockFor(plans)));
    let nextRead = 0;
    const between = (elapsedMs: number, justSent: number): boolean => {
      if (elapsedMs < nextRead) return false;
      const more = listener!.serve(Math.min(LONGEST_READ, IDLE_READ + 2 * justSent));
      if (!more) nextRead = elapsedMs + READ_EVERY_MS;
      return more;
    };
    const onTick = (): void => {
      listener?.watchLinks();
      hooks.onTick?.();
    };
    const { signal, spin } = this.#options;
    const options = { ...hooks, signal, spin, onTick, between: listener && between };
    this.#outlet = new Transmitter(options);
    if (this.#suspended) this.#outlet.suspend();
    await this.#outlet.run(lanes);
    if (hooks.listenWhile) await this.listen(hooks.listenWhile, SENDING_IDLE_MS);
  }

  async #runOnThread(plans: readonly LanePlan<PlannedFeed>[], hooks: RunHooks): Promise<void> {
    const { sender, xdp, xdpBatchSize, queue, spin, signal, onWarning } = this.#options;
    const portNames = this.ports.map(({ name }) => name);
    const clockBase = this.#clockFor(plans)?.baseSeconds;
    const settings = { sender, xdp, xdpBatchSize, queue, spin, portNames, clockBase };
    const pacer = this.#nextPacer ?? startPacer();
    await using outlet = new PacerOutlet(pacer, settings, plans, { ...hooks, signal, onWarning });
    this.#nextPacer = undefined;
    this.#outlet = outlet;
    if (this.#suspended) outlet.suspend();
    const listener = this.#listening;
    if (!listener) return await outlet.run();
    // An arrival is handled after its own sending, and the lanes go no faster than the handlers.
    listener.beforeHandling = outlet.collectOnDemand();
    let state: "sending" | "sent" | "failed" = "sending";
    const sending = outlet.run();
    sending.then(() => state = "sent", () => state = "failed");
    const goesOn: Condition = () =>
      state === "sent" ? hooks.listenWhile?.() ?? false : state === "sending";
    try {
      await this.listen(goesOn, SENDING_IDLE_MS);
      listener.beforeHandling(Infinity);
    } finally {
      listener.beforeHandling = undefined;
    }
    await sending;
  }

  /** Serves the handlers, and sends their replies, for as long as the condition holds. */
  async listen(goesOn: Condition, idleMs?: number): Promise<void> {
    const clock = systemClock();
    const { signal } = this.#options;
    const unlessSuspended: Condition = async () => {
      while (this.#suspended && !signal?.aborted) await clock.sleep(10);
      return await goesOn();
    };
    await this.#listening?.run(unlessSuspended, idleMs);
  }

  /** One round of `listen`, now. For what must not wait until the listener wakes. */
  serve(): void {
    this.#listening?.serve();
  }

  /** Waits a moment for replies that a port has queued. Those that never leave count as failed. */
  drainReplies(): void {
    for (const port of this.#senders.filter(Boolean)) {
      port.drain(systemClock(), REPLY_PATIENCE_MS);
      this.#replyLane.countAsFailed(port);
    }
  }

  /** Packets that come in meanwhile wait in the kernel, as far as there is room. */
  suspend(): void {
    this.#suspended = true;
    this.#outlet?.suspend();
  }

  resume(): void {
    this.#suspended = false;
    this.#outlet?.resume();
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}
