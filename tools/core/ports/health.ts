// What is known of the tester's own side of a test: carriers, and drops in its queues and cards.

import { type PortCounters, portCounters } from "../../../ffi/port_counters.ts";
import { sleep } from "../process/event_loop.ts";
import type { LoopPort } from "./listener.ts";
import type { PortStats } from "./port.ts";
import { QueueWatch } from "./queue_watch.ts";

/** Copper negotiates for three or four seconds. */
const FIRST_CARRIER_MS = 5000;
const CARRIER_POLL_MS = 20;
/** The far end of a new link may need a moment more before it forwards. */
const NEW_LINK_MS = 200;

/** Whether a port had a link all the time, at no time, or not all the time. */
export type Carrier = "steady" | "none" | "lost";

/** What went wrong at one port while it was watched. */
export interface PortHealth {
  name: string;
  carrier: Carrier;
  mtu: number;
  /** Packets that it would not take. */
  refused: number;
  /** Packets that its queue took, and then dropped or never sent. */
  queueDrops: number;
  /** Frames that its card had no room for. */
  overruns: number;
  /** Frames that its capture had no room for. */
  captureDrops: number;
}

export class HealthWatch {
  #port: LoopPort;
  #before: PortCounters;
  #captureDrops: number;
  #stats: Pick<PortStats, "sent" | "failed">;
  #queue: QueueWatch | undefined;

  /** AF_XDP sends past the queue. */
  constructor(port: LoopPort, xdp = false) {
    this.#port = port;
    this.#before = portCounters(port.name);
    this.#stats = { sent: 0, failed: 0, ...port.sender?.stats };
    this.#captureDrops = port.capture?.counts().dropped ?? 0;
    if (port.sender && !xdp) this.#queue = new QueueWatch(port.name);
  }

  /** The packets that wait in the port's own queue. */
  queued(): number {
    return this.#queue?.queued() ?? 0;
  }

  /** `stats` are the port's totals, with what another thread has sent on it since. */
  health(stats: Pick<PortStats, "sent" | "failed"> = this.#stats): PortHealth {
    const taken = stats.sent - this.#stats.sent;
    const { name, capture, sender } = this.#port;
    const now = portCounters(name);
    const steadiness = now.carrier ? "steady" : "none";
    return {
      name,
      carrier: now.carrierChanges === this.#before.carrierChanges ? steadiness : "lost",
      mtu: capture?.mtu ?? sender?.sender.mtu ?? Infinity,
      refused: stats.failed - this.#stats.failed,
      queueDrops: (this.#queue?.silentDrops(taken) ?? 0) + this.queued(),
      overruns: Math.max(0, now.overruns - this.#before.overruns),
      captureDrops: (capture?.counts().dropped ?? 0) - this.#captureDrops,
    };
  }
}

function hasCarrier({ name, sender }: LoopPort): boolean {
  return sender ? sender.sender.hasCarrier() : portCounters(name).carrier;
}

/** Waits a few seconds at most for links that are still coming up. */
export async function awaitCarriers(
  ports: readonly LoopPort[],
  signal?: AbortSignal,
): Promise<void> {
  if (ports.every(hasCarrier)) return;
  const deadline = performance.now() + FIRST_CARRIER_MS;
  while (!ports.every(hasCarrier)) {
    if (signal?.aborted || performance.now() >= deadline) return;
    await sleep(CARRIER_POLL_MS, signal);
  }
  await sleep(NEW_LINK_MS, signal);
}
