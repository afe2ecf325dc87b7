// What the terminal and the page both show of a comparison.

import { counted, percent, whole } from "../core/values/figures.ts";
import { endText } from "../flows/text.ts";
import type { Table } from "../report/tables.ts";
import type { Changes } from "../verify/results.ts";
import type { DiffResult, NatEnds } from "./result.ts";

const COMMON_KINDS = ["lost", "added", "duplicated", "reordered"] as const;
const ALWAYS = ["matched", ...COMMON_KINDS, "changed", "damaged"] as const;
const KINDS = [...COMMON_KINDS, "incomplete"] as const;

export function wordOf({ same, problem }: DiffResult): string {
  if (problem !== undefined) return "INCONCLUSIVE";
  return same ? "SAME" : "DIFFERENT";
}

export function titleOf({ before, after }: DiffResult): string {
  return `${before.name} → ${after.name}`;
}

export function sizesOf({ before, after }: DiffResult): string {
  return `${counted(before.packets, "packet")} before, ${whole(after.packets)} after`;
}

export function countsOf(result: DiffResult): [name: string, count: string][] {
  const rare = (["incomplete", "uncertain"] as const).filter((key) => result[key] > 0);
  return [...ALWAYS, ...rare].map((key) => [key, whole(result[key])]);
}

export function notesOf({ ignored, notes }: DiffResult): string[] {
  return ignored.length > 0 ? [`Ignored: ${ignored.join(", ")}.`, ...notes] : notes;
}

export function fieldTable({ fields, matched }: DiffResult): Table {
  const entries = Object.entries(fields);
  return {
    head: ["Changed field", "Packets", "Of matched"],
    rows: entries.map(([name, count]) => [name, whole(count), percent(count / matched)]),
    bars: entries.map(([, count]) => count / matched),
  };
}

function endsText({ src, srcPort, dst, dstPort }: NatEnds): string {
  return `${endText(src, srcPort)} > ${endText(dst, dstPort)}`;
}

/** The first mappings, and a line on the rest if there are more. */
export function mappingTable(result: DiffResult, most: number): [Table, string | undefined] {
  const { mappings, unlistedMappings } = result;
  const rows = mappings.slice(0, most).map(({ protocol, before, after, ...mapping }) => {
    const remarks = [mapping.seqShift && `seq +${mapping.seqShift}`, !mapping.certain && "a guess"];
    const translated = [endsText(after), ...remarks.filter(Boolean)].join(", ");
    return [protocol, endsText(before), translated, whole(mapping.packets)];
  });
  const more = mappings.length + unlistedMappings - rows.length;
  const table = { head: ["NAT", "Before", "After", "Packets"], rows, prose: true };
  const rest = `And ${whole(more)} more: the JSON result lists up to 10,000.`;
  return [table, more > 0 ? rest : undefined];
}

/** Packets that are shown under one heading. */
interface Example {
  title: string;
  detail: string;
  lines: string[];
}

function pairExample(title: string, { fields, before, after }: Changes): Example {
  const lines = [
    `before #${before.number}  ${before.text}`,
    `after  #${after.number}  ${after.text}`,
  ];
  return { title, detail: fields.join(", "), lines };
}

export function examplesOf(result: DiffResult): Example[] {
  const { examples } = result;
  const lists = KINDS.filter((kind) => examples[kind].length > 0).map((kind) => {
    const { name } = kind === "lost" || kind === "reordered" ? result.before : result.after;
    const { length } = examples[kind];
    const share = length < result[kind] ? `the first ${length} of ` : "";
    return {
      title: kind,
      detail: `${share}${whole(result[kind])}, in ${name}`,
      lines: examples[kind].map(({ number, text }) => `#${number}  ${text}`),
    };
  });
  return [
    ...lists,
    ...examples.damaged.map((pair) => pairExample("damaged", pair)),
    ...examples.changed.map((pair) => pairExample("changed", pair)),
  ];
}
