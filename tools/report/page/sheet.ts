// What a page shows of one input, as data.

import type { Grid } from "../../conversations/grid.ts";
import type { Ladder } from "../../conversations/results.ts";
import type { Judged } from "../../verify/verdict.ts";
import type { Table } from "../tables.ts";
import type { Chart } from "./charts.ts";

export interface Panel {
  title: string;
  note?: string;
  /** Takes the whole width of a page that shows one input. */
  wide?: boolean;
  charts?: Chart[];
  table?: Table;
  grid?: Grid;
  findings?: Finding[];
  /** Text to copy into a scenario. */
  code?: string;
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
  ladder?: Ladder;
}

export interface Sheet {
  /** The headline figures, by their labels. */
  tiles: Record<string, string>;
  notes: string[];
  panels: Panel[];
}

export function hasContent({ charts, table, grid, findings, code }: Panel): boolean {
  const hasChart = charts?.some(({ at }) => at.length > 0);
  return Boolean(hasChart || table?.rows.length || grid || findings?.length || code);
}
