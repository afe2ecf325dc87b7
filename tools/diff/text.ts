// A comparison for the terminal.

import { withoutControls } from "../../codecs/base/errors.ts";
import type { Durations } from "../core/values/durations.ts";
import { duration } from "../core/values/figures.ts";
import { tableLines } from "../report/text.ts";
import type { DiffResult } from "./result.ts";
import * as summary from "./summary.ts";

const MAPPINGS_SHOWN = 10;

function delayLines(label: string, times: Durations | undefined): string[] {
  if (!times) return [];
  const figures = (["min", "p50", "p99", "max"] as const).map((key) =>
    `${key} ${duration(times[`${key}Micros`])}`
  );
  return [`${label} ${figures.join(", ")}`];
}

export function diffText(result: DiffResult): string {
  const [mappings, more] = summary.mappingTable(result, MAPPINGS_SHOWN);
  const examples = summary.examplesOf(result).flatMap(({ title, detail, lines }) => [
    "",
    `${title}: ${detail}`,
    ...lines.map((line) => `  ${line}`),
  ]);
  const details = [
    summary.countsOf(result).map((count) => count.join(" ")).join("  "),
    ...delayLines("delay", result.delay),
    ...delayLines("delay back", result.delayBack),
    ...summary.notesOf(result),
    ...tableLines(summary.fieldTable(result)),
    ...tableLines(mappings),
    ...more ? [more] : [],
    ...examples,
  ];
  const title = `${summary.wordOf(result)}  ${summary.titleOf(result)}: ${summary.sizesOf(result)}`;
  const lines = [title, ...details.map((line) => line && `  ${line}`)];
  return lines.map((line) => `${withoutControls(line)}\n`).join("");
}
