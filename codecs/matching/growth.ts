// What is kept for each sent packet starts small, since a run may have hundreds of short streams.

/** Two steps reach a million rows, and the longer copy still takes under a millisecond. */
export const FIRST_ROWS = 1 << 10, GROWTH = 32;

/** A copy with zeros added. */
export function longer<T extends Uint8Array | Int32Array | Float64Array>(
  rows: T,
  length: number,
): T {
  const copy = new (rows.constructor as new (length: number) => T)(length);
  copy.set(rows);
  return copy;
}
