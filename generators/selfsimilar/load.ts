// From a load to the sources' gaps: first by formula, then by dry runs.

import type { Distribution } from "../distribution.ts";
import { Random } from "../random.ts";
import {
  MODEL_STREAM,
  type Periods,
  SharedLink,
  type SourceModel,
  type TrafficModel,
} from "./link.ts";

const SMALLEST_PACKET = 64, LARGEST_PACKET = 1518;
/** The search aims at half of the 1% that is promised. */
const TOLERANCE = 0.005;
const MAX_DRY_RUNS = 30;
/** One step changes the gaps by at most e to this power. */
const MAX_STEP = 2;
/** With gaps this much shorter, the link is as full as it gets. */
const LEAST_LOG_FACTOR = -12;

const meanPeriod = (shape: number): number => shape / (shape - 1);

export interface EqualSources {
  count: number;
  load: number;
  /** Without it, each source draws one size. */
  sizes?: Distribution;
  periods: Periods;
  preamble: number;
  onShape: number;
  offShape: number;
  seed: number;
}

/** The gap with which a source of this size offers its share of the load, in the long run. */
export function minimumGap(size: number, plan: EqualSources): number {
  const { count, load, preamble, onShape, offShape } = plan;
  if (plan.periods === "constant") return Math.max(preamble, size * count / load - size - preamble);
  return Math.floor(size * (count / load - 1) * meanPeriod(onShape) / meanPeriod(offShape));
}

/** Sources that each offer the same byte rate. */
export function equalSources(plan: EqualSources): SourceModel[] {
  const random = new Random(plan.seed, MODEL_STREAM), { preamble, onShape, offShape } = plan;
  return Array.from({ length: plan.count }, () => {
    const size = plan.sizes ?? SMALLEST_PACKET + random.below(LARGEST_PACKET - SMALLEST_PACKET + 1);
    const minGap = minimumGap(typeof size === "number" ? size : size.mean, plan);
    return { size, preamble, minGap, onShape, offShape };
  });
}

interface Trial {
  /** The logarithms of the gap factor, and of the load reached over the load wanted. */
  factor: number;
  error: number;
}

/**
 * Finds the factor for all gaps with which this very trace has the load. A finite run rarely meets
 * the huge gaps that the formula counts on, so it comes out too full. Scaling keeps the tails, and
 * with them the Hurst exponent. It yields after each chunk, so that the caller can pause.
 */
export function* findGapFactor(model: TrafficModel, load: number): Generator<void, number> {
  let best: Trial = { factor: 0, error: Infinity };
  let tooFull: Trial | undefined, tooEmpty: Trial | undefined;
  for (let run = 0, factor = 0; run < MAX_DRY_RUNS && factor >= LEAST_LOG_FACTOR; run++) {
    const link = new SharedLink(model, Math.exp(factor));
    while (link.next()) yield;
    const trial = { factor, error: Math.max(Math.log(link.load / load), -MAX_STEP) };
    if (Math.abs(trial.error) < Math.abs(best.error)) best = trial;
    if (Math.abs(trial.error) <= TOLERANCE) break;
    if (trial.error > 0) tooFull = trial;
    else tooEmpty = trial;
    if (tooFull && tooEmpty) {
      // Interpolation can creep along one side, so every other step halves the interval.
      const share = run % 2 ? tooFull.error / (tooFull.error - tooEmpty.error) : 0.5;
      factor = tooFull.factor + share * (tooEmpty.factor - tooFull.factor);
    } else {
      // A link that is nearly full hardly answers, so the steps grow.
      factor += Math.max(-MAX_STEP, Math.min(trial.error * 2 ** run, MAX_STEP));
    }
  }
  return Math.exp(best.factor);
}
