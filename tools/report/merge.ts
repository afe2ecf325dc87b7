// Adds up the results of the ranks of one job.

import type { Durations } from "../durations.ts";
import { counted, duration } from "../figures.ts";
import { Histogram } from "../histogram.ts";
import type {
  Check,
  Counts,
  RunResult,
  StreamResult,
  ThroughputResult,
} from "../verify/results.ts";
import { sumCounts } from "../verify/counts.ts";
import type { WorkloadResult } from "../workload/result.ts";
import { addTimelines } from "./timelines.ts";
import type { ReportEntry, SavedResult } from "./types.ts";

/** A rank's part of something, and how long after the first rank it started. */
type Ranked<T> = T & { rank?: number; offsetMs: number };
type NumberKey<T> = { [Key in keyof T]: T[Key] extends number ? Key : never }[keyof T];

const MAX_LISTED = 5, TOGETHER_MS = 100;

function sums<T, Key extends NumberKey<T>>(parts: T[], ...keys: Key[]): Record<Key, number> {
  const sum = (key: Key): number => parts.reduce((sum, part) => sum + (part[key] as number), 0);
  return Object.fromEntries(keys.map((key) => [key, sum(key)])) as Record<Key, number>;
}

/** From the first rank's start to the last one's end. */
function spanOf(parts: Ranked<{ seconds: number }>[]): number {
  const first = Math.min(...parts.map(({ offsetMs }) => offsetMs));
  return Math.max(...parts.map(({ offsetMs, seconds }) => (offsetMs - first) / 1000 + seconds));
}

/** Rates over the whole span, so that ranks which ran one after another do not add up. */
function rates<T extends Ranked<{ seconds: number }>, Key extends NumberKey<T>>(
  parts: T[],
  ...keys: Key[]
): Record<Key, number> {
  const span = spanOf(parts);
  const rate = (key: Key): number =>
    span && parts.reduce((sum, part) => sum + (part[key] as number) * part.seconds, 0) / span;
  return Object.fromEntries(keys.map((key) => [key, rate(key)])) as Record<Key, number>;
}

function added<T>(parts: T[], of: (part: T) => Durations | undefined): Durations {
  return Histogram.merge(parts.flatMap((part) => of(part) ?? [])).summary();
}

/** The items that the ranks list, grouped by what makes them the same one. */
function matched<Part, Item>(
  parts: Ranked<Part>[],
  itemsOf: (part: Part) => Item[],
  keyOf: (item: Item) => unknown,
): Ranked<Item>[][] {
  const items = parts.flatMap((part) =>
    itemsOf(part).map((item) => ({ ...item, rank: part.rank, offsetMs: part.offsetMs }))
  );
  return [...Map.groupBy(items, keyOf).values()];
}

function listed(lines: string[], separator: string): string {
  const more = lines.length > MAX_LISTED ? [`and ${lines.length - MAX_LISTED} more`] : [];
  return [...lines.slice(0, MAX_LISTED), ...more].join(separator);
}

function mergeCounts(parts: Ranked<Counts>[]): Counts {
  return { ...sumCounts(parts), seconds: spanOf(parts), ...rates(parts, "pps", "mbps") };
}

function mergeCheck(parts: Ranked<Check>[]): Check {
  const failed = parts.filter(({ passed }) => !passed);
  return {
    expectation: parts[0].expectation,
    passed: failed.length === 0,
    found: listed(failed.map(({ rank, found }) => `rank ${rank}: ${found}`), "; ") ||
      `held on ${counted(parts.length, "rank")}`,
    offenders: failed[0]?.offenders ?? [],
  };
}

function mergeStream(parts: Ranked<StreamResult>[]): StreamResult {
  const latency = added(parts, (part) => part.latency);
  const timeline = (key: "sentOverTime" | "receivedOverTime") =>
    addTimelines(parts.map((part) => ({ ...part[key], offsetMs: part.offsetMs })));
  const samples = (key: "firstLost" | "firstReceived") =>
    parts.find((part) => part[key].length > 0)?.[key] ?? [];
  const jitter = parts.reduce((sum, part) => sum + part.jitterMicros * part.latency.count, 0);
  return {
    name: parts[0].name,
    direction: parts[0].direction,
    passed: parts.every(({ passed }) => passed),
    ...mergeCounts(parts),
    ...sums(parts, "heldBack"),
    ...rates(parts, "receivedPps", "receivedMbps"),
    latency,
    jitterMicros: latency.count && jitter / latency.count,
    sentOverTime: timeline("sentOverTime"),
    receivedOverTime: timeline("receivedOverTime"),
    firstLost: samples("firstLost"),
    firstReceived: samples("firstReceived"),
    slowest: parts.reduce((a, b) => b.latency.maxMicros > a.latency.maxMicros ? b : a).slowest,
    checks: matched(parts, (part) => part.checks, (check) => check.expectation).map(mergeCheck),
  };
}

function mergeRuns(parts: Ranked<RunResult>[]): Partial<RunResult> {
  const problems = parts.flatMap(({ rank, problem }) => problem ? `rank ${rank}: ${problem}` : []);
  return {
    seed: parts.every(({ seed }) => seed === parts[0].seed) ? parts[0].seed : undefined,
    passed: parts.every(({ passed }) => passed),
    problem: listed(problems, "; ") || undefined,
    ...mergeCounts(parts),
    ...sums(parts, "other", "captureDrops"),
    streams: matched(parts, (part) => part.streams, (stream) => stream.name).map(mergeStream),
    notes: [...new Set(parts.flatMap(({ notes }) => notes))],
  };
}

function mergeSearches(parts: Ranked<ThroughputResult>[]): Partial<ThroughputResult> {
  return {
    passed: parts.every(({ passed }) => passed),
    sizes: matched(parts, (part) => part.sizes, ({ size }) => size).map((sizes) => ({
      size: sizes[0].size,
      ...sums(sizes, "pps", "mbps", "lineMbps"),
      limit: sizes.find(({ limit }) => limit !== "device")?.limit ?? "device",
      latency: sizes.some((size) => size.latency)
        ? added(sizes, (size) => size.latency)
        : undefined,
      trials: [],
    })),
  };
}

function mergeWorkloads(parts: Ranked<WorkloadResult>[]): Partial<WorkloadResult> {
  const times = (items: { requests: Durations; flows: Durations }[]) => ({
    requests: added(items, (item) => item.requests),
    flows: added(items, (item) => item.flows),
  });
  return {
    passed: parts.every(({ passed }) => passed),
    errors: parts.flatMap(({ rank, errors }) => errors.map((error) => `rank ${rank}: ${error}`)),
    seconds: spanOf(parts),
    ...sums(parts, "bytes", "loadMbps", "scheduledMbps", "offeredMbps"),
    ...sums(parts, "failedRequests", "failedFlows", "unsentRequests", "queuedFlows"),
    ...rates(parts, "throughputMbps"),
    lateness: added(parts, (part) => part.lateness),
    ...times(parts),
    sizeClasses: matched(parts, (part) => part.sizeClasses, ({ name }) => name).map((items) => ({
      name: items[0].name,
      minSize: items[0].minSize,
      ...times(items),
    })),
    fanouts: matched(parts, (part) => part.fanouts, ({ fanout }) => fanout).map((items) => ({
      fanout: items[0].fanout,
      requests: added(items, (item) => item.requests),
    })),
  };
}

function notesOn(parts: Ranked<SavedResult>[]): string[] {
  const present = new Set(parts.map(({ rank }) => rank)), notes = [];
  const missing = [...Array(parts.at(-1)!.rank).keys()].filter((rank) => !present.has(rank));
  if (missing.length > 0) notes.push(`No result of rank ${listed(missing.map(String), ", ")}.`);
  const spread = Math.max(...parts.map(({ offsetMs }) => offsetMs));
  if (spread > TOGETHER_MS) {
    notes.push(
      `The ranks started ${
        duration(spread * 1000)
      } apart; --start-at, with time for the set-up, avoids that.`,
    );
  }
  if (parts[0].kind === "throughput") {
    notes.push("Each rank searched by itself, so the device may not carry the sum at once.");
  }
  return notes;
}

/** The results are of one kind, and have different ranks. */
export function mergeRanks(results: SavedResult[]): Omit<ReportEntry, "name"> {
  const ranks = results.toSorted((a, b) => a.rank! - b.rank!), [first] = ranks;
  const start = Math.min(...ranks.map(({ startedAt }) => Date.parse(startedAt)));
  const parts = ranks.map((rank) => ({ ...rank, offsetMs: Date.parse(rank.startedAt) - start }));
  const merged = first.kind === "run"
    ? mergeRuns(parts as Ranked<RunResult>[])
    : first.kind === "throughput"
    ? mergeSearches(parts as Ranked<ThroughputResult>[])
    : mergeWorkloads(parts as Ranked<WorkloadResult>[]);
  const figures = {
    ...first,
    rank: undefined,
    startedAt: new Date(start).toISOString(),
    interrupted: ranks.some(({ interrupted }) => interrupted),
    ...merged,
  } as SavedResult;
  return { figures, ranks, notes: notesOn(parts) };
}
