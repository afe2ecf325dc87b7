// The pacing thread. From its first packet on, its event loop stands still and it collects no garbage.

import { block } from "../../../../ffi/block.ts";
import { MonotonicClock } from "../../../../ffi/monotonic_clock.ts";
import { type PackedError, packError } from "../../process/error_transfer.ts";
import type { Clock } from "../clock.ts";
import { type Ring, RingReader } from "../ring.ts";
import { type Counts, LocalOutlet, type OutletSettings } from "../../../replay/outlet.ts";
import { BELL, type Board, postCounts, RESUMED, STARTED, STOPPED, SUSPENDED } from "./board.ts";
import { makeRoomForGarbage } from "./young_heap.ts";

export interface Task {
  settings: OutletSettings;
  ring: Ring;
  board: Board;
}

export type Report =
  | { linkTypes: number[] }
  | "ready"
  | { warning: string }
  | { counts: Counts; error?: PackedError };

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

async function send(outlet: LocalOutlet, ring: Ring, report: Reporter): Promise<void> {
  await using _ = outlet;
  report({ linkTypes: await outlet.open() });
  await outlet.run(new RingReader(ring));
}

async function serve({ settings, ring, board }: Task, report: Reporter): Promise<void> {
  const { orders } = board, stop = new AbortController();
  const obey = (): void => {
    if (Atomics.exchange(orders, RESUMED, 0)) outlet.resume();
    if (Atomics.load(orders, SUSPENDED)) outlet.suspend();
    if (Atomics.load(orders, STOPPED)) stop.abort();
  };
  const outlet: LocalOutlet = new LocalOutlet(
    settings,
    {
      signal: stop.signal,
      onReady: () => waitForStart(board, report),
      onWarning: (warning) => report({ warning }),
    },
    {
      ownsThread: true,
      clock: clockFor(orders, obey),
      onTick: (at) => postCounts(board, outlet, at),
      tickMs: POST_MS,
    },
  );
  const error = await send(outlet, ring, report).then(() => undefined, packError);
  report({ counts: outlet.counts, error });
}

export function servePacer(): void {
  const scope = self as unknown as Pick<Worker, "postMessage" | "onmessage">;
  scope.onmessage = ({ data: line }: MessageEvent<MessagePort>) => {
    line.onmessage = ({ data }) => serve(data, (message) => line.postMessage(message));
  };
  scope.postMessage("listening");
}
