// Which ranks of a job wrote no result.

import type { PlaceInJob } from "../core/process/cluster.ts";
import { counted } from "../core/values/figures.ts";
import { listed } from "./listed.ts";

/** The ranks that should be there, if they are known one by one. */
function expectedRanks(parts: readonly PlaceInJob[], size: number): number[] | undefined {
  const from = (first: number, length: number) => Array.from({ length }, (_, n) => first + n);
  const { jobArray } = parts.find(({ ranks }) => ranks === size) ?? parts[0];
  if (!jobArray) return from(0, parts.reduce((most, { rank }) => Math.max(most, rank! + 1), size));
  // An array may skip indices, and Slurm does not say which.
  const { firstRank = 0, lastRank = NaN } = jobArray;
  return lastRank - firstRank + 1 === size ? from(firstRank, size) : undefined;
}

/** Says which are missing, if any are. The parts are of one job, and each has its own rank. */
export function missingRanks(parts: readonly PlaceInJob[]): string | undefined {
  const size = parts.reduce((most, { ranks = 0 }) => Math.max(most, ranks), 0);
  const expected = expectedRanks(parts, size);
  if (!expected) {
    const count = size - parts.length;
    return count > 0 ? `result of ${count} of ${counted(size, "rank")}` : undefined;
  }
  const present = new Set(parts.map(({ rank }) => rank));
  const missing = expected.filter((rank) => !present.has(rank));
  return missing.length > 0 ? `result of rank ${listed(missing.map(String), ", ")}` : undefined;
}
