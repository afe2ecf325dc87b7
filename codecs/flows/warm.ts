// JavaScript cannot prefetch. But the reads of a tight loop overlap, where those of the long path
// that each packet takes would miss the cache one after another.

/** Keeps the reads from being optimized away. */
const drain = new Float64Array(1);

/** Brings into the cache both ends of the rows of the first `count` slots. */
export function warmRows(
  rows: Int32Array | Float64Array,
  words: number,
  slots: Int32Array,
  count: number,
): void {
  let sum = 0;
  for (let n = 0; n < count; n++) sum += rows[slots[n] * words] + rows[(slots[n] + 1) * words - 1];
  drain[0] = sum;
}
