// What a caller asks of a lane, and the lane that is made of it on whichever thread sends it.

import { signPackets, TIME_RANGE } from "../../../codecs/matching/signature.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
import type { WallClock } from "../../../ffi/wall_clock.ts";
import type { Feed } from "./feed.ts";
import { Lane, type LaneLimits, type RangeHook } from "./lane.ts";
import type { Port } from "./port.ts";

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
