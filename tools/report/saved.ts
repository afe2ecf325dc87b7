// Checks a saved result. Fields that a later release adds within a version are left out.

import { FormatError, OptionError } from "../../codecs/errors.ts";
import { parseJson } from "../../codecs/structured_text.ts";
import { Histogram } from "../histogram.ts";
import { listOf, type Schema, validate, z } from "../schema.ts";
import type { SavedResult } from "./types.ts";

const VERSION = 1, MAX_BINS = 512, MAX_RANK = 999_999, MAX_HISTOGRAM_TEXT = 1 << 20;
const MAX_ITEMS = 100_000;

const figure = z.number().min(0).max(1e30), text = z.string(), flag = z.boolean();
const list = <Item>(item: Schema<Item>) => listOf(item, 0, MAX_ITEMS);
const figures = <Key extends string>(...keys: Key[]) =>
  Object.fromEntries(keys.map((key) => [key, figure])) as Record<Key, typeof figure>;

const durations = z.object({
  ...figures("count", "minMicros", "meanMicros", "p50Micros", "p99Micros", "p999Micros"),
  maxMicros: figure,
  histogram: text.max(MAX_HISTOGRAM_TEXT),
}).refine((saved) => {
  try {
    return Histogram.merge([saved]).count === saved.count;
  } catch {
    return false;
  }
}, "its histogram cannot be read, or disagrees with its count");

const bins = listOf(figure, 0, MAX_BINS);
const timeline = z.object({
  binMs: figure.refine((ms) => ms >= 1 && Math.log2(ms) % 1 === 0, "expected a power of two"),
  packets: bins,
  bytes: bins,
}).refine(({ packets, bytes }) => packets.length === bytes.length, "its lists differ in length");

const samples = list(z.object({ number: figure, text }));
const counts = {
  ...figures("sent", "failed", "received", "lost", "unverified", "duplicated", "reordered"),
  ...figures("changed", "bytes", "seconds", "pps", "mbps"),
};
const header = {
  version: z.literal(VERSION),
  startedAt: z.iso.datetime({ offset: true }),
  rank: z.int().min(0).max(MAX_RANK).optional(),
  interrupted: flag,
};

const stream = z.object({
  name: text,
  direction: z.enum(["forward", "reverse"]),
  passed: flag,
  ...counts,
  ...figures("heldBack", "receivedPps", "receivedMbps", "jitterMicros"),
  latency: durations,
  sentOverTime: timeline,
  receivedOverTime: timeline,
  firstLost: samples,
  firstReceived: samples,
  slowest: samples,
  checks: list(z.object({ expectation: text, passed: flag, found: text, offenders: samples })),
});

const SCHEMAS: Record<SavedResult["kind"], Schema<SavedResult>> = {
  run: z.object({
    ...header,
    kind: z.literal("run"),
    name: text,
    seed: figure.optional(),
    passed: flag,
    problem: text.optional(),
    ...counts,
    ...figures("other", "captureDrops"),
    streams: listOf(stream, 1, MAX_ITEMS),
    notes: list(text),
  }),
  throughput: z.object({
    ...header,
    kind: z.literal("throughput"),
    name: text,
    passed: flag,
    trialSeconds: figure,
    sizes: list(z.object({
      ...figures("size", "pps", "mbps", "lineMbps"),
      limit: z.enum(["device", "port", "tester", "ceiling"]),
      latency: durations.optional(),
      trials: list(
        z.object({ targetPps: figure.nullable(), ...figures("pps", "sent", "lost") }),
      ),
    })),
  }),
  workload: z.object({
    ...header,
    kind: z.literal("workload"),
    name: text.optional(),
    passed: flag,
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
  }),
};

export function checkResult(value: unknown, name: string): SavedResult {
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
    return validate(SCHEMAS[kind as SavedResult["kind"]], value);
  } catch (cause) {
    if (!(cause instanceof OptionError)) throw cause;
    throw new FormatError(`${name} is damaged: ${cause.message}`, { cause });
  }
}

export function parseResult(json: string, name: string): SavedResult {
  return checkResult(parseJson(json, name), name);
}
