// The edits of time: keeping a range of it, and shifting it.

import { OptionError } from "../base/errors.ts";
import { NANOS_PER_SECOND } from "../files/format.ts";
import { type Batch, type Link, SKIP, type Stage } from "../packets/batch.ts";
import { LinkList } from "./link_list.ts";
import type { Warn } from "./plan.ts";

const SECOND = BigInt(NANOS_PER_SECOND), NANO_DIGITS = 9;
/** The first second that a pcap file cannot hold, in 2106. */
const END_OF_TIME = 2 ** 32;

/** One end of a range: nanoseconds since 1970, or since the first packet. */
export interface Bound {
  nanos: bigint;
  isRelative: boolean;
}

/** Whole seconds, rounded down, and the nanoseconds that are left. */
function split(nanos: bigint): [seconds: number, nanos: number] {
  const rest = (nanos % SECOND + SECOND) % SECOND;
  return [Number((nanos - rest) / SECOND), Number(rest)];
}

function textOf(seconds: number): string {
  return new Date(1000 * seconds).toJSON()?.replace(".000", "") ?? `second ${seconds}`;
}

/** Keeps the packets from `from` on and before `until`, in whatever order they come. */
export function timeRangeStage(
  from: Bound | undefined,
  until: Bound | undefined,
  warn: Warn,
): Stage {
  let fromSeconds = -Infinity, fromNanos = 0, untilSeconds = Infinity, untilNanos = 0;
  let seen = 0, kept = 0, firstSecond = 0, lastSecond = 0;

  function begin({ seconds, nanos }: Batch): void {
    const first = BigInt(seconds[0]) * SECOND + BigInt(nanos[0]);
    const resolve = (bound: Bound) => split(bound.nanos + (bound.isRelative ? first : 0n));
    if (from) [fromSeconds, fromNanos] = resolve(from);
    if (until) [untilSeconds, untilNanos] = resolve(until);
    firstSecond = seconds[0];
  }

  function isInside({ seconds, nanos }: Batch, i: number): boolean {
    const second = seconds[i];
    return (second > fromSeconds || (second === fromSeconds && nanos[i] >= fromNanos)) &&
      (second < untilSeconds || (second === untilSeconds && nanos[i] < untilNanos));
  }

  function stage(batch: Batch): Batch {
    if (batch.count === 0) return batch;
    if (seen === 0) begin(batch);
    seen += batch.count;
    lastSecond = batch.seconds[batch.count - 1];
    kept += batch.keep(isInside).count;
    return batch;
  }

  /** The next input has a first packet of its own. */
  function flush(): undefined {
    if (seen > 0 && (kept === 0 || kept === seen)) {
      const span = `the capture runs from ${textOf(firstSecond)} to ${textOf(lastSecond)}`;
      warn(`${kept === 0 ? "no" : "every"} packet is in the time range: ${span}`);
    }
    seen = kept = 0;
  }

  return Object.assign(stage, { flush });
}

/** An interface whose clock can show the shifted times. */
function shiftedLink(link: Link, seconds: number, nanos: number): Link {
  if (nanos % 10 ** (NANO_DIGITS - link.digits) !== 0) link = { ...link, digits: NANO_DIGITS };
  const { timeOffset } = link;
  return timeOffset && seconds < 0 ? { ...link, timeOffset: timeOffset + seconds } : link;
}

/** Adds nanoseconds to the time of each packet, of skipped ones too. */
export function timeShiftStage(shift: bigint): Stage {
  const [wholeSeconds, rest] = split(shift);
  const links = new LinkList((link) => shiftedLink(link, wholeSeconds, rest));
  return (batch) => {
    const { count, seconds, nanos, direction } = batch;
    for (let i = 0; i < count; i++) {
      if (direction[i] > SKIP) continue;
      const sum = nanos[i] + rest, carry = sum >= NANOS_PER_SECOND ? 1 : 0;
      nanos[i] = sum - carry * NANOS_PER_SECOND;
      seconds[i] += wholeSeconds + carry;
      if (seconds[i] >= 0 && seconds[i] < END_OF_TIME) continue;
      const reason = `moves packet ${batch.number[i]} to ${textOf(seconds[i])}`;
      throw new OptionError("timeShift", `${reason}, and captures hold 1970 to 2106`);
    }
    return links.apply(batch);
  };
}
