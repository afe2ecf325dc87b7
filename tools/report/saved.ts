// Checks a saved result. Fields that a later release adds within a version are left out.

import { FormatError, OptionError } from "../../codecs/base/errors.ts";
import { parseJson } from "../../codecs/typed/structured_text.ts";
import type { SuiteResult } from "../run/suite.ts";
import { listOf, type Schema, validate, z } from "../core/values/schema.ts";
import type { RunResult, ThroughputResult } from "../verify/results.ts";
import { partsOf } from "../verify/verdict.ts";
import type { WorkloadResult } from "../workload/result.ts";
import { RESULT_STRUCTURE } from "./limits.ts";
import { conversation, matrix, ports, searchShape } from "./saved_connections.ts";
import {
  checks,
  durations,
  figure,
  figures,
  flag,
  limit,
  list,
  MAX_ITEMS,
  sample,
  samples,
  text,
  verdict,
} from "./saved_parts.ts";
import type { SavedResult } from "./types.ts";

const VERSION = 1, MAX_BINS = 512, MAX_RANK = 9_999_999;

const bins = listOf(figure, 0, MAX_BINS);
const timeline = z.object({
  binMs: figure.refine((ms) => ms >= 1 && Math.log2(ms) % 1 === 0, "expected a power of two"),
  packets: bins,
  bytes: bins,
}).refine(({ packets, bytes }) => packets.length === bytes.length, "its lists differ in length");

const setup = {
  tx: text.optional(),
  rx: text.optional(),
  ports: ports.optional(),
  dut: text.optional(),
};
const rank = z.int().min(0).max(MAX_RANK).optional();
const counts = {
  ...figures("sent", "failed", "received", "lost", "unverified", "duplicated", "reordered"),
  ...figures("changed", "bytes", "seconds", "pps", "mbps"),
  damaged: figure.optional(),
};
const header = {
  version: z.literal(VERSION),
  startedAt: z.iso.datetime({ offset: true }),
  rank,
  ranks: rank,
  job: text.optional(),
  jobArray: z.object({ firstRank: rank, lastRank: rank }).optional(),
  ...verdict,
  interrupted: flag,
};

const stream = z.object({
  name: text,
  direction: z.enum(["forward", "reverse"]),
  from: text.optional(),
  to: text.optional(),
  leaked: figure.optional(),
  longestGapMicros: figure.optional(),
  ...verdict,
  expectsNone: flag.optional(),
  ...counts,
  ...figures("heldBack", "receivedPps", "receivedMbps", "jitterMicros"),
  latency: durations,
  sentOverTime: timeline,
  receivedOverTime: timeline,
  firstLost: samples,
  firstReceived: samples,
  slowest: samples,
  changes: z.object({ fields: list(text), before: sample, after: sample }).optional(),
  checks,
});

/** A result from before `expectsNone` shows it only in the name of a check. */
function withExpectsNone(result: RunResult): RunResult {
  for (const stream of result.streams) {
    if (stream.checks.some(({ expectation }) => expectation === "none arrives")) {
      stream.expectsNone ??= true;
    }
  }
  return result;
}

/** A result from before `problem` did not pass when it was stopped, though nothing had failed. */
function withInterruption<Result extends SavedResult>(result: Result, hasFailed: boolean): Result {
  const isOpen = result.interrupted && !result.passed && !result.problem && !hasFailed;
  return isOpen ? { ...result, problem: "it was interrupted before its end" } : result;
}

const run = z.object({
  ...header,
  ...setup,
  kind: z.literal("run"),
  name: text,
  seed: figure.optional(),
  ...counts,
  ...figures("other", "captureDrops"),
  streams: list(stream),
  conversations: list(conversation).optional(),
  matrix: matrix.optional(),
  allow: list(text).optional(),
  notes: list(text),
}).refine(
  (result) => partsOf(result).length > 0 || Boolean(result.problem),
  "it has no streams, conversations or matrix, and does not say why",
).transform(withExpectsNone);

const throughput = z.object({
  ...header,
  ...setup,
  kind: z.literal("throughput"),
  name: text,
  trialSeconds: figure,
  sizes: list(z.object({
    ...figures("size", "pps", "mbps", "lineMbps"),
    limit,
    problem: text.optional(),
    latency: durations.optional(),
    trials: list(
      z.object({
        targetPps: figure.nullable(),
        ...figures("pps", "sent", "lost"),
        damaged: figure.optional(),
      }),
    ),
  })),
}).transform((result: ThroughputResult) =>
  withInterruption(result, result.sizes.some(({ pps, problem }) => pps === 0 && !problem))
);

const connections = z.object({
  ...header,
  ...setup,
  kind: z.literal("connections"),
  name: text,
  ...searchShape,
});

const workload = z.object({
  ...header,
  kind: z.literal("workload"),
  name: text.optional(),
  errors: list(text),
  pool: flag,
  ...figures("seed", "seconds", "bytes", "throughputMbps", "loadMbps", "scheduledMbps"),
  ...figures("offeredMbps", "failedRequests", "failedFlows", "unsentRequests", "queuedFlows"),
  lateness: durations,
  requests: durations,
  flows: durations,
  sizeClasses: list(z.object({
    name: z.enum(["small", "medium", "large"]),
    minSize: figure,
    requests: durations,
    flows: durations,
  })),
  fanouts: list(z.object({ fanout: figure, requests: durations })),
}).transform((result: WorkloadResult) => withInterruption(result, result.errors.length > 0));

const suite = z.object({
  ...header,
  kind: z.literal("suite"),
  results: listOf(z.discriminatedUnion("kind", [run, throughput]), 1, MAX_ITEMS),
});

type Saved = SavedResult | SuiteResult;
const SCHEMAS: Record<Saved["kind"], Schema<Saved>> = {
  run,
  throughput,
  connections,
  workload,
  suite,
};

export function checkResult(value: unknown, name: string): Saved {
  const { kind, version } = value as { kind?: unknown; version?: unknown };
  if (typeof version === "number" && version > VERSION && typeof kind === "string") {
    throw new FormatError(
      `${name} has format version ${version}, and this pktkit reads up to ${VERSION}: upgrade it`,
    );
  }
  if (typeof kind !== "string" || !Object.hasOwn(SCHEMAS, kind)) {
    throw new FormatError(`${name} is not a saved result of run or workload client`);
  }
  try {
    return validate(SCHEMAS[kind as Saved["kind"]], value);
  } catch (cause) {
    if (!(cause instanceof OptionError)) throw cause;
    throw new FormatError(`${name} is damaged: ${cause.message}`, { cause });
  }
}

export function parseResult(json: string, name: string): Saved {
  return checkResult(parseJson(json, name, RESULT_STRUCTURE), name);
}
