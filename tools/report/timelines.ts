import type { Timeline } from "../verify/results.ts";
import { MAX_BINS } from "../verify/timeline.ts";

/**
 * The sum of timelines, each of which begins `offsetMs` after the sum. Widths are powers of two, so
 * bins join whole and no count is split. A start is rounded to the nearest bin of its timeline.
 */
export function addTimelines(
  parts: readonly (Timeline & { offsetMs?: number })[],
  minBinMs = 1,
): Timeline {
  const startOf = ({ offsetMs = 0, binMs }: typeof parts[number]): number =>
    Math.round(offsetMs / binMs) * binMs;
  let binMs = minBinMs, endMs = 0;
  for (const part of parts.filter(({ packets }) => packets.length > 0)) {
    binMs = Math.max(binMs, part.binMs);
    endMs = Math.max(endMs, startOf(part) + part.packets.length * part.binMs);
  }
  while (endMs > binMs * MAX_BINS) binMs *= 2;
  const packets: number[] = Array(Math.ceil(endMs / binMs)).fill(0), bytes = [...packets];
  for (const part of parts) {
    part.packets.forEach((count, n) => {
      const bin = Math.floor((startOf(part) + n * part.binMs) / binMs);
      packets[bin] += count;
      bytes[bin] += part.bytes[n];
    });
  }
  return { binMs, packets, bytes };
}
