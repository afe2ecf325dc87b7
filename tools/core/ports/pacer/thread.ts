// The pacing thread. From its first packet on, its event loop stands still and it collects no garbage.
// So nothing that it runs may allocate. V8 allocates each fraction that enters or leaves a function
// that it did not inline, or that may also be `undefined`; and a function that holds a closure
// allocates on each call, even where it does not reach the closure.

import { block } from "../../../../ffi/block.ts";
import { MonotonicClock } from "../../../../ffi/monotonic_clock.ts";
import { WallClock } from "../../../../ffi/wall_clock.ts";
import { PACER_ROLE } from "../../process/entry.ts";
import { packError } from "../../process/error_transfer.ts";
import type { Clock } from "../clock.ts";
import type { Lane } from "../lane.ts";
import { laneOf, type SentHook } from "../lane_plan.ts";
import { Port } from "../port.ts";
import { openSender } from "../senders.ts";
import { Transmitter } from "../transmitter.ts";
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
    const onSent = settings.timed ? noteTime : undefined;
    return laneOf({ ...settings, feed, onSent }, ports, clock);
  });
}

async function serve(task: Task, report: Reporter): Promise<void> {
  const { settings, board } = task;
  const { orders } = board;
  const stop = new AbortController();
  const ports: Port[] = [];
  let lanes: Lane[] = [];
  let wallClock: WallClock | undefined;
  let ticks = 0;
  const obey = (): void => {
    if (Atomics.exchange(orders, RESUMED, 0)) transmitter.resume();
    if (Atomics.load(orders, SUSPENDED)) transmitter.suspend();
    if (Atomics.load(orders, STOPPED)) stop.abort();
  };
  const transmitter: Transmitter = new Transmitter({
    signal: stop.signal,
    onReady: () => waitForStart(board, report),
    spin: settings.spin,
    ownsThread: true,
    clock: clockFor(orders, obey),
    tickMs: POST_MS,
    onTick(at): void {
      postCounts(board, transmitter, lanes, ports, at);
      if (++ticks % (CALIBRATE_MS / POST_MS) === 0) wallClock?.calibrate();
    },
  });
  const send = async (): Promise<void> => {
    using opened = new DisposableStack();
    for (const index of new Set(task.lanes.flatMap((lane) => lane.ports))) {
      const sender = await openSender(settings.portNames[index], settings, settings.queue);
      ports[index] = opened.use(new Port(sender, (warning) => report({ warning })));
    }
    if (settings.clockBase !== undefined) wallClock = new WallClock(settings.clockBase);
    lanes = lanesOf(task, ports, wallClock);
    await transmitter.run(lanes);
  };
  const error = await send().then(() => undefined, packError);
  report({ counts: transmitter.counts, error });
}

function servePacer(): void {
  const scope = self as unknown as Pick<Worker, "postMessage" | "onmessage">;
  scope.onmessage = ({ data: line }: MessageEvent<MessagePort>) => {
    line.onmessage = ({ data }) => serve(data, (message) => line.postMessage(message));
  };
  scope.postMessage("listening");
}

if (self.name === PACER_ROLE) servePacer();
