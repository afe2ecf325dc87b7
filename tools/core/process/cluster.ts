// Running on many hosts under a launcher that the cluster already has.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { MAX_SEED } from "../../../generators/random.ts";
import { environment } from "./environment.ts";
import { duration } from "../values/figures.ts";

/** Where a process stands among those that a cluster's launcher started. Alone, it has no field. */
export interface PlaceInJob {
  /** Its rank. Those of a job count from 0, and those of a job array follow the array's indices. */
  rank?: number;
  /** How many ranks the job has, if the launcher says. */
  ranks?: number;
  /** The launcher's name for the job, which tells its results from those of an earlier one. */
  job?: string;
  /** In a Slurm job array: its lowest and highest rank, as far as Slurm says. */
  jobArray?: { firstRank?: number; lastRank?: number };
}

/** The variables of each launcher. The first of `size` that is set counts, and all of `job`. */
const LAUNCHERS = [
  { rank: "OMPI_COMM_WORLD_RANK", size: ["OMPI_COMM_WORLD_SIZE"], job: ["PMIX_NAMESPACE"] },
  { rank: "PMIX_RANK", size: ["SLURM_STEP_NUM_TASKS"], job: ["PMIX_NAMESPACE"] },
  { rank: "PMI_RANK", size: ["PMI_SIZE"], job: [] },
  {
    rank: "SLURM_PROCID",
    size: ["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"],
    job: ["SLURM_JOB_ID", "SLURM_STEP_ID"],
  },
  { rank: "JOB_COMPLETION_INDEX", size: [], job: [] }, // A Kubernetes indexed job.
];
/** The user's own word for the size, where the launcher has none. */
const SIZE_VARIABLE = "PKTKIT_RANKS";
/** Keeps the seeds of ranks clear of each other, and of those that a user would pick next. */
const SEED_STRIDE = 1_000_000_007n;
/** These stand for an open stream even when that is a regular file. */
const STREAM_PATH = /^(-|\/dev\/(null|std(in|out|err))|\/(dev|proc\/[^/]+)\/fd\/\d+)$/;
/** The format's extension, with that of a compression after it. */
const EXTENSIONS = /(\.[^./]+(\.gz|\.zst)?)?$/i;

function numberIn(variable: string): number | undefined {
  const text = environment(variable) ?? "";
  return /^\d{1,7}$/.test(text) ? Number(text) : undefined;
}

/** A batch script has a rank and the size of its allocation, but only `srun` starts that many. */
function isBatchScript(): boolean {
  return environment("ENVIRONMENT") === "BATCH" && numberIn("SLURM_STEP_NUM_TASKS") === undefined;
}

function placeFromLauncher(): PlaceInJob {
  const launcher = LAUNCHERS.find(({ rank }) => numberIn(rank) !== undefined);
  if (!launcher) return {};
  const rank = numberIn(launcher.rank)!;
  const sizes = [...launcher.size, SIZE_VARIABLE].map(numberIn);
  const ranks = sizes.find((size) => size !== undefined && size > rank);
  if (ranks === 1 || (launcher.rank === "SLURM_PROCID" && rank === 0 && isBatchScript())) return {};
  const job = launcher.job.flatMap((variable) => environment(variable) ?? []).join(".");
  return { rank, ...ranks && { ranks }, ...job && { job } };
}

/** This process's place, from the environment that its launcher gave it. */
export function placeInJob(): PlaceInJob {
  const place = placeFromLauncher(), task = numberIn("SLURM_ARRAY_TASK_ID");
  if (task === undefined) return place;
  // An array has no `job`, so that a task which is submitted again still joins the others.
  const { rank = 0, ranks: perTask = 1 } = place;
  const [count, min, max] = ["COUNT", "MIN", "MAX"].map((n) => numberIn(`SLURM_ARRAY_TASK_${n}`));
  const isBounded = min !== undefined && max !== undefined;
  return {
    rank: task * perTask + rank,
    ...count && { ranks: count * perTask },
    jobArray: isBounded ? { firstRank: min * perTask, lastRank: (max + 1) * perTask - 1 } : {},
  };
}

export function seedForRank(seed: number, rank = 0): number {
  return Number((BigInt(seed) + BigInt(rank) * SEED_STRIDE) % BigInt(MAX_SEED + 1));
}

/** Puts the rank for each `{rank}` in a name. Without a launcher, it is 0. */
export function withRank(text: string, rank = 0): string {
  return text.replaceAll("{rank}", String(rank));
}

function isStreamOrDevice(path: string): boolean {
  if (STREAM_PATH.test(path)) return true;
  if (Deno.permissions.querySync({ name: "read", path }).state !== "granted") return false;
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    return !isFile && !isDirectory;
  } catch {
    return false; // It will be a new file.
  }
}

/** `out.json` becomes `out.SUFFIX.json`. A stream, a pipe or a device keeps its name. */
export function withSuffix(path: string, suffix: string): string {
  if (isStreamOrDevice(path)) return path;
  return path.replace(EXTENSIONS, (extensions) => `.${suffix}${extensions}`);
}

/** A file name of this rank's own: `out.json` becomes `out.3.json`, unless it says `{rank}` itself. */
export function pathForRank(path: string, rank: number | undefined): string {
  if (rank === undefined || path.includes("{rank}")) return withRank(path, rank);
  return withSuffix(path, String(rank));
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
  const today = new Date().toLocaleDateString("sv");
  const typed = text.trim().replace(/^@/, "").toUpperCase();
  const full = /^\d\d:\d\d/.test(typed) ? `${today}T${typed}` : typed.replace(" ", "T");
  const isoTime = /^\d{4}-\d\d-\d\dT/.test(full) ? Date.parse(full) : NaN;
  const time = /^\d+(\.\d+)?$/.test(typed) ? Number(typed) * 1000 : isoTime;
  if (Number.isNaN(time)) {
    const forms = "seconds since 1970, 14:30:00 or 2030-01-31T14:30:00Z";
    throw new OptionError("startAt", `expected ${forms}, got ${quote(text)}`);
  }
  if (time < Date.now()) {
    throw new OptionError("startAt", `${new Date(time).toISOString()} has passed`);
  }
  return time;
}
