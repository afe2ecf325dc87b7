// Compares two captures.

import { OptionError } from "../../codecs/base/errors.ts";
import type { Packet } from "../../codecs/packets/packet.ts";
import { STANDARD_STREAM } from "../core/files/file_error.ts";
import { openOutput } from "../core/files/output.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { counted, whole } from "../core/values/figures.ts";
import { abortSignal, validate, z } from "../core/values/schema.ts";
import { from, Pipeline, read } from "../scripting/pipeline.ts";
import { decoded } from "../verify/samples.ts";
import { Comparison } from "./comparison.ts";
import { decodedPairs } from "./findings.ts";
import { Ignored } from "./ignored.ts";
import type { DiffOptions, DiffSource } from "./options.ts";
import { LOOK_AHEAD } from "./originals.ts";
import type { DiffResult } from "./result.ts";
import { Side } from "./side.ts";

const path = z.string().min(1);
const isPackets = (value: unknown): boolean => value instanceof Pipeline || Array.isArray(value);
const source = z.union([path, z.custom<Pipeline | Packet[]>(isPackets)], {
  error: "expected a path, a pipeline or a list of packets",
});
const sourcesSchema = z.object({ before: source, after: source });
const optionsSchema = z.strictObject({
  ignore: z.union([z.string().transform((name) => [name]), z.array(z.string())]),
  filter: z.string(),
  report: path,
  signal: abortSignal,
}).partial();

function pipelineOf(source: DiffSource, filter: string | undefined): Pipeline {
  if (typeof source === "string") source = read(source);
  const packets = source instanceof Pipeline ? source : from(source);
  return filter === undefined ? packets : packets.filter(filter);
}

function sideOf(packets: Pipeline, otherwise: string): Side {
  const [path = otherwise] = packets.source.paths ?? [];
  return new Side(path === STANDARD_STREAM ? "standard input" : path, packets.batches());
}

function notesOf({ findings, timing }: Comparison, hasFilter: boolean): string[] {
  const { matched, lost, added, incomplete, uncertain, cut, oversized } = findings;
  const notes: string[] = [];
  if (matched + lost.count + added.count + incomplete.count === 0) {
    const cause = hasFilter ? "No packet matches the filter" : "There are no packets";
    notes.push(`${cause}, so nothing was compared.`);
  }
  if (cut > 0) {
    notes.push(`Of ${counted(cut, "packet")}, only the start was captured and compared.`);
  }
  if (uncertain > 0) {
    const packets = counted(uncertain, "packet");
    const twins = ", and a packet shown as lost may be the twin of one that was";
    notes.push(
      `NAT hid which of several look-alike flows ${packets} came from, so they were paired in ` +
        `order. The counts hold, but the mappings are guesses${lost.count > 0 ? twins : ""}.`,
    );
  }
  if (oversized > 0 && lost.count > 0 && added.count > 0) {
    notes.push(
      `The lost and added packets include ${counted(oversized, "TCP segment")} of over 1,500 ` +
        "bytes. If a port split or joined them, capture again with its offloads off " +
        "(ethtool -K PORT tso off gso off gro off).",
    );
  }
  if (lost.count >= LOOK_AHEAD && added.count > 0) {
    notes.push(
      `If the captures are more than ${whole(LOOK_AHEAD)} packets out of step, packets that are ` +
        "in both count as lost and added: cut them to the same time.",
    );
  }
  if (!timing.sharesClock) notes.push("The captures do not share a clock, so there is no delay.");
  return notes;
}

async function resultOf(
  comparison: Comparison,
  before: Side,
  after: Side,
  hasFilter: boolean,
): Promise<DiffResult> {
  const { findings, timing, mappings } = comparison, { reordered } = timing;
  const counts = {
    lost: findings.lost.count,
    added: findings.added.count,
    duplicated: findings.duplicated.count,
    reordered: reordered.count,
    changed: findings.changed,
    damaged: findings.damaged,
    incomplete: findings.incomplete.count,
  };
  const problem = before.damage ?? after.damage;
  return {
    version: 1,
    kind: "diff",
    same: problem === undefined && Object.values(counts).every((count) => count === 0),
    problem,
    before: { name: before.name, packets: before.packets },
    after: { name: after.name, packets: after.packets },
    matched: findings.matched,
    ...counts,
    uncertain: findings.uncertain,
    fields: findings.fields(),
    ignored: findings.ignored.names,
    mappings: mappings.list,
    unlistedMappings: mappings.unlisted,
    ...timing.delays(),
    examples: {
      lost: await decoded(findings.lost.first),
      added: await decoded(findings.added.first),
      duplicated: await decoded(findings.duplicated.first),
      reordered: await decoded(reordered.first),
      incomplete: await decoded(findings.incomplete.first),
      damaged: await decodedPairs(findings.damagedPairs),
      changed: await decodedPairs(findings.changedPairs),
    },
    notes: notesOf(comparison, hasFilter),
  };
}

export async function compare(
  first: DiffSource,
  second: DiffSource,
  options: DiffOptions,
): Promise<DiffResult> {
  validate(sourcesSchema, { before: first, after: second });
  const { ignore, filter, report, signal } = validate(optionsSchema, options);
  const ignored = new Ignored(ignore);
  const pipelines = [pipelineOf(first, filter), pipelineOf(second, filter)];
  const paths = pipelines.flatMap(({ source }) => source.paths ?? []);
  if (paths.filter((path) => path === STANDARD_STREAM).length > 1) {
    throw new OptionError("", "standard input can be read only once");
  }
  checkOutputs({ report }, paths);
  using page = report === undefined ? undefined : openOutput(report);
  await using before = sideOf(pipelines[0], "before");
  await using after = sideOf(pipelines[1], "after");
  await before.read();
  await after.read();
  const comparison = new Comparison(before, after, ignored);
  await comparison.run(signal);
  const result = await resultOf(comparison, before, after, filter !== undefined);
  if (page) {
    const { diffPage } = await import("./page.ts");
    page.write(new TextEncoder().encode(await diffPage(result)));
    page.commit();
  }
  return result;
}
