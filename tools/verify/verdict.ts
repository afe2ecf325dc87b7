// The three verdicts, and how those of parts make that of a whole.

/** `fail`: the device did wrong. `inconclusive`: the test could not have shown whether it did. */
export type Verdict = "pass" | "fail" | "inconclusive";

/** A check, a stream, a run or a search. It has a `problem` only if it is inconclusive. */
export interface Judged {
  /** Whether it was shown to be right. */
  passed: boolean;
  /** Why it is inconclusive, and the remedy. */
  problem?: string;
}

export const EXIT_CODES: Readonly<Record<Verdict, number>> = { pass: 0, fail: 1, inconclusive: 2 };

/** The verdict on a check, a stream, a run or a search. */
export function verdictOf({ passed, problem }: Judged): Verdict {
  if (problem) return "inconclusive";
  return passed ? "pass" : "fail";
}

/** A fault that was shown stands, whatever is in doubt beside it. A pass needs every part. */
export function judgeTogether(parts: readonly Judged[]): Judged {
  if (parts.some((part) => verdictOf(part) === "fail")) return { passed: false };
  const problem = parts.find((part) => part.problem)?.problem;
  return { passed: problem === undefined, problem };
}

/** All that a run's verdict rests on. */
export function partsOf(
  run: Partial<Record<"streams" | "conversations" | "matrix", readonly Judged[]>>,
): Judged[] {
  return [run.streams, run.conversations, run.matrix].flatMap((parts) => parts ?? []);
}
