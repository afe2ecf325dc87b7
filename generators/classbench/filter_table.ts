// A filter set as boxes: each filter is a low and a high header row, and covers what lies between.

import { NARROW_ROW, PROTOCOL, WIDE_ROW } from "../header_row.ts";

export const MAX_WORD = 0xffffffff;

export interface FilterTable {
  count: number;
  /** Whether any filter is IPv6, and so the rows are wide. */
  wide: boolean;
  /** Words in a row: the five fields, and then flags and extras if any filter has them. */
  width: number;
  /** The rows of the low and the high corners. An IPv6 prefix is a range of each of its words. */
  low: Uint32Array;
  high: Uint32Array;
}

/** The words in a row that hold the five fields. */
export function tupleWidth(table: FilterTable): number {
  return table.wide ? WIDE_ROW : NARROW_ROW;
}

/** The protocol alone is masked, not ranged. Its ends differ in the bits that do not matter. */
export function protocolMask(low: number, high: number): number {
  return ~(low ^ high) & 0xff;
}

/** Whether a filter covers the first `width` words of the row at `rows[at]`. */
export function covers(
  table: FilterTable,
  filter: number,
  rows: Uint32Array,
  at: number,
  width: number,
): boolean {
  const { low, high } = table, box = filter * table.width;
  for (let word = 0; word < width; word++) {
    const value = rows[at + word];
    if (value < low[box + word] || value > high[box + word]) return false;
  }
  const protocol = low[box + PROTOCOL];
  return (rows[at + PROTOCOL] & protocolMask(protocol, high[box + PROTOCOL])) === protocol;
}
