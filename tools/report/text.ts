// A report for the terminal.

import { withoutControls } from "../../codecs/errors.ts";
import { rounded } from "../figures.ts";
import { verdictText } from "../verify/verdict_text.ts";
import { hurstText, rankTable, shareTable, type Table, timesTable } from "./tables.ts";
import type { Report, ReportEntry } from "./types.ts";
import { isTraffic, verdictFor } from "./verdict.ts";

const FLOWS_SHOWN = 5;

function tableLines({ head, rows }: Table): string[] {
  if (rows.length === 0) return [];
  const all = [head, ...rows];
  const widths = head.map((_, n) => Math.max(...all.map((row) => row[n].length)));
  const line = (row: string[]): string =>
    row.map((cell, n) => n === 0 ? cell.padEnd(widths[n]) : cell.padStart(widths[n])).join("  ");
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
  if (figures.kind !== "workload") return verdictText(figures).trimEnd().split("\n");
  return [
    `Throughput ${rounded(figures.throughputMbps)} Mbps`,
    ...figures.errors,
    ...tableLines(timesTable(figures, "requests")),
  ];
}

export function reportText({ entries }: Report): string {
  return entries.map((entry) => {
    const { word, reason } = verdictFor(entry.figures);
    const details = [...entry.notes, ...detailLines(entry), ...tableLines(rankTable(entry.ranks))];
    const lines = [
      `${word}  ${entry.name}: ${reason}`,
      ...details.map((line) => line && `  ${line}`),
    ];
    return lines.map((line) => `${withoutControls(line)}\n`).join("");
  }).join("\n");
}
