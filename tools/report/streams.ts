// How the streams and conversations of a run read in a report.

import type { ConversationResult } from "../conversations/results.ts";
import type { RunResult, StreamResult } from "../verify/results.ts";
import { partsOf, verdictOf } from "../verify/verdict.ts";

/** Packets that did not arrive. `missing` ones were meant not to, but the run could not show why. */
export type Absences = Record<"lost" | "blocked" | "missing", number | undefined>;

/** A problem of the run as a whole puts in doubt all that seemed to pass. */
function inRun<Part extends StreamResult | ConversationResult>(
  parts: Part[],
  run: RunResult,
): Part[] {
  const { problem } = run;
  if (!problem || partsOf(run).some((part) => part.problem)) return parts;
  return parts.map((part) => ({
    ...part,
    problem: part.passed ? problem : undefined,
    checks: part.checks.map((check) => check.passed ? { ...check, problem } : check),
  }));
}

export function streamsOf(run: RunResult): StreamResult[] {
  return inRun(run.streams, run);
}

export function conversationsOf(run: RunResult): ConversationResult[] {
  return inRun(run.conversations ?? [], run);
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
