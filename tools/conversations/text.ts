// Conversations, a matrix and the searches on connections, for the terminal.

import { counted, duration, rounded, whole } from "../core/values/figures.ts";
import { checkLines, indented, problemLine, wordFor } from "../verify/check_text.ts";
import { judgeTogether, verdictOf } from "../verify/verdict.ts";
import { type Grid, gridOf, tallyOf, wordOf } from "./grid.ts";
import type { ConnectionsResult, ConversationResult, Ladder, MatrixCell, Rung } from "./results.ts";

const GRID_WIDTH = 94, MOST_LISTED_CELLS = 16, LADDERS_SHOWN = 3;
export const MARKS = { pass: "", fail: " ✗", inconclusive: " ?" };

function arrowOf({ towards, sent, arrived }: Rung): string {
  const isLost = arrived === 0, isTheirs = sent === 0;
  if (towards === "server") {
    return isLost ? "──────✗      " : `${isTheirs ? "      ┄" : "───────"}─────▶`;
  }
  return isLost ? "      ✗──────" : `◀─────${isTheirs ? "┄      " : "───────"}`;
}

/** What a rung says beside its arrow. */
export function captionOf({ packet, sent, arrived, damaged }: Rung): string {
  const remarks = [
    ...sent > 1 ? [`sent ${sent} times`] : [],
    ...arrived === 0 ? ["never arrived"] : [],
    ...damaged ? ["arrived with a wrong checksum or MAC"] : [],
  ];
  return remarks.length > 0 ? `${packet} (${remarks.join(", ")})` : packet;
}

export function ladderLines({ client, server, translated, rungs, ending }: Ladder): string[] {
  const seen = translated ? `, which the server saw as ${translated}` : "";
  return [
    `${client} > ${server}${seen}`,
    ...rungs.map((rung) => `  │${arrowOf(rung)}│ ${captionOf(rung)}`),
    `  ${ending}`,
  ];
}

export function conversationLines(result: ConversationResult): string[] {
  const { name, from, to, target, service = "captured", setup, perSecond, seconds } = result;
  const keys = ["started", "completed", "dropped", "rejected", "broken"] as const;
  const lines = [keys.map((key) => `${key} ${whole(result[key])}`).join("  ")];
  if (seconds >= 0.1) {
    lines.push(`rate ${rounded(perSecond)} a second, for ${duration(seconds * 1e6)}`);
  }
  if (setup.count > 0) {
    const { p50Micros: p50, p99Micros: p99, maxMicros: max } = setup;
    lines.push(`set-up p50 ${duration(p50)}, p99 ${duration(p99)}, max ${duration(max)}`);
  }
  // The ladder explains the outcome, which is the first check.
  const [outcome = [], ...others] = result.checks.map(checkLines);
  const ladder = result.ladder ? ladderLines(result.ladder) : [];
  lines.push(...outcome, ...ladder.map((line) => `  ${line}`), ...others.flat());
  return indented(`${wordFor(result)}  ${name} (${service}, ${from} → ${to ?? target})`, lines);
}

/** Columns that do not fit go on below. */
function gridLines({ columns, rows }: Grid): string[] {
  const labelWidth = Math.max(...rows.map(({ label }) => label.length));
  const table = [
    columns,
    ...rows.map(({ cells }) =>
      cells.map((cell) => cell ? wordOf(cell) + MARKS[verdictOf(cell)] : "-")
    ),
  ];
  const labels = ["", ...rows.map(({ label }) => label.padEnd(labelWidth))];
  const blocks: string[][] = [];
  for (const n of columns.keys()) {
    const width = Math.max(...table.map((row) => row[n].length));
    if (n === 0 || blocks.at(-1)![0].length + width > GRID_WIDTH) {
      blocks.push(labels.map((label) => label.padEnd(labelWidth)));
    }
    const block = blocks.at(-1)!;
    table.forEach((row, line) => block[line] += `  ${row[n].padEnd(width)}`);
  }
  return blocks.flat().map((line) => line.trimEnd());
}

/** What was found for a cell, beside what was expected. */
export function findingOf({ outcome, expected, leakedAt }: MatrixCell): string {
  if (leakedAt) return `it came out of ${leakedAt.join(" and ")}`;
  const found = outcome === "completes" ? "it is open" : `it is ${outcome}`;
  const should = expected === "completes" ? "open" : expected;
  const isRight = expected === "completes"
    ? outcome === expected
    : outcome === "dropped" || outcome === "rejected";
  return should && !isRight ? `${found}, and should be ${should}` : found;
}

/** The list as a scenario has it. */
export function allowLine(allow: readonly string[]): string {
  return `allow = [${allow.map((entry) => `"${entry}"`).join(", ")}]`;
}

function failureLines({ columns, rows }: Grid): string[] {
  const failures = rows.flatMap(({ label, cells }) =>
    cells.flatMap((cell, n) =>
      cell && verdictOf(cell) === "fail" ? [{ cell, title: `${label}, ${columns[n]}` }] : []
    )
  );
  const lines = failures.slice(0, MOST_LISTED_CELLS).flatMap(({ cell, title }, n) => {
    const showsLadder = cell.ladder && cell.outcome !== "completes" && n < LADDERS_SHOWN;
    const ladder = showsLadder ? ladderLines(cell.ladder!) : [];
    return [`FAILED: ${title}: ${findingOf(cell)}`, ...ladder.map((line) => `  ${line}`)];
  });
  const more = failures.length - MOST_LISTED_CELLS;
  return more > 0 ? [...lines, `and ${whole(more)} more`] : lines;
}

export function matrixLines(cells: readonly MatrixCell[], allow?: readonly string[]): string[] {
  const grid = gridOf(cells);
  const lines = [...gridLines(grid), ...failureLines(grid), ...allow ? [allowLine(allow)] : []];
  const { open, wrong, doubtful } = tallyOf(cells);
  const counts = [`${whole(open)} open`];
  if (wrong > 0) counts.push(`${whole(wrong)} wrong`);
  if (doubtful > 0) counts.push(`${whole(doubtful)} in doubt`);
  const title = `matrix of ${counted(cells.length, "cell")}: ${counts.join(", ")}`;
  return indented(`${wordFor(judgeTogether(cells))}  ${title}`, lines);
}

const LIMITS: Record<ConnectionsResult["limit"], string> = {
  device: "limited by the device",
  port: "limited by the sending port: the device may do more",
  tester: "limited by the tester: the device may do more",
  ceiling: "which is the ceiling given",
};

/** A search's figure, and what limits it. */
export function figureOf(result: ConnectionsResult): string {
  const { search, perSecond = 0, connections = 0, limit, passed, problem } = result;
  if (!passed && !problem) return "no trial had all of its connections complete";
  const figure = search === "rate"
    ? `${rounded(perSecond)} connections a second`
    : `${counted(connections, "connection")} at once`;
  return problem && perSecond + connections === 0 ? "no figure" : `${figure}, ${LIMITS[limit]}`;
}

export function searchLines(result: ConnectionsResult): string[] {
  const row = (...cells: string[]): string => cells.map((cell) => cell.padStart(11)).join("");
  const trials = result.trials.map(({ asked, started, completed, perSecond }) =>
    row(asked ? whole(asked) : "top speed", whole(started), whole(completed), whole(perSecond))
  );
  const lastColumn = result.search === "rate" ? "Completed" : "Carried";
  return [
    ...indented(`${wordFor(result)}  ${result.conversation}: ${figureOf(result)}`, [
      ...trials.length > 0 ? [row("Asked", "Started", lastColumn, "A second"), ...trials] : [],
    ]),
    ...result.notes,
    ...result.problem ? [problemLine(result.problem)] : [],
  ];
}
