// Runs a script's port loop, once its options have been checked.

import { OptionError } from "../../codecs/base/errors.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { CaptureEnd } from "../core/pipeline/drain.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import { Passes } from "../core/pipeline/passes.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { PlannedFeed } from "../core/ports/feed.ts";
import type { Handler } from "../core/ports/listener.ts";
import type { LanePlan } from "../core/ports/lane_plan.ts";
import { MOST_THREAD_LANES } from "../core/ports/pacer/outlet.ts";
import { PortLoop } from "../core/ports/port_loop.ts";
import { type Rate, scheduleFor } from "../core/ports/schedule.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import type { SendStats } from "../core/ports/stats.ts";
import type { Pipeline } from "./pipeline.ts";

/** Packets for one port of a loop. With no rate, they keep their recorded gaps. */
export interface LoopLane extends Pick<Rate, "pps" | "mbps" | "multiplier" | "topspeed"> {
  /** One of the loop's ports. */
  port: string;
  /** What to send. */
  packets: Pipeline;
  /** How many passes; 0 is for ever. */
  loop?: number;
}

/** What a port loop does. */
export interface PortLoopOptions extends SenderOptions {
  /** The interfaces. A batch's `port` column and `replies` name them by their index here. */
  ports: readonly string[];
  /** They are all sent at once, each at its own rate. */
  lanes?: readonly LoopLane[];
  /** Gets each batch that comes in, and may send replies. With one, only a stop ends the loop. */
  handler?: Handler;
  /** Stops after this many seconds. */
  duration?: number;
  /** Stops the loop. The handler still gets what had come, and the result is still returned. */
  signal?: AbortSignal;
  /** Called when the ports are open, just before the lanes start. */
  onReady?: () => void;
  /** Gets each warning once. */
  onWarning?: (message: string) => void;
}

const CAPTURE_DELAY_MS = 1;

async function planOf(
  lane: LoopLane,
  loop: PortLoop,
  { duration, onWarning }: PortLoopOptions,
): Promise<LanePlan<PlannedFeed> & { passes: Passes }> {
  const { index, sender } = loop.port(lane.port);
  const schedule = scheduleFor(lane);
  const beforeEdit = await lane.packets.stages();
  const stages = await stagesOf({ beforeEdit, portTypes: [sender!.sender.linkType], onWarning });
  const extent = { loop: lane.loop, ...schedule.passHooks };
  const passes = new Passes([lane.packets.source], stages, extent);
  const feed = new PlannedFeed(passes, schedule);
  const durationMs = duration && duration * 1000;
  return { feed, passes, ports: [index], durationMs, keepsRunTime: true };
}

/** After an `await`, the batch would hold other packets, and a reply might never leave. */
function synchronous(handler: Handler): Handler {
  return (arrived, replies) => {
    const result: unknown = handler(arrived, replies);
    if (result instanceof Promise) throw new OptionError("handler", "cannot be async");
  };
}

export async function runPortLoop(
  options: PortLoopOptions,
): Promise<SendStats & { captureDrops: number }> {
  const { ports, lanes = [], handler, duration, signal, onWarning } = options;
  const wantsThread = lanes.length <= MOST_THREAD_LANES && lanes.some(({ topspeed }) => !topspeed);
  using loop = new PortLoop({ ...options, wantsThread });
  using end = new CaptureEnd(signal);
  for (const name of ports) await loop.sendOn(name);
  for (const name of handler ? ports : []) {
    const settings = { bufferSize: CAPTURE_BUFFER_SIZE, delayMs: CAPTURE_DELAY_MS, onWarning };
    const live = new LiveCapture(name, { ...settings, direction: "in" });
    loop.listenUntil(end, name, live, synchronous(handler!));
  }
  const plans = await Promise.all(lanes.map((lane) => planOf(lane, loop, options)));
  let startedAt = performance.now();
  const onReady = (): void => {
    startedAt = performance.now();
    end.at = Math.min(end.at, startedAt + 1000 * (duration ?? Infinity));
    options.onReady?.();
  };
  await loop.run(plans, { onReady, listenWhile: () => loop.isUnfinished });
  loop.drainReplies();
  const damaged = plans.find(({ passes }) => passes.damage);
  if (damaged) throw damaged.passes.damage;
  const seconds = handler && Math.max(0, end.at - startedAt) / 1000;
  return { ...loop.stats(seconds), captureDrops: loop.captureDrops };
}
