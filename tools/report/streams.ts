// How the streams of a run read in a report.

import type { RunResult, StreamResult } from "../verify/results.ts";
import { verdictOf } from "../verify/verdict.ts";

/** Packets that did not arrive. `missing` ones were meant not to, but the run could not show why. */
export type Absences = Record<"lost" | "blocked" | "missing", number | undefined>;

/** A run's streams. A problem of the run as a whole puts in doubt all that seemed to pass. */
export function streamsOf({ streams, problem }: RunResult): StreamResult[] {
  if (!problem || streams.some((stream) => stream.problem)) return streams;
  return streams.map((stream) => ({
    ...stream,
    problem: stream.passed ? problem : undefined,
    checks: stream.checks.map((check) => check.passed ? { ...check, problem } : check),
  }));
}

/** A count is absent if no stream is of its sort. */
export function absencesOf(streams: StreamResult[]): Absences {
  const absences: Absences = { lost: undefined, blocked: undefined, missing: undefined };
  for (const stream of streams) {
    const meant = verdictOf(stream) === "inconclusive" ? "missing" : "blocked";
    const key = stream.expectsNone ? meant : "lost";
    absences[key] = (absences[key] ?? 0) + stream.lost;
  }
  return absences;
}
