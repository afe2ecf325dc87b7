// The tables that the terminal and the page both show.

import type { Durations } from "../core/values/durations.ts";
import { duration, percent, rounded, whole } from "../core/values/figures.ts";
import { wordFor } from "../verify/check_text.ts";
import type { RunResult, StreamResult } from "../verify/results.ts";
import type { WorkloadResult } from "../workload/result.ts";
import { CLASS_LABELS } from "../workload/summary.ts";
import { searchFigure, talkFigures } from "./connections.ts";
import { absencesOf, streamsOf } from "./streams.ts";
import type { Portion, ReportEntry, SavedResult, Traffic } from "./types.ts";
import { headlineOf } from "./verdict.ts";

/** The first column names the row, and the others hold figures. */
export interface Table {
  head: string[];
  rows: string[][];
  /** For each row, the length of a bar, from 0 to 1. */
  bars?: number[];
  /** All columns hold words. */
  prose?: boolean;
}

/** A time, or a hyphen where nothing was timed. */
export function timeOf(
  times: Durations | undefined,
  key: `${string}Micros` & keyof Durations,
): string {
  return times?.count ? duration(times[key]) : "-";
}

export function shareTable(
  title: string,
  shares: Portion[],
  traffic: Traffic,
  by: "packets" | "bytes",
): Table {
  const bars = shares.map((share) => traffic[by] && share[by] / traffic[by]);
  const rows = shares.map(({ name, packets, bytes, atLeast }, n) => [
    name,
    ...[packets, bytes].map((count) => `${atLeast ? "≥ " : ""}${whole(count)}`),
    percent(bars[n]),
  ]);
  return { head: [title, "Packets", "Bytes", `Of ${by}`], rows, bars };
}

export function hurstText({ burstiness: { hurst } }: Traffic): string {
  if (!hurst) return "No Hurst estimate: the traffic is too short, or too even.";
  const [from, to] = [hurst.fromSeconds, hurst.toSeconds].map((time) => duration(time * 1e6));
  return `Hurst exponent ${hurst.estimate.toFixed(2)}, from blocks of ${from} to ${to}.`;
}

export function timesTable(result: WorkloadResult, kind: "requests" | "flows"): Table {
  const row = (name: string, times: Durations): string[] => [
    name,
    whole(times.count),
    ...(["mean", "p50", "p99", "p999", "max"] as const).map((key) => timeOf(times, `${key}Micros`)),
  ];
  return {
    head: [`Size of ${kind}`, "Count", "Mean", "p50", "p99", "p99.9", "Max"],
    rows: [
      ...result.sizeClasses.map((sizes) => row(CLASS_LABELS[sizes.name], sizes[kind])),
      row("all", result[kind]),
    ],
  };
}

function worstP99({ streams }: RunResult): string {
  const [worst] = streams.toSorted((a, b) => b.latency.p99Micros - a.latency.p99Micros);
  return timeOf(worst?.latency, "p99Micros");
}

type Cell = [head: string, text: string];

/** The packets that did not arrive, under the words that fit their streams. */
export function absenceCells(streams: StreamResult[]): Cell[] {
  const { lost, blocked, missing } = absencesOf(streams);
  return Object.entries({ Lost: lost, Blocked: blocked, Missing: missing })
    .flatMap(([head, count]): Cell[] => count === undefined ? [] : [[head, whole(count)]]);
}

function streamCells(run: RunResult): Cell[] {
  if (run.streams.length === 0) return [];
  return [
    ["Sent", whole(run.sent)],
    ["Received", whole(run.received)],
    ...absenceCells(streamsOf(run)),
    ...run.damaged ? [["Damaged", whole(run.damaged)] as Cell] : [],
    ["Mbps", rounded(run.mbps)],
    ["Worst p99", worstP99(run)],
  ];
}

function rankCells(result: SavedResult): Cell[] {
  switch (result.kind) {
    case "run":
      return [...talkFigures(result), ...streamCells(result)];
    case "connections":
      return [searchFigure(result), ["Limited by", result.limit]];
    case "throughput":
      return result.sizes.map(({ size, pps }) => [`pps at ${size}`, whole(pps)]);
    case "workload":
      return [
        ["Requests", whole(result.requests.count)],
        ["Failed", whole(result.failedRequests)],
        ["Mbps", rounded(result.throughputMbps)],
        ["p50", timeOf(result.requests, "p50Micros")],
        ["p99", timeOf(result.requests, "p99Micros")],
      ];
  }
}

export function summaryTable(entries: ReportEntry[]): Table {
  const rows = entries.map(({ name, figures }) => {
    const { word, reason } = headlineOf(figures);
    return [name, word, reason];
  });
  return { head: ["Result", "Verdict", "Found"], rows, prose: true };
}

export function rankTable(ranks: SavedResult[]): Table {
  const cells = ranks.map((rank) => new Map(rankCells(rank)));
  const heads = [...new Set(cells.flatMap((row) => [...row.keys()]))];
  return {
    head: ["Rank", "Verdict", ...heads],
    rows: ranks.map((result, n) => [
      String(result.rank),
      wordFor(result),
      ...heads.map((head) => cells[n].get(head) ?? "-"),
    ]),
  };
}
