// A matrix's cells as rows and columns.

import { verdictOf } from "../verify/verdict.ts";
import { serviceList } from "./policy.ts";
import type { MatrixCell } from "./results.ts";

/** With more services than this, neighbouring ports that all rows treat alike share a column. */
const MOST_PLAIN_COLUMNS = 16;

export interface Grid {
  /** Each a service, or a range of them. */
  columns: string[];
  /** For a range, its first port's cell stands for all. Ranks that differ may leave holes. */
  rows: { label: string; cells: (MatrixCell | undefined)[] }[];
}

/** `lan → wan`, with the version of IP if the matrix has both. */
export function wayOf({ from, to, family }: MatrixCell, showsFamily: boolean): string {
  return `${from} → ${to}${showsFamily ? `, ${family.replace("ip", "IP")}` : ""}`;
}

export function hasBothFamilies(cells: readonly MatrixCell[]): boolean {
  return cells.some(({ family }) => family !== cells[0].family);
}

/** What a cell shows. */
export function wordOf({ outcome, leakedAt }: MatrixCell): string {
  if (leakedAt) return "leak";
  return outcome === "completes" ? "open" : outcome;
}

export function tallyOf(
  cells: readonly MatrixCell[],
): Record<"open" | "wrong" | "doubtful", number> {
  const tally = { open: 0, wrong: 0, doubtful: 0 };
  for (const cell of cells) {
    if (cell.outcome === "completes") tally.open++;
    if (verdictOf(cell) === "fail") tally.wrong++;
    if (cell.problem) tally.doubtful++;
  }
  return tally;
}

function isAlike(one?: MatrixCell, other?: MatrixCell): boolean {
  if (!one || !other) return one === other;
  return wordOf(one) === wordOf(other) && one.passed === other.passed &&
    one.problem === other.problem && one.expected === other.expected &&
    one.leakedAt?.join() === other.leakedAt?.join();
}

export function gridOf(cells: readonly MatrixCell[]): Grid {
  const showsFamily = hasBothFamilies(cells);
  const services = [...new Set(cells.map(({ service }) => service))];
  const ways = [...Map.groupBy(cells, (cell) => wayOf(cell, showsFamily))].map(([label, own]) => {
    const byService = new Map(own.map((cell) => [cell.service, cell]));
    return [label, services.map((service) => byService.get(service))] as const;
  });
  const joinsPrevious = (n: number): boolean =>
    n > 0 && services.length > MOST_PLAIN_COLUMNS &&
    ways.every(([, row]) => isAlike(row[n - 1], row[n])) &&
    serviceList([services[n - 1], services[n]]).length === 1;
  const firsts = [...services.keys()].filter((n) => !joinsPrevious(n));
  return {
    columns: firsts.map((first, n) => serviceList(services.slice(first, firsts[n + 1]))[0]),
    rows: ways.map(([label, row]) => ({ label, cells: firsts.map((first) => row[first]) })),
  };
}
