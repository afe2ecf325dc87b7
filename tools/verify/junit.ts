// Results as JUnit XML, for CI.

import { withoutControls } from "../../codecs/base/errors.ts";
import { hasBothFamilies, wayOf } from "../conversations/grid.ts";
import type { ConnectionsResult, Ladder, MatrixCell } from "../conversations/results.ts";
import { figureOf, findingOf, ladderLines } from "../conversations/text.ts";
import { whole } from "../core/values/figures.ts";
import type { SuiteResult } from "../run/suite.ts";
import { offenderLines } from "./check_text.ts";
import type { Check, RunResult, ThroughputResult } from "./results.ts";
import { type Judged, verdictOf } from "./verdict.ts";

type Result = RunResult | ThroughputResult | ConnectionsResult;

interface TestCase {
  group: string;
  seconds: number;
  check: Check;
  ladder?: Ladder;
  /** An earlier case has its problem, and counts for both. */
  skipped?: boolean;
}

function xml(text: string): string {
  return withoutControls(text).toWellFormed().replace(/[\ufffe\uffff]/g, "\ufffd").replace(
    /[<>&"]/g,
    (c) => `&#${c.charCodeAt(0)};`,
  );
}

/** Adds a case for a whole that did not pass, unless those of its parts already say why. */
function withWhole(cases: TestCase[], group: string, { passed, problem }: Judged): TestCase[] {
  const isTold = cases.some(({ check }) =>
    problem ? check.problem && problem.includes(check.problem) : verdictOf(check) !== "pass"
  );
  if (isTold || verdictOf({ passed, problem }) === "pass") return cases;
  const found = problem ?? "it did not pass";
  const check = { expectation: "is conclusive", passed, problem, found, offenders: [] };
  return [...cases, { group, seconds: 0, check }];
}

function cellCases(cells: readonly MatrixCell[]): TestCase[] {
  const showsFamily = hasBothFamilies(cells);
  return cells.map((cell) => {
    const { service, expected, passed, problem, ladder } = cell;
    const should = expected ? ` is ${expected === "completes" ? "open" : expected}` : "";
    const expectation = `${wayOf(cell, showsFamily)}, ${service}${should}`;
    const check = { expectation, passed, problem, found: findingOf(cell), offenders: [] };
    return { group: "matrix", seconds: 0, check, ladder };
  });
}

function runCases(result: RunResult): TestCase[] {
  const { streams, conversations = [], matrix = [] } = result;
  const cases = [...streams, ...conversations].flatMap((part) => {
    const { name: group, seconds, checks } = part;
    const ladder = "ladder" in part ? part.ladder : undefined;
    return withWhole(checks.map((check) => ({ group, seconds, check, ladder })), group, part);
  });
  return withWhole([...cases, ...cellCases(matrix)], "run", result);
}

function searchCases(result: ThroughputResult): TestCase[] {
  const cases = result.sizes.map(({ size, pps, trials, problem }): TestCase => ({
    group: `${size} bytes`,
    seconds: trials.length * result.trialSeconds,
    check: {
      expectation: "a rate without loss",
      passed: pps > 0,
      problem,
      found: pps > 0 ? `${whole(pps)} pps` : "every rate lost or damaged packets",
      offenders: [],
    },
  }));
  return withWhole(cases, "search", result);
}

function connectionsCase(result: ConnectionsResult): TestCase {
  const { conversation: group, search, passed, problem } = result;
  const expectation = search === "rate" ? "a connection rate" : "a capacity";
  const check = { expectation, passed, problem, found: figureOf(result), offenders: [] };
  return { group, seconds: 0, check };
}

function casesOf(result: Result): TestCase[] {
  if (result.kind === "run") return runCases(result);
  return result.kind === "throughput" ? searchCases(result) : [connectionsCase(result)];
}

function testCases(result: Result): TestCase[] {
  const cases = casesOf(result);
  const problems = new Set<string>();
  for (const testCase of cases) {
    const { problem } = testCase.check;
    if (!problem) continue;
    testCase.skipped = problems.has(problem);
    problems.add(problem);
  }
  return cases;
}

function bodyOf({ check, ladder, skipped }: TestCase): string {
  const found = xml(check.found);
  const details = [...offenderLines(check), ...ladder ? ladderLines(ladder) : []];
  switch (verdictOf(check)) {
    case "pass":
      return `<system-out>${found}</system-out>`;
    case "fail":
      return `<failure message="${found}">${details.map(xml).join("\n")}</failure>`;
    case "inconclusive": {
      const message = `message="inconclusive: ${xml(check.problem!)}"`;
      if (skipped) return `<skipped ${message}/>`;
      return `<failure ${message} type="inconclusive">${found}</failure>`;
    }
  }
}

function totalsOf(cases: TestCase[]): string {
  const skipped = cases.filter(({ skipped }) => skipped).length;
  const failures = cases.filter(({ check }) => verdictOf(check) !== "pass").length - skipped;
  return `tests="${cases.length}" failures="${failures}" errors="0" skipped="${skipped}"`;
}

function testSuite({ name, startedAt }: Result, cases: TestCase[]): string {
  const rows = cases.map((testCase) => {
    const { group, seconds, check } = testCase;
    const classname = xml(`${name}.${group}`), title = xml(`${group}: ${check.expectation}`);
    const attributes = `classname="${classname}" name="${title}" time="${seconds.toFixed(3)}"`;
    return `    <testcase ${attributes}>${bodyOf(testCase)}</testcase>\n`;
  });
  const attributes = `name="${xml(name)}" ${totalsOf(cases)} timestamp="${startedAt.slice(0, 19)}"`;
  return `  <testsuite ${attributes}>\n${rows.join("")}  </testsuite>\n`;
}

/** What `--junit` saves: a test suite for each scenario, and a test case for each expectation. */
export function junitText(
  result: RunResult | ThroughputResult | ConnectionsResult | SuiteResult,
): string {
  const results = result.kind === "suite" ? result.results : [result];
  const cases = results.map(testCases);
  const suites = results.map((each, n) => testSuite(each, cases[n]));
  return `<?xml version="1.0" encoding="UTF-8"?>\n` +
    `<testsuites ${totalsOf(cases.flat())}>\n${suites.join("")}</testsuites>\n`;
}
