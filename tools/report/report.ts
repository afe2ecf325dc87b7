// From inputs to entries, and to the page.

import { basename } from "node:path";
import { OptionError } from "../../codecs/base/errors.ts";
import type { PlaceInJob } from "../core/process/cluster.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { openOutput } from "../core/files/output.ts";
import type { SuiteResult } from "../run/suite.ts";
import { validate, z } from "../core/values/schema.ts";
import { judgeTogether, verdictOf } from "../verify/verdict.ts";
import { readInput } from "./read.ts";
import { absencesOf, streamsOf } from "./streams.ts";
import type { Report, ReportEntry, ReportOptions, SavedResult, Traffic } from "./types.ts";
import { isTraffic } from "./verdict.ts";

const schema = z.strictObject({
  inputs: z.array(z.union([z.string().min(1), z.looseObject({})])).min(1),
  options: z.strictObject({
    output: z.string().min(1).optional(),
    separate: z.boolean().optional(),
  }),
});

type Input = string | SavedResult | SuiteResult;

/** One input, or the ranks of a job. */
interface Group {
  name: string;
  path?: string;
  parts: (Traffic | SavedResult)[];
}

/** Results of one kind, name and `job` are ranks of one job, until a rank repeats. */
function joins({ parts }: Group, { rank }: SavedResult): boolean {
  return rank !== undefined &&
    parts.every((part) => !isTraffic(part) && part.rank !== undefined && part.rank !== rank);
}

/** What the results of one job have in common, beside their name. */
function jobOf(part: Traffic | SavedResult): string {
  return JSON.stringify([part.kind, "search" in part && part.search, (part as PlaceInJob).job]);
}

async function partsOf(input: Input, n: number): Promise<(Traffic | SavedResult)[]> {
  const read = typeof input === "string"
    ? await readInput(input)
    : (await import("./saved.ts")).checkResult(input, `inputs[${n}]`);
  return read.kind === "suite" ? read.results : [read];
}

async function readGroups(inputs: readonly Input[], separate: boolean): Promise<Group[]> {
  const groups: Group[] = [];
  for (const [n, input] of inputs.entries()) {
    const path = typeof input === "string" ? input : undefined;
    const fileName = path === "-" ? "standard input" : path && basename(path);
    for (const part of await partsOf(input, n)) {
      const name = (isTraffic(part) ? fileName : part.name) ?? part.kind;
      const job = separate || isTraffic(part) ? undefined : groups.findLast((group) => {
        const [first] = group.parts;
        return group.name === name && jobOf(first) === jobOf(part);
      });
      if (job && joins(job, part as SavedResult)) job.parts.push(part);
      else groups.push({ name, path, parts: [part] });
    }
  }
  return groups;
}

async function entryOf(group: Group, groups: Group[], separate: boolean): Promise<ReportEntry> {
  const { path, parts } = group, [first] = parts;
  const isShared = groups.some((other) => other !== group && other.name === group.name);
  const name = isShared && path ? `${group.name} (${path})` : group.name;
  if (isTraffic(first)) return { name, figures: first, ranks: [], notes: [] };
  const job = separate || first.rank === undefined
    ? { figures: first, ranks: [], notes: [] }
    : (await import("./merge.ts")).mergeRanks(parts as SavedResult[]);
  const { figures } = job;
  const blocked = figures.kind === "run" ? absencesOf(streamsOf(figures)).blocked : undefined;
  return { name, verdict: verdictOf(figures), blocked, ...job };
}

function verdictOfAll(entries: ReportEntry[]): Pick<Report, "passed" | "verdict" | "problem"> {
  const parts = entries.flatMap(({ name, figures }) => {
    if (isTraffic(figures)) return [];
    return { passed: figures.passed, problem: figures.problem && `${name}: ${figures.problem}` };
  });
  if (parts.length === 0) return {};
  const judged = judgeTogether(parts);
  return { ...judged, verdict: verdictOf(judged) };
}

export async function makeReport(
  inputs: readonly Input[],
  options: ReportOptions,
): Promise<Report> {
  const { output, separate = false } = validate(schema, { inputs, options }).options;
  if (inputs.filter((input) => input === "-").length > 1) {
    throw new OptionError("", "standard input can be read only once");
  }
  checkOutputs({ output }, inputs);
  using file = output ? openOutput(output) : undefined;
  const groups = await readGroups(inputs, separate);
  const entries = await Promise.all(groups.map((group) => entryOf(group, groups, separate)));
  const report: Report = { version: 1, kind: "report", ...verdictOfAll(entries), entries };
  if (file) {
    const { pageOf } = await import("./page/html.ts");
    file.write(new TextEncoder().encode(await pageOf(report)));
    file.commit();
  }
  return report;
}
