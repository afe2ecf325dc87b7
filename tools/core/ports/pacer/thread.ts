// The pacing thread. From its first packet on, its event loop stands still and it collects no garbage.
// So nothing that it runs may allocate. V8 allocates each fraction that enters or leaves a function
// that it did not inline, or that may also be `undefined`; and a function that holds a closure
// allocates on each call, even where it does not reach the closure.

import { block } from "../../../../ffi/block.ts";
import { MonotonicClock } from "../../../../ffi/monotonic_clock.ts";
import { WallClock } from "../../../../ffi/wall_clock.ts";
import { PACER_ROLE } from "../../process/entry.ts";
import { packError } from "../../process/error_transfer.ts";
import type { Clock, Moment } from "../clock.ts";
import type { Lane } from "../lane.ts";
import { laneOf, LocalOutlet, type SentHook } from "../outlet.ts";
import { Port } from "../port.ts";
import { openSender } from "../senders.ts";
import { BELL, type Board, postCounts, RESUMED, STARTED, STOPPED, SUSPENDED } from "./board.ts";
import type { Report, Task } from "./board.ts";
import { RingReader } from "./ring.ts";
import { makeRoomForGarbage } from "./young_heap.ts";

/** This file is the thread's way in. */
export const THREAD_URL: string = import.meta.url;

/** The system's time may be set meanwhile. */
const CALIBRATE_MS = 10_000;
const POST_MS = 5;

type Reporter = (message: Report) => void;

/** A clock that looks at the orders where another would give the event loop a turn. */
function clockFor(orders: Int32Array, obey: () => void): Clock {
  const monotonic = new MonotonicClock(), reading = { now: NaN };
  let heard = 0;
  const take = (): Promise<void> => {
    heard = Atomics.load(orders, BELL);
    return Promise.resolve(obey());
  };
  return {
    now: () => (monotonic.read(reading), reading.now),
    read: (into) => monotonic.read(into),
    spin: (wait) => monotonic.spin(wait),
    doze: (wait) => monotonic.doze(wait),
    block,
    sleep: (ms) => (Atomics.wait(orders, BELL, heard, ms), take()),
    turns: { due: () => Atomics.load(orders, BELL) !== heard, take },
  };
}

/** It blocks, since in a turn of the event loop V8 might begin a full collection. */
function waitForStart({ orders, start }: Board, report: Reporter): number | undefined {
  if (Atomics.load(orders, STOPPED)) return undefined;
  makeRoomForGarbage();
  report("ready");
  Atomics.wait(orders, STARTED, 0);
  return start[0] === 0 ? undefined : start[0] - performance.timeOrigin;
}

function lanesOf({ lanes }: Task, ports: Port[], clock: WallClock | undefined): Lane[] {
  return lanes.map(({ ring, ...settings }) => {
    const noteTime: SentHook = (_, from, to, sentAt) => {
      for (let i = from; i < to; i++) ring.sentAt[i] = sentAt;
    };
    const feed = new RingReader(ring, lanes.length === 1);
    return laneOf(
      { ...settings, feed, onSent: settings.timed ? noteTime : undefined },
      ports,
      clock,
    );
  });
}

/** `ports` has the loop's indexes, and so may have holes. */
function outletOf(task: Task, ports: Port[], report: Reporter): LocalOutlet {
  const { settings: { spin, clockBase }, board } = task;
  const { orders } = board;
  const stop = new AbortController();
  const wallClock = clockBase === undefined ? undefined : new WallClock(clockBase);
  const indexes = Object.keys(ports).map(Number);
  const obey = (): void => {
    if (Atomics.exchange(orders, RESUMED, 0)) outlet.resume();
    if (Atomics.load(orders, SUSPENDED)) outlet.suspend();
    if (Atomics.load(orders, STOPPED)) stop.abort();
  };
  let ticks = 0;
  const onTick = (at: Readonly<Moment>): void => {
    postCounts(board, outlet, indexes, at);
    if (++ticks % (CALIBRATE_MS / POST_MS) === 0) wallClock?.calibrate();
  };
  const outlet: LocalOutlet = new LocalOutlet(
    lanesOf(task, ports, wallClock),
    Object.values(ports),
    {
      signal: stop.signal,
      onReady: () => waitForStart(board, report),
      spin,
      ownsThread: true,
      clock: clockFor(orders, obey),
      onTick,
      tickMs: POST_MS,
    },
  );
  return outlet;
}

async function serve(task: Task, report: Reporter): Promise<void> {
  const { settings } = task;
  const ports: Port[] = [];
  let outlet: LocalOutlet | undefined;
  const send = async (): Promise<void> => {
    using opened = new DisposableStack();
    for (const index of new Set(task.lanes.flatMap((lane) => lane.ports))) {
      const sender = await openSender(settings.portNames[index], settings, settings.queue);
      ports[index] = opened.use(new Port(sender, (warning) => report({ warning })));
    }
    outlet = outletOf(task, ports, report);
    await outlet.run();
  };
  const error = await send().then(() => undefined, packError);
  report({ counts: outlet?.counts ?? { ports: [], bytes: 0n, seconds: 0 }, error });
}

function servePacer(): void {
  const scope = self as unknown as Pick<Worker, "postMessage" | "onmessage">;
  scope.onmessage = ({ data: line }: MessageEvent<MessagePort>) => {
    line.onmessage = ({ data }) => serve(data, (message) => line.postMessage(message));
  };
  scope.postMessage("listening");
}

if (self.name === PACER_ROLE) servePacer();
