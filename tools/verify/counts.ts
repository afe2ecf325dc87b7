import type { Counts } from "./results.ts";

const SUMMED = [
  "sent",
  "failed",
  "received",
  "lost",
  "unverified",
  "duplicated",
  "reordered",
  "changed",
  "damaged",
  "bytes",
] as const;

/** The counts of streams that ran at the same time. */
export function sumCounts(parts: readonly Counts[]): Counts {
  const sums = Object.fromEntries(
    SUMMED.map((key) => [key, parts.reduce((sum, part) => sum + (part[key] ?? 0), 0)]),
  );
  const seconds = Math.max(0, ...parts.map((part) => part.seconds));
  const rates = {
    pps: seconds && sums.sent / seconds,
    mbps: seconds && sums.bytes * 8 / 1e6 / seconds,
  };
  return { ...sums as Record<typeof SUMMED[number], number>, seconds, ...rates };
}
