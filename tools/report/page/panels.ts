// What the page shows of each kind of input.

import type { ConversationResult } from "../../conversations/results.ts";
import { counted, duration, percent, rounded, whole } from "../../core/values/figures.ts";
import { wordFor } from "../../verify/check_text.ts";
import type {
  RunResult,
  StreamResult,
  Throughput,
  ThroughputResult,
} from "../../verify/results.ts";
import { partsOf } from "../../verify/verdict.ts";
import { LIMITS } from "../../verify/verdict_text.ts";
import type { WorkloadResult } from "../../workload/result.ts";
import { CLASS_LABELS } from "../../workload/summary.ts";
import { talkFigures } from "../connections.ts";
import { absencesOf, conversationsOf, streamsOf } from "../streams.ts";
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
import { isTraffic, worstFirst } from "../verdict.ts";
import {
  type Chart,
  MAX_SERIES,
  percentileCharts,
  rateChart,
  scaleCharts,
  type Series,
  varianceCharts,
} from "./charts.ts";
import { connectionsSheet, conversationPanels } from "./connection_panels.ts";
import { matrixPanels } from "./matrix_panels.ts";
import { type Finding, hasContent, type Panel, type Sheet } from "./sheet.ts";

const MOST_LADDERS = 16;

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

function labelOf({ name, direction, from, to }: StreamResult): string {
  if (from) return `${name} (${from} → ${to})`;
  return direction === "reverse" ? `${name} (reverse)` : name;
}

function streamTable(streams: StreamResult[]): Table {
  const rare =
    (["leaked", "damaged", "duplicated", "reordered", "changed", "failed", "unverified"] as const)
      .filter((key) => streams.some((stream) => stream[key]));
  const absences = absenceCells(streams).map(([head]) => head);
  const rareHeads = rare.map((key) => key[0].toUpperCase() + key.slice(1));
  const heads = ["Sent", "Received", ...absences, ...rareHeads];
  const hasGaps = streams.some(({ longestGapMicros }) => longestGapMicros !== undefined);
  const gapOf = ({ longestGapMicros: gap }: StreamResult): string =>
    gap === undefined ? "-" : duration(gap);
  const times = ["p50", "p99", "Jitter", ...hasGaps ? ["Longest gap"] : []];
  return {
    head: ["Stream", "Verdict", ...heads, "Mbps", ...times],
    rows: streams.map((stream) => [
      labelOf(stream),
      wordFor(stream),
      whole(stream.sent),
      whole(stream.received),
      ...absences.map((head) => new Map(absenceCells([stream])).get(head) ?? "-"),
      ...rare.map((key) => whole(stream[key] ?? 0)),
      rounded(stream.mbps),
      timeOf(stream.latency, "p50Micros"),
      timeOf(stream.latency, "p99Micros"),
      stream.latency.count > 1 ? duration(stream.jitterMicros) : "-",
      ...hasGaps ? [gapOf(stream)] : [],
    ]),
  };
}

/** A conversation's ladder goes with the first of its checks that did not pass. */
function expectationsOf(
  parts: (StreamResult | ConversationResult)[],
  runProblem: string | undefined,
): Finding[] {
  let ladders = 0;
  const findings = parts.flatMap((part) => {
    const firstUnpassed = part.checks.find(({ passed }) => !passed);
    return part.checks.map((check) => ({
      judged: check,
      title: `${part.name}: ${check.expectation}`,
      found: check.found,
      doubt: check.problem === runProblem ? undefined : check.problem,
      packets: check.offenders.map(({ number, text }) => `#${number}  ${text}`),
      ladder: check === firstUnpassed && "ladder" in part ? part.ladder : undefined,
    }));
  });
  return findings.sort((a, b) => worstFirst(a.judged, b.judged)).map((finding) =>
    finding.ladder && ++ladders > MOST_LADDERS ? { ...finding, ladder: undefined } : finding
  );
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

function streamTiles(run: RunResult, streams: StreamResult[]): Sheet["tiles"] {
  if (streams.length === 0) return {};
  return {
    "Sent": whole(run.sent),
    "Received": whole(run.received),
    ...absenceTiles(streams),
    ...run.damaged && { "Damaged": whole(run.damaged) },
    "Rate sent": `${rounded(run.mbps)} Mbps`,
  };
}

async function runSheet(run: RunResult): Promise<Sheet> {
  if (partsOf(run).length === 0) return NOTHING;
  const { other, captureDrops } = run, streams = streamsOf(run);
  const conversations = conversationsOf(run), where = run.ports ? "ports" : "port";
  const findings = expectationsOf([...conversations, ...streams], run.problem);
  const each = streams.length > 1 ? streams.toSorted(worstFirst) : [];
  return {
    tiles: { ...Object.fromEntries(talkFigures(run)), ...streamTiles(run, streams) },
    notes: [
      ...other > 0 ? [`Other traffic on the ${where}: ${counted(other, "packet")}.`] : [],
      ...captureDrops > 0 ? [`Our own capture dropped ${counted(captureDrops, "packet")}.`] : [],
      ...run.notes,
    ],
    panels: [
      ...matrixPanels(run),
      { title: "Expectations", wide: true, findings },
      ...await conversationPanels(conversations),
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

function ownSheet(figures: ReportEntry["figures"]): Sheet | Promise<Sheet> {
  switch (figures.kind) {
    case "run":
      return runSheet(figures);
    case "throughput":
      return throughputSheet(figures);
    case "connections":
      return connectionsSheet(figures);
    case "workload":
      return workloadSheet(figures);
    default:
      return trafficSheet(figures);
  }
}

export async function sheetOf({ figures, ranks, notes }: ReportEntry): Promise<Sheet> {
  const sheet = await ownSheet(figures);
  const interrupted = !isTraffic(figures) && figures.interrupted ? ["It was interrupted."] : [];
  const perRank: Panel = { title: "Ranks", wide: true, table: rankTable(ranks) };
  return {
    tiles: sheet.tiles,
    notes: [...interrupted, ...notes, ...sheet.notes],
    panels: [...sheet.panels, perRank].filter(hasContent),
  };
}
