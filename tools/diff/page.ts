// A comparison as a page.

import type { Durations } from "../core/values/durations.ts";
import { percentileCharts } from "../report/page/charts.ts";
import { sheetPage } from "../report/page/html.ts";
import { hasContent, type Panel } from "../report/page/sheet.ts";
import type { DiffResult } from "./result.ts";
import * as summary from "./summary.ts";

const MAPPINGS_SHOWN = 200;

const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);

export async function diffPage(result: DiffResult): Promise<string> {
  const [table, note] = summary.mappingTable(result, MAPPINGS_SHOWN);
  const delays = Object.entries({ "Before to after": result.delay, "Back": result.delayBack })
    .filter((line): line is [string, Durations] => line[1] !== undefined);
  const findings = summary.examplesOf(result).map(({ title, detail, lines }) => {
    return { title: capitalised(title), found: detail, packets: lines };
  });
  const panels: Panel[] = [
    { title: "What changed", wide: delays.length === 0, table: summary.fieldTable(result) },
    { title: "Delay percentiles", charts: await percentileCharts(delays) },
    { title: "Examples", wide: true, findings },
    { title: "NAT mappings", wide: true, note, table },
  ];
  const counts = summary.countsOf(result).map(([name, count]) => [capitalised(name), count]);
  const heading = {
    word: summary.wordOf(result),
    name: summary.titleOf(result),
    reason: result.problem ?? summary.sizesOf(result),
  };
  const tiles = Object.fromEntries(counts), notes = summary.notesOf(result);
  return await sheetPage(heading, { tiles, notes, panels: panels.filter(hasContent) });
}
