// Where a loop's lanes are sent: on the loop's own thread, as here, or on the pacing thread.

import { signPackets, TIME_RANGE } from "../../../codecs/matching/signature.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
import type { WallClock } from "../../../ffi/wall_clock.ts";
import type { Feed } from "./feed.ts";
import { Lane, type LaneCounts, type LaneLimits, type RangeHook } from "./lane.ts";
import type { Port, PortStats } from "./port.ts";
import { Transmitter, type TransmitterOptions } from "./transmitter.ts";

/** The part of a lane's plan that can be posted to a thread. */
export interface LaneSettings extends LaneLimits {
  /** Indexes of the loop's ports. With several, the `port` column chooses among them. */
  ports: readonly number[];
  /** Signs each packet as it leaves. A checked signature is for the loop's own verifier. */
  signing?: { mark: number; checked: boolean };
}

/** Borrows packets `from..to`, which left by one port; in a timed lane, at `sentAt` on the wall clock. */
export type SentHook = (batch: Batch, from: number, to: number, sentAt: number) => void;

export interface LanePlan<F extends Feed = Feed> extends LaneSettings {
  feed: F;
  onSent?: SentHook;
}

export interface OutletHooks {
  signal?: AbortSignal;
  /** Called when every lane has packets. It may give the start, on the performance clock. */
  onReady?: () => Promise<number | void> | number | void;
  /** Called many times a second while packets are sent. */
  onTick?: () => void;
  onWarning?: (message: string) => void;
}

export interface Counts {
  ports: PortStats[];
  bytes: bigint;
  seconds: number;
  /** Once the sending has ended. */
  lanes?: LaneCounts[];
}

export interface Outlet {
  /** So far. They are also there after a throw. */
  readonly counts: Counts;
  /** The time on the schedule. */
  readonly elapsedMs: number;
  /** Sends the lanes' packets, and closes their feeds. */
  run(): Promise<void>;
  suspend(): void;
  resume(): void;
}

/** The clock is missing where no lane is signed or timed. */
export function laneOf(plan: LanePlan, all: readonly Port[], clock?: WallClock): Lane {
  const { signing, timed, onSent } = plan;
  const epoch = signing?.checked === false ? clock!.epochRemainder(TIME_RANGE) : 0;
  let sequence = 0;
  const sign: RangeHook = (batch, from, to, { now }) =>
    signPackets(batch, from, to, signing!.mark, sequence, epoch + clock!.at(now), signing!.checked);
  const afterSend: RangeHook = (batch, from, to, moment) => {
    sequence = sequence + to - from | 0;
    onSent?.(batch, from, to, timed ? clock!.at(moment.now) : 0);
  };
  const ports = plan.ports.map((index) => all[index]);
  return new Lane({ ...plan, ports, beforeSend: signing && sign, afterSend });
}

export class LocalOutlet implements Outlet {
  readonly transmitter: Transmitter;
  #onReady: OutletHooks["onReady"];

  constructor(
    readonly lanes: readonly Lane[],
    readonly ports: readonly Port[],
    options: TransmitterOptions & Pick<OutletHooks, "onReady">,
  ) {
    this.transmitter = new Transmitter(options);
    this.#onReady = options.onReady;
  }

  get counts(): Counts {
    return {
      ports: this.ports.map(({ stats }) => ({ ...stats })),
      bytes: this.lanes.reduce((sum, { bytes }) => sum + bytes, 0n),
      seconds: this.transmitter.seconds,
      lanes: this.lanes.map(({ counts }) => counts),
    };
  }

  get elapsedMs(): number {
    return this.transmitter.elapsedMs;
  }

  run(): Promise<void> {
    return this.transmitter.run(this.lanes, this.#onReady);
  }

  suspend(): void {
    this.transmitter.suspend();
  }

  resume(): void {
    this.transmitter.resume();
  }
}
