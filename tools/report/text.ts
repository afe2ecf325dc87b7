// A report for the terminal.

import { withoutControls } from "../../codecs/base/errors.ts";
import { rounded } from "../core/values/figures.ts";
import { partsOf } from "../verify/verdict.ts";
import { verdictText } from "../verify/verdict_text.ts";
import {
  hurstText,
  rankTable,
  shareTable,
  summaryTable,
  type Table,
  timesTable,
} from "./tables.ts";
import type { Report, ReportEntry } from "./types.ts";
import { headlineOf, isTraffic, overallHeadline } from "./verdict.ts";

const FLOWS_SHOWN = 5;

export function tableLines({ head, rows, prose }: Table): string[] {
  if (rows.length === 0) return [];
  const all = [head, ...rows];
  const widths = head.map((_, n) => Math.max(...all.map((row) => row[n].length)));
  const line = (row: string[]): string =>
    row.map((cell, n) => n === 0 || prose ? cell.padEnd(widths[n]) : cell.padStart(widths[n])).join(
      "  ",
    ).trimEnd();
  return ["", ...all.map(line)];
}

function detailLines({ figures }: ReportEntry): string[] {
  if (isTraffic(figures)) {
    const sizes = figures.sizes.filter(({ packets }) => packets > 0);
    return [
      hurstText(figures),
      ...tableLines(shareTable("Size", sizes, figures, "packets")),
      ...tableLines(shareTable("Protocol", figures.protocols, figures, "bytes")),
      ...tableLines(shareTable("Flow", figures.topFlows.slice(0, FLOWS_SHOWN), figures, "bytes")),
    ];
  }
  if (figures.kind !== "workload") {
    const hasRun = figures.kind === "connections" ||
      (figures.kind === "run" ? partsOf(figures) : figures.sizes).length > 0;
    return hasRun ? verdictText(figures).trimEnd().split("\n") : [];
  }
  return [
    `Throughput ${rounded(figures.throughputMbps)} Mbps`,
    ...figures.errors,
    ...tableLines(timesTable(figures, "requests")),
  ];
}

function section(title: string, details: string[]): string {
  const lines = [title, ...details.map((line) => line && `  ${line}`)];
  return lines.map((line) => `${withoutControls(line)}\n`).join("");
}

function entryText(entry: ReportEntry): string {
  const { word, reason } = headlineOf(entry.figures);
  const details = [...entry.notes, ...detailLines(entry), ...tableLines(rankTable(entry.ranks))];
  return section(`${word}  ${entry.name}: ${reason}`, details);
}

export function reportText(report: Report): string {
  const overall = overallHeadline(report), sections = report.entries.map(entryText);
  if (overall) {
    const table = tableLines(summaryTable(report.entries));
    sections.unshift(section(`${overall.word}  ${overall.reason}`, table));
  }
  return sections.join("\n");
}
