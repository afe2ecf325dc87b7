// Several scenarios, one after another, under one verdict.

import { OptionError } from "../../codecs/base/errors.ts";
import { pathForRank, type PlaceInJob, placeInJob, withSuffix } from "../core/process/cluster.ts";
import { checkOutputs, checkWritable } from "../core/files/output_paths.ts";
import { abortSignal, callback, validate, z } from "../core/values/schema.ts";
import { sumCounts } from "../verify/counts.ts";
import type { RunResult, ThroughputResult } from "../verify/results.ts";
import { judgeTogether } from "../verify/verdict.ts";
import {
  checkSearchable,
  run,
  type RunOptions,
  throughput,
  type ThroughputOptions,
} from "./run.ts";
import { checkScenario, inputsOf, nameOf, type Scenario, type ScenarioInput } from "./scenario.ts";
import { readScenario } from "./scenario_file.ts";

/**
 * How to run a suite. The options hold for every scenario, but `startAt` is for the first, and
 * `write` gets each one's name: `got.pcap` becomes `got.firewall.pcap`.
 */
export interface SuiteOptions extends RunOptions {
  /** Searches for the throughput of each scenario, in place of running it. It may be `{}`. */
  throughput?: Pick<ThroughputOptions, "sizes" | "trial">;
  /** Gets the name of each scenario as it begins. */
  onScenario?: (name: string) => void;
}

/** The result of a suite. */
export interface SuiteResult extends PlaceInJob {
  /** The version of this format. */
  version: 1;
  /** Tells it from the other results that pktkit saves. */
  kind: "suite";
  /** When it started, in ISO 8601. */
  startedAt: string;
  /** Whether every scenario passed. */
  passed: boolean;
  /** Why it is inconclusive, if it is: some scenario was, and none failed. */
  problem?: string;
  /** Whether it was stopped early. */
  interrupted: boolean;
  /** One for each scenario, in order. One that did not run has a `problem`, and no streams or sizes. */
  results: (RunResult | ThroughputResult)[];
}

/** A scenario that has been checked. */
interface Member {
  given: string | ScenarioInput;
  /** No other has it, even as part of a file's name. */
  name: string;
  inputs: string[];
}

const MAX_SCENARIOS = 10_000, MAX_NAME_IN_PATH = 48;

/** The rest is for `run` or `throughput` to check. */
const optionsSchema = z.looseObject({
  throughput: z.strictObject({ sizes: z.unknown(), trial: z.unknown() }).partial(),
  onScenario: callback<string>(),
  onWarning: callback<string>(),
  signal: abortSignal,
  write: z.string().min(1),
}).partial();
const schema = z.object({ scenarios: z.array(z.unknown()).min(1).max(MAX_SCENARIOS) });

function nameInPath(name: string): string {
  return name.replace(/[^\p{L}\p{N}_-]+/gu, "-").replace(/^-|-$/g, "");
}

async function load(given: string | ScenarioInput, n: number): Promise<Scenario> {
  if (typeof given === "string") return (await readScenario(given)).scenario;
  try {
    return checkScenario(given);
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    throw new OptionError(`scenarios[${n}]${error.option && "."}${error.option}`, error.reason);
  }
}

function suffixOf(name: string): string {
  return [...nameInPath(name)].slice(-MAX_NAME_IN_PATH).join("") || "scenario";
}

async function membersOf(
  scenarios: readonly (string | ScenarioInput)[],
  isSearch: boolean,
): Promise<Member[]> {
  const members: Member[] = [], taken = new Set<string>();
  for (const [n, given] of scenarios.entries()) {
    const scenario = await load(given, n), own = nameOf(scenario);
    if (isSearch) checkSearchable(scenario);
    let name = own;
    for (let copy = 2; taken.has(suffixOf(name).toLowerCase()); copy++) name = `${own} (${copy})`;
    taken.add(suffixOf(name).toLowerCase());
    const inputs = [...typeof given === "string" ? [given] : [], ...inputsOf(scenario)];
    members.push({ given, name, inputs });
  }
  return members;
}

function captureOf({ name }: Member, write: string | undefined): string | undefined {
  return write && withSuffix(write, suffixOf(name));
}

function checkCaptures(members: Member[], write: string): void {
  const inputs = members.flatMap(({ inputs }) => inputs), { rank } = placeInJob();
  const paths = members.map((member) => pathForRank(captureOf(member, write)!, rank));
  for (const path of paths) {
    checkOutputs({ write: path }, inputs);
    checkWritable(path);
  }
  if (paths.length > 1 && paths[0] === paths[1] && write !== "/dev/null") {
    throw new OptionError("write", "needs a file's name in a suite: each scenario gets its own");
  }
}

function notRun(name: string, problem: string, options: SuiteOptions): SuiteResult["results"][0] {
  const head = {
    version: 1 as const,
    name,
    startedAt: new Date().toISOString(),
    ...placeInJob(),
    passed: false,
    interrupted: options.signal?.aborted ?? false,
    problem,
  };
  if (options.throughput) return { ...head, kind: "throughput", trialSeconds: 0, sizes: [] };
  const counts = { ...sumCounts([]), other: 0, captureDrops: 0 };
  return { ...head, kind: "run", ...counts, streams: [], notes: [] };
}

/** Whether an error is in the options, which no scenario could then run with. */
function isInOptions(error: unknown, options: SuiteOptions): boolean {
  if (!(error instanceof OptionError)) return false;
  const [key] = error.option.split(/[.[]/);
  if (!key) return error.reason.startsWith("unknown key");
  const all: Record<string, unknown> = { ...options, ...options.throughput };
  return all[key] !== undefined;
}

async function runMember(
  member: Member,
  isFirst: boolean,
  options: SuiteOptions,
): Promise<RunResult | ThroughputResult> {
  const { given, name } = member;
  const { throughput: search, onScenario, onWarning, startAt, write, ...shared } = options;
  if (options.signal?.aborted) return notRun(name, "the suite was interrupted before it", options);
  onScenario?.(name);
  const own: RunOptions = {
    ...shared,
    startAt: isFirst ? startAt : undefined,
    onWarning: (message) => onWarning?.(`${name}: ${message}`),
  };
  try {
    const result = search
      ? await throughput(given as string | Scenario, { ...own, ...search })
      : await run(given, { ...own, write: captureOf(member, write) });
    return { ...result, name };
  } catch (error) {
    if (isFirst && isInOptions(error, options)) throw error;
    const cause = error instanceof Error ? error.message : String(error);
    return notRun(name, `it could not run: ${cause}`, options);
  }
}

/**
 * Runs scenarios one after another. All are read and checked first, and a fault in one throws before
 * anything is sent. One that then cannot run is inconclusive, and the others still do.
 *
 * @param scenarios Scenarios, or the paths of their files.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const probe = { name: "probe", template: {}, count: 10 };
 * const { passed, results } = await runSuite([
 *   { version: 1, name: "wire", streams: [probe] },
 *   { version: 1, name: "broken", dut: "false", streams: [probe] },
 * ]);
 * assert.deepEqual([passed, results[0].passed], [false, true]);
 * ```
 */
export async function runSuite(
  scenarios: readonly (string | ScenarioInput)[],
  options: SuiteOptions = {},
): Promise<SuiteResult> {
  validate(schema, { scenarios });
  validate(optionsSchema, options);
  const { write, signal } = options;
  if (write && options.throughput) throw new OptionError("write", "does not go with throughput");
  const members = await membersOf(scenarios, options.throughput !== undefined);
  if (write) checkCaptures(members, write);
  const results = [];
  for (const [n, member] of members.entries()) {
    results.push(await runMember(member, n === 0, options));
  }
  const verdict = judgeTogether(results.map(({ name, passed, problem }) => ({
    passed,
    problem: problem && `${name}: ${problem}`,
  })));
  return {
    version: 1,
    kind: "suite",
    startedAt: results[0].startedAt,
    ...placeInJob(),
    ...verdict,
    interrupted: signal?.aborted ?? false,
    results,
  };
}
