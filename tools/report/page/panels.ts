// What the page shows of each kind of input.

import { counted, duration, percent, rounded, whole } from "../../core/values/figures.ts";
import type {
  RunResult,
  StreamResult,
  Throughput,
  ThroughputResult,
} from "../../verify/results.ts";
import type { Judged } from "../../verify/verdict.ts";
import { LIMITS } from "../../verify/verdict_text.ts";
import type { WorkloadResult } from "../../workload/result.ts";
import { CLASS_LABELS } from "../../workload/summary.ts";
import { absencesOf, streamsOf } from "../streams.ts";
import {
  absenceCells,
  hurstText,
  rankTable,
  shareTable,
  type Table,
  timeOf,
  timesTable,
} from "../tables.ts";
import type { ReportEntry, Traffic } from "../types.ts";
import { isTraffic, wordFor, worstFirst } from "../verdict.ts";
import {
  type Chart,
  MAX_SERIES,
  percentileCharts,
  rateChart,
  scaleCharts,
  type Series,
  varianceCharts,
} from "./charts.ts";

export interface Panel {
  title: string;
  note?: string;
  /** Takes the whole width of a page that shows one input. */
  wide?: boolean;
  charts?: Chart[];
  table?: Table;
  findings?: Finding[];
}

/** A line of text, with packets below it. */
export interface Finding {
  /** For an expectation, how it fared. */
  judged?: Judged;
  title: string;
  found: string;
  /** Why it is inconclusive, unless the page has said so above. */
  doubt?: string;
  packets: string[];
}

export interface Sheet {
  /** The headline figures, by their labels. */
  tiles: Record<string, string>;
  notes: string[];
  panels: Panel[];
}

/** The sheet of a scenario that did not run. */
const NOTHING: Sheet = { tiles: {}, notes: [], panels: [] };

function trafficSheet(traffic: Traffic): Sheet {
  const { packets, bytes, burstiness, outOfOrder } = traffic;
  const late = `${counted(outOfOrder, "packet")} had an earlier time than one before.`;
  return {
    tiles: {
      "Packets": whole(packets),
      "Mean rate": `${rounded(traffic.mbps)} Mbps`,
      "Mean size": `${whole(packets && bytes / packets)} B`,
      "Hurst exponent": burstiness.hurst?.estimate.toFixed(2) ?? "-",
    },
    notes: outOfOrder > 0 ? [late] : [],
    panels: [
      { title: "Rate over time", charts: [rateChart([["Rate", [traffic.overTime]]])] },
      {
        title: "Variance against block length",
        note: hurstText(traffic),
        charts: varianceCharts(burstiness),
      },
      {
        title: "Burstiness at five time scales",
        note: "Each strip magnifies the start of the one above.",
        wide: true,
        charts: scaleCharts(burstiness),
      },
      { title: "Sizes", table: shareTable("Bytes on the wire", traffic.sizes, traffic, "packets") },
      { title: "Protocols", table: shareTable("Protocol", traffic.protocols, traffic, "bytes") },
      {
        title: "Top flows",
        wide: true,
        table: shareTable("Flow", traffic.topFlows, traffic, "bytes"),
      },
    ],
  };
}

function sentAgainstReceived(streams: StreamResult[], caption?: string): Chart {
  return rateChart([
    ["Sent", streams.map((stream) => stream.sentOverTime)],
    ["Received", streams.map((stream) => stream.receivedOverTime)],
  ], caption);
}

function streamTable(streams: StreamResult[]): Table {
  const rare = (["damaged", "duplicated", "reordered", "changed", "failed", "unverified"] as const)
    .filter((key) => streams.some((stream) => stream[key]));
  const absences = absenceCells(streams).map(([head]) => head);
  const rareHeads = rare.map((key) => key[0].toUpperCase() + key.slice(1));
  const heads = ["Sent", "Received", ...absences, ...rareHeads];
  return {
    head: ["Stream", "Verdict", ...heads, "Mbps", "p50", "p99", "Jitter"],
    rows: streams.map((stream) => [
      stream.direction === "reverse" ? `${stream.name} (reverse)` : stream.name,
      wordFor(stream),
      whole(stream.sent),
      whole(stream.received),
      ...absences.map((head) => new Map(absenceCells([stream])).get(head) ?? "-"),
      ...rare.map((key) => whole(stream[key] ?? 0)),
      rounded(stream.mbps),
      timeOf(stream.latency, "p50Micros"),
      timeOf(stream.latency, "p99Micros"),
      stream.latency.count > 1 ? duration(stream.jitterMicros) : "-",
    ]),
  };
}

function expectationsOf(streams: StreamResult[], runProblem: string | undefined): Finding[] {
  return streams.flatMap(({ name, checks }) =>
    checks.map((check) => ({
      judged: check,
      title: `${name}: ${check.expectation}`,
      found: check.found,
      doubt: check.problem === runProblem ? undefined : check.problem,
      packets: check.offenders.map(({ number, text }) => `#${number}  ${text}`),
    }))
  ).sort((a, b) => worstFirst(a.judged, b.judged));
}

function changesOf({ name, changed, damaged, changes }: StreamResult): Finding[] {
  if (!changes) return [];
  const { fields, before, after } = changes;
  const harm = damaged ? `, ${whole(damaged)} damaged` : "";
  return [{
    title: `${name}: ${whole(changed)} changed${harm}`,
    found: fields.join(", "),
    packets: [
      `before  #${before.number}  ${before.text}`,
      `after   #${after.number}  ${after.text}`,
    ],
  }];
}

/** Each share is of the packets of its own streams, so that blocking does not read as loss. */
function absenceTiles(streams: StreamResult[]): Sheet["tiles"] {
  const { lost, blocked, missing } = absencesOf(streams), tiles: Sheet["tiles"] = {};
  const shareOf = (count: number, expectsNone: boolean): string => {
    const own = streams.filter((stream) => Boolean(stream.expectsNone) === expectsNone);
    return percent(count && count / own.reduce((sum, { sent }) => sum + sent, 0));
  };
  if (lost !== undefined) tiles["Lost"] = shareOf(lost, false);
  if (blocked !== undefined) tiles["Blocked"] = shareOf(blocked, true);
  if (missing !== undefined) tiles["Missing"] = shareOf(missing, true);
  return tiles;
}

async function runSheet(run: RunResult): Promise<Sheet> {
  const { sent, damaged, other, captureDrops } = run, streams = streamsOf(run);
  if (streams.length === 0) return NOTHING;
  const each = streams.length > 1 ? streams.toSorted(worstFirst) : [];
  return {
    tiles: {
      "Sent": whole(sent),
      "Received": whole(run.received),
      ...absenceTiles(streams),
      ...damaged && { "Damaged": whole(damaged) },
      "Rate sent": `${rounded(run.mbps)} Mbps`,
    },
    notes: [
      ...other > 0 ? [`Other traffic on the port: ${counted(other, "packet")}.`] : [],
      ...captureDrops > 0 ? [`Our own capture dropped ${counted(captureDrops, "packet")}.`] : [],
      ...run.notes,
    ],
    panels: [
      { title: "Expectations", wide: true, findings: expectationsOf(streams, run.problem) },
      { title: "What changed", wide: true, findings: streams.flatMap(changesOf) },
      { title: "Rate over time", charts: [sentAgainstReceived(streams)] },
      {
        title: "Latency percentiles",
        charts: await percentileCharts(streams.map(({ name, latency }) => [name, latency])),
      },
      { title: "Streams", wide: true, table: streamTable(streams) },
      {
        title: "Rate of each stream",
        note: each.length > MAX_SERIES ? `The first ${MAX_SERIES}, failed ones first.` : undefined,
        wide: true,
        charts: each.slice(0, MAX_SERIES).map((stream) => ({
          ...sentAgainstReceived([stream], stream.name),
          strip: true,
        })),
      },
    ],
  };
}

function isLossy({ lost, damaged = 0 }: { lost: number; damaged?: number }): boolean {
  return lost + damaged > 0;
}

function searchChart({ size, trials }: Throughput): Chart {
  const series = ["No loss", "Loss or damage"].map((label, lossy): Series => ({
    label,
    style: "bars",
    values: trials.map((trial) => +isLossy(trial) === lossy ? trial.pps : null),
  }));
  return {
    caption: `${size} bytes, in packets a second`,
    strip: true,
    x: { label: "Trial", unit: "number", names: trials.map((_, n) => String(n + 1)) },
    y: { label: "pps", unit: "number" },
    at: [...trials.keys()],
    series,
  };
}

async function throughputSheet({ sizes, trialSeconds }: ThroughputResult): Promise<Sheet> {
  if (sizes.length === 0) return NOTHING;
  const best = (key: "pps" | "mbps"): number => Math.max(0, ...sizes.map((size) => size[key]));
  const bySize: Chart = {
    x: { label: "Frame size", unit: "number", names: sizes.map(({ size }) => `${size} B`) },
    y: { label: "Rate", unit: "bits" },
    at: [...sizes.keys()],
    series: [{ label: "Without loss", style: "bars", values: sizes.map(({ mbps }) => mbps * 1e6) }],
  };
  const rows = sizes.map(({ size, pps, mbps, lineMbps, latency, limit, problem }) => [
    String(size),
    whole(pps),
    rounded(mbps),
    rounded(lineMbps),
    timeOf(latency, "p50Micros"),
    problem ? "INCONCLUSIVE" : pps > 0 ? LIMITS[limit] : "the device: every rate lost packets",
  ]);
  const head = ["Frame size", "pps", "Mbps", "Line Mbps", "p50 delay", "Limited by"];
  const delays = await percentileCharts(
    sizes.flatMap(({ size, latency }) => latency ? [[`${size} B`, latency]] : []),
  );
  const searches = sizes.filter(({ trials }) => trials.length > 0).map(searchChart);
  return {
    tiles: {
      "Highest rate": `${rounded(best("mbps"))} Mbps`,
      "Most packets": `${whole(best("pps"))} pps`,
      "Each trial": duration(trialSeconds * 1e6),
    },
    notes: sizes.flatMap(({ size, problem }) => problem ? `At ${size} bytes, ${problem}.` : []),
    panels: [
      { title: "Throughput by frame size", charts: [bySize] },
      { title: "Latency percentiles", charts: delays },
      { title: "Throughput", wide: true, table: { head, rows } },
      { title: "The search", wide: true, charts: searches },
    ],
  };
}

async function workloadSheet(result: WorkloadResult): Promise<Sheet> {
  const { requests, lateness, queuedFlows } = result;
  const times = async (kind: "requests" | "flows"): Promise<Panel> => ({
    title: `Completion times of ${kind}`,
    charts: await percentileCharts(
      result.sizeClasses.map((sizes) => [CLASS_LABELS[sizes.name], sizes[kind]]),
    ),
    table: timesTable(result, kind),
  });
  return {
    tiles: {
      "Requests": whole(requests.count),
      "Throughput": `${rounded(result.throughputMbps)} Mbps`,
      "Median time": timeOf(requests, "p50Micros"),
      "99th percentile": timeOf(requests, "p99Micros"),
    },
    notes: [
      ...result.errors,
      `The times hold the client's own lateness: p99 ${timeOf(lateness, "p99Micros")}.`,
      ...queuedFlows > 0 ? [`${counted(queuedFlows, "flow")} waited behind another.`] : [],
    ],
    panels: [await times("requests"), await times("flows")],
  };
}

export function hasContent({ charts, table, findings }: Panel): boolean {
  return Boolean(charts?.some(({ at }) => at.length > 0) || table?.rows.length || findings?.length);
}

export async function sheetOf({ figures, ranks, notes }: ReportEntry): Promise<Sheet> {
  const sheet = isTraffic(figures)
    ? trafficSheet(figures)
    : figures.kind === "run"
    ? await runSheet(figures)
    : figures.kind === "throughput"
    ? await throughputSheet(figures)
    : await workloadSheet(figures);
  const interrupted = !isTraffic(figures) && figures.interrupted ? ["It was interrupted."] : [];
  const perRank: Panel = { title: "Ranks", wide: true, table: rankTable(ranks) };
  return {
    tiles: sheet.tiles,
    notes: [...interrupted, ...notes, ...sheet.notes],
    panels: [...sheet.panels, perRank].filter(hasContent),
  };
}
