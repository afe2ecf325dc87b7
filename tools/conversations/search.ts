// The searches of RFC 9693: the highest rate of new connections, and the most connections at once.

import type { Durations } from "../core/values/durations.ts";
import type { Doubt } from "../verify/rules.ts";
import type { ConnectionsResult, ConnectionTrial } from "./results.ts";

/** A search ends when its bounds are this near each other. */
const RATE_RESOLUTION = 0.01, CAPACITY_RESOLUTION = 0.005;
/** What an overloaded device lets through is usually near its limit, so those rates come first. */
const HINTS = [0.97, 1.02];
/** A rate this far short of another is not the same rate. */
const SHORTFALL = 0.97;
/** Below this share of the top speed, a trial that fell short has only met a busy moment. */
const EASY_SHARE = 0.5, REPEATS = 3;
/** A device is not the limit if the best trial was this far short of a rate that it took. */
const LEAST_SHARE = 0.9;
const FIRST_STEP_UP = 1.25, LOWEST_RATE = 1;
const FIRST_CAPACITY = 1024, CAPACITY_GROWTH = 32, MOST_TRIES = 5;

/** What a trial measured, and why it was inconclusive if it was. */
export interface Step extends ConnectionTrial {
  isClean: boolean;
  setup: Durations;
  doubt?: Pick<Doubt, "problem" | "limit" | "isOfRate">;
}

/** Runs one trial. `undefined` means that the search was interrupted. */
export type Attempt<Asked = number | null> = (asked: Asked) => Promise<Step | undefined>;

export interface Found extends Pick<ConnectionsResult, "limit" | "problem"> {
  best?: Step;
}

const isHopeless = ({ doubt }: Step): boolean => doubt !== undefined && !doubt.isOfRate;

function limitedBy(failed: Step, best: Step | undefined): Found {
  const { doubt } = failed;
  const problem = !best || isHopeless(failed) ? doubt?.problem : undefined;
  return { best, limit: doubt ? doubt.limit ?? "tester" : "device", problem };
}

const fallsShort = ({ asked, perSecond }: Step): boolean => perSecond < SHORTFALL * (asked ?? 0);

async function attemptInFull(
  attempt: Attempt,
  rate: number | null,
  repeats = REPEATS,
): Promise<Step | undefined> {
  let best: Step | undefined;
  for (let n = 0; n < repeats; n++) {
    const step = await attempt(rate);
    if (!step?.isClean) return step;
    if (!best || step.perSecond > best.perSecond) best = step;
    if (!fallsShort(best)) break;
  }
  return best;
}

/** A trial at top speed comes in bursts, so only a paced one that fails is an upper bound. */
export async function searchRate(attempt: Attempt, ceiling?: number): Promise<Found> {
  const first = await attemptInFull(attempt, ceiling ?? null);
  if (!first) return { limit: "tester" };
  if (first.isClean && ceiling) {
    return { best: first, limit: fallsShort(first) ? "tester" : "ceiling" };
  }
  if (!first.isClean && (first.completed === 0 || isHopeless(first))) {
    return limitedBy(first, undefined);
  }
  let best = first.isClean ? first : undefined, failed = first;
  let low = best?.perSecond ?? 0, high = ceiling ?? Infinity;
  const passedThrough = first.perSecond * first.completed / first.started;
  const hints = best ? [FIRST_STEP_UP * low] : HINTS.map((share) => share * passedThrough);
  while (low < high * (1 - RATE_RESOLUTION) && high > LOWEST_RATE) {
    const between = high === Infinity ? Math.max(2 * low, LOWEST_RATE) : (low + high) / 2;
    const rate = hints.find((hint) => hint > low && hint < high) ?? between;
    const isEasy = rate < EASY_SHARE * first.perSecond;
    const step = await attemptInFull(attempt, rate, isEasy ? REPEATS : 1);
    if (!step) return { best, limit: "tester" };
    if (!step.isClean) {
      failed = step;
      high = rate;
      if (isHopeless(step)) break;
      continue;
    }
    if (!best || step.perSecond > best.perSecond) best = step;
    if (high === Infinity && fallsShort(step) && !isEasy) return { best, limit: "tester" };
    low = rate;
  }
  if (best && best.perSecond < LEAST_SHARE * low) return { best, limit: "tester" };
  return limitedBy(failed, best);
}

/** Repeats a trial that fails with no more than the device has `carried`: it may still be recovering. */
async function attemptUntilRecovered(
  attempt: Attempt<number>,
  count: number,
  carried: number,
): Promise<Step | undefined> {
  for (let n = 1;; n++) {
    const step = await attempt(count);
    if (!step || step.isClean || isHopeless(step) || count > carried || n === MOST_TRIES) {
      return step;
    }
  }
}

/** `most` is as many as the tester can hold. */
export async function searchCapacity(attempt: Attempt<number>, most: number): Promise<Found> {
  let best: Step | undefined, failed: Step | undefined;
  let low = 0, high = Infinity, count = Math.min(FIRST_CAPACITY, most), hints: number[] = [];
  let carried = 0;
  const margin = (): number => Math.max(1, Math.floor(low * CAPACITY_RESOLUTION));
  while (high - low > margin()) {
    const step = await attemptUntilRecovered(attempt, count, carried);
    if (!step || (step.isClean && count === most)) return { best: step ?? best, limit: "tester" };
    carried = Math.max(carried, step.completed);
    if (step.isClean) {
      best = step;
      low = count;
    } else {
      const { completed } = step;
      if (!failed) {
        hints = [completed, completed + Math.max(1, Math.floor(completed * CAPACITY_RESOLUTION))];
      }
      failed = step;
      high = count;
      if (isHopeless(step) || (completed === 0 && !best)) break;
    }
    const between = high === Infinity ? low * CAPACITY_GROWTH : Math.floor((low + high) / 2);
    count = Math.min(most, hints.find((hint) => hint > low && hint < high) ?? between);
  }
  return limitedBy(failed!, best);
}
