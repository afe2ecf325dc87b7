// The client's text: the original's lines, uneven spacing included, and a table by size.

import type { Durations } from "../core/values/durations.ts";
import type { WorkloadPlan } from "./options.ts";
import type { WorkloadResult } from "./result.ts";

export const CLASS_LABELS = { small: "< 100 KiB", medium: "< 10 MiB", large: ">= 10 MiB" };
const LABEL_WIDTH = 22, COLUMN_WIDTH = 11;

export function openingText({ meanSize, meanGapMicros }: WorkloadPlan): string {
  return `Avg request size: ${meanSize.toFixed(2)} bytes\n` +
    `Average flow inter-arrival period: ${Math.floor(meanGapMicros)}us\n`;
}

function extremes(times: Durations, maxLabel: string, minLabel: string): string[] {
  return times.count === 0 ? [] : [
    `${maxLabel} ${Math.floor(times.maxMicros)} usec`,
    `Avg iteration: ${Math.floor(times.meanMicros)} usec`,
    `${minLabel} ${Math.floor(times.minMicros)} usec`,
  ];
}

function tableRow(label: string, cells: (string | number)[]): string {
  return label.padEnd(LABEL_WIDTH) +
    cells.map((cell) => ` ${cell}`.padStart(COLUMN_WIDTH)).join("");
}

function table(result: WorkloadResult, kind: "requests" | "flows"): string[] {
  const row = (label: string, { count, meanMicros, p50Micros, p99Micros, p999Micros }: Durations) =>
    tableRow(`  ${label}`, [
      count,
      ...[meanMicros, p50Micros, p99Micros, p999Micros].map((t) => count ? Math.floor(t) : "-"),
    ]);
  return [
    "",
    tableRow(`Times of ${kind} (us)`, ["count", "mean", "p50", "p99", "p99.9"]),
    ...result.sizeClasses.map((sizeClass) => row(CLASS_LABELS[sizeClass.name], sizeClass[kind])),
    row("all", result[kind]),
  ];
}

function notes(result: WorkloadResult): string[] {
  const { offeredMbps, scheduledMbps, loadMbps, lateness, queuedFlows } = result, lines = [];
  if (loadMbps > 0) {
    const offered = `${offeredMbps.toFixed(3)} Mbps of the ${scheduledMbps.toFixed(3)} drawn`;
    lines.push(
      `Offered ${offered} for a load of ${loadMbps}. The times hold the client's own lateness: ` +
        `p50 ${Math.floor(lateness.p50Micros)} us, p99 ${Math.floor(lateness.p99Micros)} us.`,
    );
  }
  if (queuedFlows > 0) {
    const remedy = result.pool ? "the pool was full" : "a pool of connections avoids that";
    lines.push(`Flows that waited behind another on their connection: ${queuedFlows} (${remedy}).`);
  }
  return lines.length > 0 ? ["", ...lines] : [];
}

export function closingText(result: WorkloadResult): string {
  const { requests, flows } = result;
  return [
    "===",
    `Total RX Throughput: ${result.throughputMbps.toFixed(6)}Mbps`,
    "=== Stats for fanout sizes ===",
    ...result.fanouts.flatMap(({ fanout, requests }) => [
      `Fanout: ${fanout} - count: ${requests.count}`,
      ...extremes(requests, "Max duration :", "Min duration: "),
    ]),
    "=== Stats for flows ===",
    ...extremes(flows, "Max duration :", "Min duration:"),
    "=== Stats for requests ===",
    ...extremes(requests, "Max iteration:", "Min iteration:"),
    "client terminated...",
    ...table(result, "requests"),
    ...result.fanouts.some(({ fanout }) => fanout > 1) ? table(result, "flows") : [],
    ...notes(result),
    "",
  ].join("\n");
}

/** One line on what a run that did not pass lost. */
export function lossText(result: WorkloadResult): string {
  const cause = result.interrupted ? "interrupted; " : "";
  return `${cause}requests: ${result.requests.count} completed, ` +
    `${result.failedRequests} failed, ${result.unsentRequests} not sent`;
}
