// The throughput search of RFC 2544 §26.1: the highest rate at which nothing is lost.

import type { Measurement, SearchTrial, Throughput } from "./results.ts";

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
const HINTS = [1.02, 0.98];
/** A sender that falls this far short of its target is at its own limit. */
const SHORTFALL = 0.97;

/** Runs one trial at a rate, or at top speed. `undefined` means that the search was interrupted. */
export type Attempt = (pps: number | undefined) => Promise<Measurement | undefined>;

const isClean = ({ sent, received }: Measurement): boolean => sent > 0 && received === sent;

export async function searchThroughput(
  size: number,
  attempt: Attempt,
  ceilingPps?: number,
): Promise<Throughput | undefined> {
  const trials: SearchTrial[] = [];
  const run: Attempt = async (pps) => {
    const measured = await attempt(pps);
    if (measured) {
      trials.push({
        targetPps: pps ?? null,
        pps: measured.pps,
        sent: measured.sent,
        lost: measured.lost,
      });
    }
    return measured;
  };
  const first = await run(ceilingPps);
  if (!first) return undefined;
  if (isClean(first)) {
    const reached = ceilingPps && first.pps >= ceilingPps * SHORTFALL;
    return throughputOf(
      size,
      first,
      reached ? "ceiling" : first.heldBack ? "port" : "tester",
      trials,
    );
  }

  let best: Measurement | undefined, failed = first, low = 0, high = first.pps;
  const hints = HINTS.map((share) => share * first.receivedPps);
  while (first.received > 0 && high - low > high * RESOLUTION && high > first.pps * LOWEST_SHARE) {
    const target = hints.find((pps) => pps > low && pps < high) ?? (low + high) / 2;
    const measured = await run(target);
    if (!measured) return undefined;
    if (isClean(measured)) best = measured, low = target;
    else failed = measured, high = target;
  }
  // Where only our own capture dropped packets, the device was never shown to fail.
  return throughputOf(size, best, failed.lost > 0 ? "device" : "tester", trials);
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
