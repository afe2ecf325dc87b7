// From inputs to entries, and to the page.

import { basename } from "node:path";
import { OptionError } from "../../codecs/errors.ts";
import { checkOutputs } from "../io/output_paths.ts";
import { openOutput } from "../io/output.ts";
import { validate, z } from "../schema.ts";
import type { ReportOptions } from "./mod.ts";
import { readInput } from "./read.ts";
import type { Report, ReportEntry, SavedResult, Traffic } from "./types.ts";
import { isTraffic } from "./verdict.ts";

const schema = z.strictObject({
  inputs: z.array(z.union([z.string().min(1), z.looseObject({})])).min(1),
  options: z.strictObject({ output: z.string().min(1).optional() }),
});

/** One input, or the ranks of a job. */
interface Group {
  name: string;
  path?: string;
  parts: (Traffic | SavedResult)[];
}

/** Results of one kind and name are ranks of one job, until a rank repeats. */
function joins({ parts }: Group, result: SavedResult): boolean {
  return result.rank !== undefined &&
    parts.every((part) => !isTraffic(part) && part.rank !== undefined && part.rank !== result.rank);
}

async function readGroups(inputs: readonly (string | SavedResult)[]): Promise<Group[]> {
  const groups: Group[] = [];
  for (const [n, input] of inputs.entries()) {
    const path = typeof input === "string" ? input : undefined;
    const part = path
      ? await readInput(path)
      : (await import("./saved.ts")).checkResult(input, `inputs[${n}]`);
    const fileName = path === "-" ? "standard input" : path && basename(path);
    const name = (isTraffic(part) ? fileName : part.name) ?? part.kind;
    const last = groups.findLast((group) =>
      group.name === name && group.parts[0].kind === part.kind
    );
    if (last && !isTraffic(part) && joins(last, part)) last.parts.push(part);
    else groups.push({ name, path, parts: [part] });
  }
  return groups;
}

async function entryOf(group: Group, groups: Group[]): Promise<ReportEntry> {
  const { path, parts } = group;
  const isShared = groups.some((other) => other !== group && other.name === group.name);
  const name = isShared && path ? `${group.name} (${path})` : group.name;
  if (parts.length === 1) return { name, figures: parts[0], ranks: [], notes: [] };
  return { name, ...(await import("./merge.ts")).mergeRanks(parts as SavedResult[]) };
}

export async function makeReport(
  inputs: readonly (string | SavedResult)[],
  options: ReportOptions,
): Promise<Report> {
  const { output } = validate(schema, { inputs, options }).options;
  if (inputs.filter((input) => input === "-").length > 1) {
    throw new OptionError("", "standard input can be read only once");
  }
  checkOutputs({ output }, inputs);
  using file = output ? openOutput(output) : undefined;
  const groups = await readGroups(inputs);
  const entries = await Promise.all(groups.map((group) => entryOf(group, groups)));
  const verdicts = entries.flatMap(({ figures }) => isTraffic(figures) ? [] : figures.passed);
  const passed = verdicts.length > 0 ? verdicts.every(Boolean) : undefined;
  const report: Report = { version: 1, kind: "report", passed, entries };
  if (file) {
    const { pageOf } = await import("./page/html.ts");
    file.write(new TextEncoder().encode(await pageOf(report)));
    file.commit();
  }
  return report;
}
