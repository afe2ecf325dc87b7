// What the page shows of a matrix. However many cells it has, the page stays small.

import { type Grid, gridOf } from "../../conversations/grid.ts";
import type { MatrixCell } from "../../conversations/results.ts";
import { allowLine, findingOf } from "../../conversations/text.ts";
import { counted, whole } from "../../core/values/figures.ts";
import type { RunResult } from "../../verify/results.ts";
import { verdictOf } from "../../verify/verdict.ts";
import type { Finding, Panel } from "./sheet.ts";

const MOST_CELLS = 4096, MOST_COLUMNS = 64, MOST_FINDINGS = 32, MOST_ALLOW_TEXT = 16_384;
const SEE_TEXT = "pktkit report prints them all, without -o.";

function interestOf(cell: MatrixCell | undefined): number {
  if (!cell) return 0;
  if (verdictOf(cell) === "fail") return 3;
  return cell.problem ? 2 : Number(cell.outcome === "completes");
}

/** As many columns as fit, in their order: those with a wrong, a doubtful or an open cell. */
function shortened({ columns, rows }: Grid): Grid {
  const room = Math.min(MOST_COLUMNS, Math.ceil(MOST_CELLS / rows.length));
  const interests = columns.map((_, n) =>
    rows.reduce((most, { cells }) => Math.max(most, interestOf(cells[n])), 0)
  );
  const kept = [...columns.keys()].sort((a, b) => interests[b] - interests[a]).slice(0, room);
  kept.sort((a, b) => a - b);
  return {
    columns: kept.map((n) => columns[n]),
    rows: rows.map(({ label, cells }) => ({ label, cells: kept.map((n) => cells[n]) })),
  };
}

function wrongCells({ columns, rows }: Grid): Finding[] {
  const findings: Finding[] = [];
  for (const { label, cells } of rows) {
    for (const [n, cell] of cells.entries()) {
      if (!cell || verdictOf(cell) !== "fail") continue;
      if (findings.length === MOST_FINDINGS) {
        return [...findings, { title: "More are wrong.", found: SEE_TEXT, packets: [] }];
      }
      const ladder = cell.outcome === "completes" ? undefined : cell.ladder;
      const title = `${label}, ${columns[n]}`;
      findings.push({ judged: cell, title, found: findingOf(cell), packets: [], ladder });
    }
  }
  return findings;
}

/** One for each cause. */
function doubts(cells: readonly MatrixCell[], runProblem: string | undefined): Finding[] {
  const causes = Map.groupBy(cells.filter(({ problem }) => problem), ({ problem }) => problem!);
  return [...causes].slice(0, MOST_FINDINGS).map(([problem, own]) => ({
    judged: own[0],
    title: `${counted(own.length, "cell")} in doubt`,
    found: problem === runProblem ? "" : problem,
    packets: [],
  }));
}

function allowPanel(allow: readonly string[]): Panel {
  const code = allowLine(allow), isCut = code.length > MOST_ALLOW_TEXT;
  const note = isCut
    ? `The list of open services is cut short here. ${SEE_TEXT}`
    : "The scenario has no allow list. This one describes what is open.";
  const shown = isCut ? `${code.slice(0, MOST_ALLOW_TEXT)}…` : code;
  return { title: "What is allowed", wide: true, note, code: shown };
}

export function matrixPanels({ matrix, allow, problem }: RunResult): Panel[] {
  if (!matrix) return [];
  const all = gridOf(matrix), grid = shortened(all);
  const share = `${grid.columns.length} of ${whole(all.columns.length)} columns`;
  const note = grid.columns.length < all.columns.length
    ? `These are ${share}, chosen for wrong, then doubtful, then open cells. ${SEE_TEXT}`
    : undefined;
  const findings = [...wrongCells(all), ...doubts(matrix, problem)];
  return [
    { title: "Matrix", wide: true, note, grid, findings },
    ...allow ? [allowPanel(allow)] : [],
  ];
}
