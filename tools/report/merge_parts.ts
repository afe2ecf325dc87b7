// Adding up what several ranks measured and judged.

import type { Durations } from "../core/values/durations.ts";
import { counted } from "../core/values/figures.ts";
import { Histogram } from "../core/values/histogram.ts";
import type { Check } from "../verify/results.ts";
import { type Judged, judgeTogether, verdictOf } from "../verify/verdict.ts";
import { listed } from "./listed.ts";
import { worstFirst } from "./verdict.ts";

/** A rank's part of something, and how long after the first rank it started. */
export type Ranked<T> = T & { rank?: number; offsetMs: number };
type NumberKey<T> = { [Key in keyof T]: T[Key] extends number ? Key : never }[keyof T];

export function sums<T, Key extends NumberKey<T>>(parts: T[], ...keys: Key[]): Record<Key, number> {
  const sum = (key: Key): number => parts.reduce((sum, part) => sum + (part[key] as number), 0);
  return Object.fromEntries(keys.map((key) => [key, sum(key)])) as Record<Key, number>;
}

/** From the first rank's start to the last one's end. */
export function spanOf(parts: Ranked<{ seconds: number }>[]): number {
  const first = Math.min(...parts.map(({ offsetMs }) => offsetMs));
  return Math.max(...parts.map(({ offsetMs, seconds }) => (offsetMs - first) / 1000 + seconds));
}

/** Rates over the whole span, so that ranks which ran one after another do not add up. */
export function rates<T extends Ranked<{ seconds: number }>, Key extends NumberKey<T>>(
  parts: T[],
  ...keys: Key[]
): Record<Key, number> {
  const span = spanOf(parts);
  const rate = (key: Key): number =>
    span && parts.reduce((sum, part) => sum + (part[key] as number) * part.seconds, 0) / span;
  return Object.fromEntries(keys.map((key) => [key, rate(key)])) as Record<Key, number>;
}

export function added<T>(parts: T[], of: (part: T) => Durations | undefined): Durations {
  return Histogram.merge(parts.flatMap((part) => of(part) ?? [])).summary();
}

/** The items that the ranks list, grouped by what makes them the same one. */
export function matched<Part, Item>(
  parts: Ranked<Part>[],
  itemsOf: (part: Part) => Item[],
  keyOf: (item: Item) => unknown,
): Ranked<Item>[][] {
  const items = parts.flatMap((part) =>
    itemsOf(part).map((item) => ({ ...item, rank: part.rank, offsetMs: part.offsetMs }))
  );
  return [...Map.groupBy(items, keyOf).values()];
}

/** The verdict of all ranks. A problem names the ranks that had it. */
export function mergeVerdicts(parts: Ranked<Judged>[]): Judged {
  const { passed, problem } = judgeTogether(parts);
  const problems = parts.flatMap(({ rank, problem }) => problem ? `rank ${rank}: ${problem}` : []);
  return { passed, problem: problem && listed(problems, "; ") };
}

function mergeCheck(parts: Ranked<Check>[]): Check {
  const failed = parts.filter((part) => verdictOf(part) !== "pass").sort(worstFirst);
  return {
    expectation: parts[0].expectation,
    ...mergeVerdicts(parts),
    found: listed(failed.map(({ rank, found }) => `rank ${rank}: ${found}`), "; ") ||
      `held on ${counted(parts.length, "rank")}`,
    offenders: failed[0]?.offenders ?? [],
  };
}

export function mergeChecks(parts: Ranked<{ checks: Check[] }>[]): Check[] {
  return matched(parts, (part) => part.checks, (check) => check.expectation).map(mergeCheck);
}

export function allNotes(parts: { notes: string[] }[]): string[] {
  return [...new Set(parts.flatMap(({ notes }) => notes))];
}
