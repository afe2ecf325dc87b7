// Verdicts and checks as lines for the terminal.

import type { Check } from "./results.ts";
import { type Judged, type Verdict, verdictOf } from "./verdict.ts";

const CHECK_WORDS: Record<Verdict, string> = {
  pass: "ok",
  fail: "FAILED",
  inconclusive: "INCONCLUSIVE",
};

export function wordFor(judged: Judged): Uppercase<Verdict> {
  return verdictOf(judged).toUpperCase() as Uppercase<Verdict>;
}

export const problemLine = (problem: string): string => `Inconclusive: ${problem}.`;

export function offenderLines({ offenders }: Check): string[] {
  return offenders.map(({ number, text }) => `#${number}  ${text}`);
}

export function checkLines(check: Check): string[] {
  return [
    `${CHECK_WORDS[verdictOf(check)]}: ${check.expectation}: ${check.found}`,
    ...offenderLines(check).map((line) => `  ${line}`),
  ];
}

export function indented(title: string, lines: readonly string[]): string[] {
  return [title, ...lines.map((line) => `      ${line}`)];
}
