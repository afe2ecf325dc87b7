// What a port loop and its pacing thread tell each other. While packets leave, that lies in shared
// memory, since a message would cost the thread a turn of its event loop, and garbage.

import type { PackedError } from "../../process/error_transfer.ts";
import type { Moment } from "../clock.ts";
import { exactBytes, type Lane } from "../lane.ts";
import type { LaneSettings } from "../lane_plan.ts";
import type { Port } from "../port.ts";
import type { SenderOptions } from "../senders.ts";
import type { Counts, Transmitter } from "../transmitter.ts";
import { type Ring, sharedArray } from "./ring.ts";

export interface ThreadSettings extends SenderOptions {
  /** All of the loop's ports. The thread opens those that its lanes use. */
  portNames: string[];
  queue?: number;
  spin?: boolean;
  /** The zero of the loop's wall clock, if a lane needs that. */
  clockBase?: number;
}

export interface Task {
  settings: ThreadSettings;
  lanes: (LaneSettings & { ring: Ring })[];
  board: Board;
}

export type Report = "ready" | { warning: string } | { counts: Counts; error?: PackedError };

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

/** `ports` has the loop's indexes, and so may have holes. */
export function postCounts(
  { figures }: Board,
  transmitter: Transmitter,
  lanes: readonly Lane[],
  ports: readonly Port[],
  moment: Readonly<Moment>,
): void {
  figures[ELAPSED_MS] = moment.elapsed;
  figures[SECONDS] = (moment.now - transmitter.startedAt) / 1000;
  let folds = 0, recent = 0;
  for (let n = 0; n < lanes.length; n++) {
    folds += lanes[n].byteFolds;
    recent += lanes[n].recentBytes;
  }
  figures[BYTE_FOLDS] = folds;
  figures[RECENT_BYTES] = recent;
  for (let n = 0; n < ports.length; n++) {
    if (ports[n] === undefined) continue;
    const { stats } = ports[n];
    const at = PORTS + n * PORT_FIGURES;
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
