// Running on many hosts under a launcher that the cluster already has.

import { OptionError, quote } from "../codecs/errors.ts";
import { MAX_SEED } from "../generators/random.ts";
import { environment } from "./environment.ts";
import { duration } from "./figures.ts";

/** Set by Open MPI and other MPI launchers, Slurm, and a Kubernetes indexed job. */
const RANK_VARIABLES = [
  "OMPI_COMM_WORLD_RANK",
  "PMIX_RANK",
  "PMI_RANK",
  "SLURM_PROCID",
  "JOB_COMPLETION_INDEX",
];
/** Keeps the seeds of ranks clear of each other, and of those that a user would pick next. */
const SEED_STRIDE = 1_000_000_007;

/** This process's rank, from 0, if a launcher started it. */
export function launcherRank(): number | undefined {
  const value = RANK_VARIABLES.map(environment).find((text) => /^\d{1,6}$/.test(text ?? ""));
  return value === undefined ? undefined : Number(value);
}

export function seedForRank(seed: number, rank = 0): number {
  return Number((BigInt(seed) + BigInt(rank * SEED_STRIDE)) % BigInt(MAX_SEED + 1));
}

/** Puts the rank for each `{rank}` in a name. Without a launcher, it is 0. */
export function withRank(text: string, rank = 0): string {
  return text.replaceAll("{rank}", String(rank));
}

/** A file name of this rank's own: `out.json` becomes `out.3.json`, unless it says `{rank}` itself. */
export function pathForRank(path: string, rank: number | undefined): string {
  if (rank === undefined || path === "-" || path.includes("{rank}")) return withRank(path, rank);
  return path.replace(/(\.[^./]+)?$/, `.${rank}$1`);
}

/** Call it when all is ready to begin. `startAt` is in milliseconds since 1970. */
export function warnIfLate(startAt: number | undefined, warn?: (message: string) => void): void {
  const lateMs = startAt ? Date.now() - startAt : 0;
  if (lateMs > 0) {
    warn?.(`starting ${duration(lateMs * 1000)} late: the set-up ran past the start time`);
  }
}

/** Milliseconds since 1970 for seconds since 1970, an ISO 8601 time, or a time of day today. */
export function parseStartTime(text: string): number {
  const today = new Date().toLocaleDateString("sv"),
    typed = text.trim().replace(/^@/, "").toUpperCase();
  const full = /^\d\d:\d\d/.test(typed) ? `${today}T${typed}` : typed.replace(" ", "T");
  const time = /^\d+(\.\d+)?$/.test(typed)
    ? Number(typed) * 1000
    : /^\d{4}-\d\d-\d\dT/.test(full)
    ? Date.parse(full)
    : NaN;
  if (Number.isNaN(time)) {
    const forms = "seconds since 1970, 14:30:00 or 2030-01-31T14:30:00Z";
    throw new OptionError("startAt", `expected ${forms}, got ${quote(text)}`);
  }
  if (time < Date.now()) {
    throw new OptionError("startAt", `${new Date(time).toISOString()} has passed`);
  }
  return time;
}
