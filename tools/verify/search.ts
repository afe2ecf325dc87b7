// The throughput search of RFC 2544 §26.1: the highest rate at which nothing is lost.

import type { Measurement, SearchTrial, Throughput } from "./results.ts";
import type { Doubt } from "./rules.ts";

/** RFC 2544 §9.1. */
export const RFC_2544_SIZES: readonly number[] = [64, 128, 256, 512, 1024, 1280, 1518];
export const FCS_SIZE = 4;
/** The preamble and the gap between frames. */
const LINE_OVERHEAD = 20;

/** The search ends when its bounds are this near each other. */
const RESOLUTION = 0.01;
/** It gives up below this share of the first rate. */
const LOWEST_SHARE = 1e-4;
/** What an overloaded device delivers is usually near its limit, so those rates are tried first. */
const HINTS = [1.02, 0.98, 1.05];
/** A rate this far short of another is not the same rate. */
const SHORTFALL = 0.97;
/** A queue that grew by less than this in a trial may be a busy machine's doing. */
const LEAST_BACKLOG_SECONDS = 0.01;

/** What a trial measured, and why it was inconclusive if it was. */
export interface Step extends Measurement {
  doubt?: Pick<Doubt, "problem" | "limit" | "isOfRate">;
}

/** Runs one trial at a rate, or at top speed. `undefined` means that the search was interrupted. */
export type Attempt = (pps: number | undefined) => Promise<Step | undefined>;

/** A deep queue loses nothing in a short trial, but packets leave it more slowly than they come. */
function fillsQueue({ received, pps, receivedPps }: Step): boolean {
  if (!receivedPps || receivedPps >= pps * SHORTFALL) return false;
  return (received - 1) / receivedPps - received / pps > LEAST_BACKLOG_SECONDS;
}

function isClean(step: Step): boolean {
  const { sent, failed, received, damaged } = step;
  return sent > 0 && received === sent && !failed && !damaged && !fillsQueue(step);
}

/** Who made a trial unclean. What waits behind a full port waits in the tester's own queue. */
function limitOf(step: Step): Throughput["limit"] {
  const isOnlySlow = step.received === step.sent && !step.damaged;
  if (isOnlySlow && step.heldBack > 0) return "port";
  if (isOnlySlow && fillsQueue(step)) return "device";
  return step.doubt ? step.doubt.limit ?? "tester" : "device";
}

/** Whether no other rate could do better. */
function isHopeless({ sent, doubt }: Step): boolean {
  return doubt !== undefined && (!doubt.isOfRate || sent === 0);
}

function summaryOf(targetPps: number | undefined, step: Step): SearchTrial {
  const { pps, sent, lost, damaged } = step;
  return { targetPps: targetPps ?? null, pps, sent, lost, damaged };
}

export async function searchThroughput(
  size: number,
  attempt: Attempt,
  ceilingPps?: number,
): Promise<Throughput | undefined> {
  const first = await attempt(ceilingPps);
  if (!first) return undefined;
  const trials = [summaryOf(ceilingPps, first)];
  if (isClean(first)) {
    const reached = ceilingPps && first.pps >= ceilingPps * SHORTFALL;
    const ownLimit = first.heldBack ? "port" : "tester";
    return throughputOf(size, first, reached ? "ceiling" : ownLimit, trials);
  }

  let best: Step | undefined, failed = first, low = 0, high = first.pps;
  const hints = HINTS.map((share) => share * first.receivedPps);
  const isOpen = (): boolean => high - low > high * RESOLUTION && high > first.pps * LOWEST_SHARE;
  const isWorthTrying = first.received > (first.damaged ?? 0) || first.doubt !== undefined;
  while (isWorthTrying && !isHopeless(failed) && isOpen()) {
    const target = hints.find((pps) => pps > low && pps < high) ?? (low + high) / 2;
    const step = await attempt(target);
    if (!step) return undefined;
    trials.push(summaryOf(target, step));
    if (isClean(step)) {
      best = step;
      low = target;
    } else {
      failed = step;
      high = target;
    }
  }
  const found = throughputOf(size, best, limitOf(failed), trials);
  const isShown = best !== undefined && !isHopeless(failed);
  return isShown ? found : { ...found, problem: failed.doubt?.problem };
}

function throughputOf(
  size: number,
  best: Measurement | undefined,
  limit: Throughput["limit"],
  trials: SearchTrial[],
): Throughput {
  // A queue can hide a short overload. The rate at which packets came out cannot.
  const pps = best ? Math.min(best.pps, best.receivedPps || Infinity) : 0;
  const mbps = pps * (size - FCS_SIZE) * 8 / 1e6, lineMbps = pps * (size + LINE_OVERHEAD) * 8 / 1e6;
  return { size, pps, mbps, lineMbps, limit, latency: best?.latency, trials };
}
