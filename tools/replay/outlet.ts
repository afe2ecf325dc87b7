// Where a replay's packets leave: its ports, and the loop that sends on them.

import type { Batch } from "../../codecs/packets/batch.ts";
import type { Sender } from "../../ffi/sender.ts";
import type { Feed, PlannedFeed } from "../core/ports/feed.ts";
import { Lane } from "../core/ports/lane.ts";
import { Port, type PortStats } from "../core/ports/port.ts";
import { openSender, type SenderOptions } from "../core/ports/senders.ts";
import { Transmitter, type TransmitterOptions } from "../core/ports/transmitter.ts";
import type { ReplayHooks } from "./options.ts";

/** The part of an outlet's options that can be posted to a thread. */
export interface OutletSettings extends SenderOptions {
  /** The port for primary packets, and the one for secondary packets if it is another. */
  portNames: string[];
  /** For AF_XDP. */
  queue?: number;
  spin: boolean;
  limit?: number;
  durationMs?: number;
}

export interface OutletHooks extends Pick<ReplayHooks, "onReady"> {
  signal?: AbortSignal;
  /** Called many times a second while packets are sent. */
  onTick?: () => void;
  onWarning?: (message: string) => void;
  /** Borrows packets `from..to`, which have left in one direction. */
  afterSend?: (batch: Batch, from: number, to: number) => void;
}

export interface Counts {
  ports: PortStats[];
  bytes: bigint;
  seconds: number;
}

export interface Outlet extends AsyncDisposable {
  /** So far. They are also there after a throw. */
  readonly counts: Counts;
  /** The time on the schedule. */
  readonly elapsedMs: number;
  /** Opens the ports, and gives their link types. */
  open(): Promise<number[]>;
  /** Sends the feed's packets, and closes it. */
  run(feed: PlannedFeed): Promise<void>;
  suspend(): void;
  resume(): void;
}

/** Sends on the caller's thread. */
export class LocalOutlet implements Outlet {
  readonly ports: Port[] = [];
  readonly transmitter: Transmitter;
  lane: Lane | undefined = undefined;
  #settings: OutletSettings;
  #hooks: OutletHooks;

  constructor(settings: OutletSettings, hooks: OutletHooks, pacing?: TransmitterOptions) {
    const { signal, onTick } = this.#hooks = hooks;
    this.#settings = settings;
    this.transmitter = new Transmitter({ signal, onTick, spin: settings.spin, ...pacing });
  }

  get counts(): Counts {
    return {
      ports: this.ports.map(({ stats }) => ({ ...stats })),
      bytes: this.lane?.bytes ?? 0n,
      seconds: this.transmitter.seconds,
    };
  }

  get elapsedMs(): number {
    return this.transmitter.elapsedMs;
  }

  /** Takes over a sender as its next port. */
  add(sender: Sender): void {
    this.ports.push(new Port(sender, this.#hooks.onWarning));
  }

  async open(): Promise<number[]> {
    const settings = this.#settings;
    for (const name of settings.portNames) {
      this.add(await openSender(name, settings, settings.queue));
    }
    return this.ports.map(({ sender }) => sender.linkType);
  }

  run(feed: Feed): Promise<void> {
    const { limit, durationMs } = this.#settings, { afterSend, onReady } = this.#hooks;
    this.lane = new Lane({ feed, ports: this.ports, limit, durationMs, afterSend });
    return this.transmitter.run([this.lane], onReady);
  }

  suspend(): void {
    this.transmitter.suspend();
  }

  resume(): void {
    this.transmitter.resume();
  }

  [Symbol.asyncDispose](): Promise<void> {
    for (const port of this.ports) port[Symbol.dispose]();
    return Promise.resolve();
  }
}
