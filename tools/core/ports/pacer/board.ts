// What a replay and its pacing thread tell each other while packets leave. It lies in shared
// memory, since a message would cost that thread a turn of its event loop, and garbage.

import type { Moment } from "../clock.ts";
import { exactBytes } from "../lane.ts";
import { sharedArray } from "../ring.ts";
import type { Counts, LocalOutlet } from "../../../replay/outlet.ts";

/** The words of `orders`. The bell counts all changes, so that one look shows if there is any. */
export const BELL = 0, STOPPED = 1, SUSPENDED = 2, RESUMED = 3, STARTED = 4;
const ORDER_WORDS = 5;

export const ELAPSED_MS = 0, SECONDS = 1;
const BYTE_FOLDS = 2, RECENT_BYTES = 3, PORTS = 4;
const SENT = 0, FAILED = 1, NO_BUFFERS = 2, WOULD_BLOCK = 3, PORT_FIGURES = 4;

export interface Board {
  orders: Int32Array;
  /** Once `STARTED`: the start in milliseconds since 1970, or 0 for at once. */
  start: Float64Array;
  figures: Float64Array;
}

export function makeBoard(portCount: number): Board {
  return {
    orders: sharedArray(Int32Array, ORDER_WORDS),
    start: sharedArray(Float64Array, 1),
    figures: sharedArray(Float64Array, PORTS + portCount * PORT_FIGURES),
  };
}

export function postCounts(
  { figures }: Board,
  outlet: LocalOutlet,
  moment: Readonly<Moment>,
): void {
  const { transmitter, lane, ports } = outlet;
  figures[ELAPSED_MS] = moment.elapsed;
  figures[SECONDS] = (moment.now - transmitter.startedAt) / 1000;
  figures[BYTE_FOLDS] = lane!.byteFolds;
  figures[RECENT_BYTES] = lane!.recentBytes;
  for (let n = 0, at = PORTS; n < ports.length; n++, at += PORT_FIGURES) {
    const { stats } = ports[n];
    figures[at + SENT] = stats.sent;
    figures[at + FAILED] = stats.failed;
    figures[at + NO_BUFFERS] = stats.retriedNoBuffers;
    figures[at + WOULD_BLOCK] = stats.retriedWouldBlock;
  }
}

export function readCounts(board: Board, portNames: readonly string[]): Counts {
  const figures = board.figures.slice();
  return {
    ports: portNames.map((name, n) => {
      const own = figures.subarray(PORTS + n * PORT_FIGURES);
      return {
        name,
        sent: own[SENT],
        failed: own[FAILED],
        retriedNoBuffers: own[NO_BUFFERS],
        retriedWouldBlock: own[WOULD_BLOCK],
      };
    }),
    bytes: exactBytes(figures[BYTE_FOLDS], figures[RECENT_BYTES]),
    seconds: figures[SECONDS],
  };
}
