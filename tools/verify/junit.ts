// A result as JUnit XML, for CI.

import { withoutControls } from "../../codecs/errors.ts";
import { whole } from "../figures.ts";
import type { Check, RunResult, ThroughputResult } from "./results.ts";
import { offenderLines } from "./verdict_text.ts";

function xml(text: string): string {
  return withoutControls(text).toWellFormed().replace(/[\ufffe\uffff]/g, "\ufffd").replace(
    /[<>&"]/g,
    (c) => `&#${c.charCodeAt(0)};`,
  );
}

type TestCase = [group: string, seconds: number, check: Check];

function testCases(result: RunResult | ThroughputResult): TestCase[] {
  if (result.kind === "throughput") {
    return result.sizes.map((
      { size, pps, trials },
    ) => [`${size} bytes`, trials.length * result.trialSeconds, {
      expectation: "a rate without loss",
      passed: pps > 0,
      found: `${whole(pps)} pps`,
      offenders: [],
    }]);
  }
  const cases = result.streams.flatMap(({ name, seconds, checks }) =>
    checks.map((check): TestCase => [name, seconds, check])
  );
  if (!result.problem) return cases;
  return [...cases, ["run", 0, {
    expectation: "is conclusive",
    passed: false,
    found: result.problem,
    offenders: [],
  }]];
}

/** A test case for each expectation. */
export function junitText(result: RunResult | ThroughputResult): string {
  const cases = testCases(result), failures = cases.filter(([, , check]) => !check.passed).length;
  const rows = cases.map(([group, seconds, check]) => {
    const names = `classname="${xml(`${result.name}.${group}`)}" name="${
      xml(`${group}: ${check.expectation}`)
    }"`;
    const body = check.passed
      ? `<system-out>${xml(check.found)}</system-out>`
      : `<failure message="${xml(check.found)}">${
        offenderLines(check).map(xml).join("\n")
      }</failure>`;
    return `    <testcase ${names} time="${seconds.toFixed(3)}">${body}</testcase>\n`;
  });
  const totals = `tests="${cases.length}" failures="${failures}" errors="0"`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${totals}>\n` +
    `  <testsuite name="${xml(result.name)}" ${totals} timestamp="${
      result.startedAt.slice(0, 19)
    }">\n` +
    `${rows.join("")}  </testsuite>\n</testsuites>\n`;
}
