// One direction through the device: a port to send on, a capture at the other end, and what is
// known of the health of both.

import type { Batch } from "../../codecs/packets/batch.ts";
import { plainReceiving } from "../../ffi/ethtool.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { type PortCounters, portCounters } from "../../ffi/port_counters.ts";
import { sleep } from "../core/process/event_loop.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import { Port } from "../core/ports/port.ts";
import { openSender, type SenderOptions } from "../core/ports/senders.ts";

/** Copper negotiates for three or four seconds. */
const FIRST_CARRIER_MS = 5000;
const CARRIER_POLL_MS = 20;
/** The far end of a new link may need a moment more before it forwards. */
const NEW_LINK_MS = 200;
const CAPTURE_DELAY_MS = 4;

/** Whether a port had a link all the time, at no time, or not all the time. */
export type Carrier = "steady" | "none" | "lost";

/** What went wrong on the tester's side of a path during a trial. */
export interface PathHealth {
  from: string;
  to: string;
  sendingCarrier: Carrier;
  receivingCarrier: Carrier;
  receivingMtu: number;
  /** Packets that the sending host's queue took, and then dropped or never sent. */
  queueDrops: number;
  /** Frames that the receiving card had no room for. */
  overruns: number;
  /** Frames that our capture had no room for. */
  captureDrops: number;
}

interface Reading {
  sending: PortCounters;
  receiving: PortCounters;
  silentDrops: number;
  captureDrops: number;
}

export interface PathOptions extends SenderOptions {
  signal?: AbortSignal;
  warn?: (message: string) => void;
}

function carrierBetween(before: PortCounters, after: PortCounters): Carrier {
  if (after.carrierChanges !== before.carrierChanges) return "lost";
  return after.carrier ? "steady" : "none";
}

export class Path implements Disposable {
  #resources: DisposableStack;

  private constructor(readonly port: Port, readonly capture: LiveCapture, held: DisposableStack) {
    this.#resources = held;
  }

  static async open(from: string, to: string, options: PathOptions): Promise<Path> {
    const { warn } = options;
    using opened = new DisposableStack();
    opened.use(plainReceiving(to, warn));
    const port = opened.use(new Port(await openSender(from, options), warn));
    const capture = new LiveCapture(to, {
      direction: "in",
      bufferSize: CAPTURE_BUFFER_SIZE,
      delayMs: CAPTURE_DELAY_MS,
      onWarning: warn,
    });
    opened.use(capture);
    return new Path(port, capture, opened.move());
  }

  get hasCarrier(): boolean {
    return this.port.sender.hasCarrier() && portCounters(this.capture.name).carrier;
  }

  /** Starts to watch. The function that it gives says what went wrong since. */
  watch(): () => PathHealth {
    const before = this.#reading();
    return () => {
      const after = this.#reading();
      return {
        from: this.port.sender.name,
        to: this.capture.name,
        sendingCarrier: carrierBetween(before.sending, after.sending),
        receivingCarrier: carrierBetween(before.receiving, after.receiving),
        receivingMtu: this.capture.mtu ?? Infinity,
        queueDrops: Math.max(0, after.silentDrops - before.silentDrops) + this.port.queued(),
        overruns: Math.max(0, after.receiving.overruns - before.receiving.overruns),
        captureDrops: after.captureDrops - before.captureDrops,
      };
    };
  }

  #reading(): Reading {
    return {
      sending: portCounters(this.port.sender.name),
      receiving: portCounters(this.capture.name),
      silentDrops: this.port.silentDrops(),
      captureDrops: this.capture.counts().dropped,
    };
  }

  /** Sends frames that belong to no stream. Those that the port will not take are left out. */
  async sendAside(frames: Batch): Promise<void> {
    for (let i = 0; i < frames.count;) {
      const dealtWith = this.port.offer(frames, i, frames.count, { now: performance.now() });
      if (dealtWith === 0) await sleep(1);
      i += dealtWith;
    }
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}

/** Waits a few seconds at most for links that are still coming up. */
export async function awaitCarriers(paths: readonly Path[], signal?: AbortSignal): Promise<void> {
  const areUp = (): boolean => paths.every((path) => path.hasCarrier);
  if (areUp()) return;
  const deadline = performance.now() + FIRST_CARRIER_MS;
  while (!areUp()) {
    if (signal?.aborted || performance.now() >= deadline) return;
    await sleep(CARRIER_POLL_MS, signal);
  }
  await sleep(NEW_LINK_MS, signal);
}
