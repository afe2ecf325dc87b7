// A matrix's cells as rows and columns.

import { serviceList } from "./policy.ts";
import type { MatrixCell } from "./results.ts";

/** With more services than this, neighbouring ports that all rows treat alike share a column. */
const MOST_PLAIN_COLUMNS = 16;

export interface Grid {
  /** Each a service, or a range of them. */
  columns: string[];
  /** For a range, the cell of its first port stands for all. */
  rows: { label: string; cells: MatrixCell[] }[];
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

function isAlike(one: MatrixCell, other: MatrixCell): boolean {
  return wordOf(one) === wordOf(other) && one.passed === other.passed &&
    one.problem === other.problem && one.expected === other.expected;
}

export function gridOf(cells: readonly MatrixCell[]): Grid {
  const showsFamily = hasBothFamilies(cells);
  const ways = [...Map.groupBy(cells, (cell) => wayOf(cell, showsFamily))];
  const services = ways[0]?.[1].map(({ service }) => service) ?? [];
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
