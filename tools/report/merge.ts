// Adds up the results of the ranks of one job.

import type { ConnectionsResult } from "../conversations/results.ts";
import type { Durations } from "../core/values/durations.ts";
import { duration } from "../core/values/figures.ts";
import type {
  Counts,
  RunResult,
  Setup,
  StreamResult,
  ThroughputResult,
} from "../verify/results.ts";
import { sumCounts } from "../verify/counts.ts";
import { judgeTogether } from "../verify/verdict.ts";
import type { WorkloadResult } from "../workload/result.ts";
import { listed } from "./listed.ts";
import { mergeConnectionSearches, mergePorts, mergeTalks } from "./merge_connections.ts";
import {
  added,
  matched,
  mergeChecks,
  mergeVerdicts,
  type Ranked,
  rates,
  spanOf,
  sums,
} from "./merge_parts.ts";
import { missingRanks } from "./missing_ranks.ts";
import { addTimelines } from "./timelines.ts";
import type { ReportEntry, SavedResult } from "./types.ts";

const TOGETHER_MS = 100;

/** Ranks may each have had ports and a device of their own. */
function mergeSetups(parts: Setup[]): Setup {
  const all = (key: "tx" | "rx" | "dut", separator: string): string | undefined =>
    listed([...new Set(parts.flatMap((part) => part[key] ?? []))], separator) || undefined;
  return {
    tx: all("tx", ", "),
    rx: all("rx", ", "),
    ports: mergePorts(parts),
    dut: all("dut", "\n"),
  };
}

function mergeCounts(parts: Ranked<Counts>[]): Counts {
  return { ...sumCounts(parts), seconds: spanOf(parts), ...rates(parts, "pps", "mbps") };
}

function mergeChanges(parts: StreamResult[]): StreamResult["changes"] {
  const all = parts.flatMap(({ changes }) => changes ?? []);
  return all[0] && { ...all[0], fields: [...new Set(all.flatMap(({ fields }) => fields))] };
}

function mergeStream(parts: Ranked<StreamResult>[]): StreamResult {
  const latency = added(parts, (part) => part.latency);
  const timeline = (key: "sentOverTime" | "receivedOverTime") =>
    addTimelines(parts.map((part) => ({ ...part[key], offsetMs: part.offsetMs })));
  const samples = (key: "firstLost" | "firstReceived") =>
    parts.find((part) => part[key].length > 0)?.[key] ?? [];
  const jitter = parts.reduce((sum, part) => sum + part.jitterMicros * part.latency.count, 0);
  const leaks = parts.flatMap(({ leaked }) => leaked ?? []);
  const gaps = parts.flatMap(({ longestGapMicros }) => longestGapMicros ?? []);
  return {
    name: parts[0].name,
    direction: parts[0].direction,
    from: parts[0].from,
    to: parts[0].to,
    leaked: leaks.length > 0 ? leaks.reduce((sum, count) => sum + count) : undefined,
    longestGapMicros: gaps.length > 0 ? Math.max(...gaps) : undefined,
    ...mergeVerdicts(parts),
    expectsNone: parts[0].expectsNone,
    changes: mergeChanges(parts),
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
    checks: mergeChecks(parts),
  };
}

function mergeRuns(parts: Ranked<RunResult>[]): Partial<RunResult> {
  return {
    seed: parts.every(({ seed }) => seed === parts[0].seed) ? parts[0].seed : undefined,
    ...mergeSetups(parts),
    ...mergeCounts(parts),
    ...sums(parts, "other", "captureDrops"),
    streams: matched(parts, (part) => part.streams, (stream) => stream.name).map(mergeStream),
    ...mergeTalks(parts),
  };
}

function mergeSearches(parts: Ranked<ThroughputResult>[]): Partial<ThroughputResult> {
  return {
    ...mergeSetups(parts),
    trialSeconds: Math.max(...parts.map(({ trialSeconds }) => trialSeconds)),
    sizes: matched(parts, (part) => part.sizes, ({ size }) => size).map((sizes) => ({
      size: sizes[0].size,
      ...sums(sizes, "pps", "mbps", "lineMbps"),
      limit: sizes.find(({ limit }) => limit !== "device")?.limit ?? "device",
      problem: mergeVerdicts(sizes.map((size) => ({ ...size, passed: size.pps > 0 }))).problem,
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
  const notes = [];
  const spread = Math.max(...parts.map(({ offsetMs }) => offsetMs));
  if (spread > TOGETHER_MS) {
    notes.push(
      `The ranks started ${
        duration(spread * 1000)
      } apart; a common start time, with room for the set-up, avoids that.`,
    );
  }
  if (parts[0].kind === "throughput" || parts[0].kind === "connections") {
    notes.push("Each rank searched by itself, so the device may not carry the sum at once.");
  }
  return notes;
}

function mergeFigures(parts: Ranked<SavedResult>[]): Partial<SavedResult> {
  switch (parts[0].kind) {
    case "run":
      return mergeRuns(parts as Ranked<RunResult>[]);
    case "throughput":
      return mergeSearches(parts as Ranked<ThroughputResult>[]);
    case "connections": {
      const searches = parts as Ranked<ConnectionsResult>[];
      return { ...mergeSetups(searches), ...mergeConnectionSearches(searches) };
    }
    case "workload":
      return mergeWorkloads(parts as Ranked<WorkloadResult>[]);
  }
}

type Job = Pick<ReportEntry, "ranks" | "notes"> & { figures: SavedResult };

function addUp(results: SavedResult[]): Job {
  const ranks = results.toSorted((a, b) => a.rank! - b.rank!), [first] = ranks;
  const start = Math.min(...ranks.map(({ startedAt }) => Date.parse(startedAt)));
  const parts = ranks.map((rank) => ({ ...rank, offsetMs: Date.parse(rank.startedAt) - start }));
  const figures = {
    ...first,
    rank: undefined,
    startedAt: new Date(start).toISOString(),
    interrupted: ranks.some(({ interrupted }) => interrupted),
    ...mergeVerdicts(parts),
    ...mergeFigures(parts),
  } as SavedResult;
  return { figures, ranks, notes: notesOn(parts) };
}

/** The results are of one kind, and have different ranks. Even a single one may lack the others. */
export function mergeRanks(results: SavedResult[]): Job {
  const job = results.length > 1 ? addUp(results) : { figures: results[0], ranks: [], notes: [] };
  const missing = missingRanks(results);
  if (!missing) return job;
  const problem = `there is no ${missing}: name every rank's file, or see why one wrote none`;
  const verdict = judgeTogether([job.figures, { passed: false, problem }]);
  return {
    ...job,
    figures: { ...job.figures, ...verdict },
    notes: [`No ${missing}.`, ...job.notes],
  };
}
