// The first thing that a report says of each entry, and of them all.

import { tallyOf } from "../conversations/grid.ts";
import type { MatrixCell } from "../conversations/results.ts";
import { figureOf } from "../conversations/text.ts";
import { counted, duration, rounded, whole } from "../core/values/figures.ts";
import { wordFor } from "../verify/check_text.ts";
import type { RunResult, Setup, ThroughputResult } from "../verify/results.ts";
import { type Judged, type Verdict, verdictOf } from "../verify/verdict.ts";
import { portLine } from "../verify/verdict_text.ts";
import { lossText } from "../workload/summary.ts";
import { listed } from "./listed.ts";
import { absencesOf, streamsOf } from "./streams.ts";
import type { Report, SavedResult, Traffic } from "./types.ts";

export interface Headline {
  word: Uppercase<Verdict> | "DAMAGED" | "CAPTURE" | "TRACE";
  reason: string;
}

export function isTraffic(figures: Traffic | SavedResult): figures is Traffic {
  return figures.kind === "capture" || figures.kind === "trace";
}

/** Sorts what failed to the front, and what passed to the back. */
export function worstFirst(a: Judged, b: Judged): number {
  const order: Verdict[] = ["fail", "inconclusive", "pass"];
  return order.indexOf(verdictOf(a)) - order.indexOf(verdictOf(b));
}

function fateOfPackets(run: RunResult): string {
  const { lost, blocked } = absencesOf(streamsOf(run));
  const sum = (key: "sent" | "received", expectsNone: boolean): number =>
    run.streams.filter((stream) => Boolean(stream.expectsNone) === expectsNone)
      .reduce((sum, stream) => sum + stream[key], 0);
  const outOf = (count: number, expectsNone: boolean): string =>
    `${whole(count)} of ${counted(sum("sent", expectsNone), "packet")}`;
  return [
    lost !== undefined && `${outOf(sum("received", false), false)} arrived`,
    run.damaged && `${whole(run.damaged)} damaged`,
    blocked !== undefined && `${outOf(blocked, true)} blocked`,
  ].filter(Boolean).join(", ");
}

function outcomeOf(parts: (Judged & { name: string })[], noun: string): string {
  const all = counted(parts.length, noun);
  const failed = parts.filter((part) => verdictOf(part) === "fail").map(({ name }) => name);
  if (failed.length > 0) return `${failed.length} of ${all} failed: ${listed(failed, ", ")}`;
  const doubtful = parts.filter(({ problem }) => problem).length;
  return doubtful > 0 ? `${doubtful} of ${all} in doubt` : `${all} did as expected`;
}

function matrixReason(cells: readonly MatrixCell[]): string {
  const { open, wrong, doubtful } = tallyOf(cells), all = counted(cells.length, "cell");
  if (wrong === 0) return `${whole(open)} of the matrix's ${all} open, and none wrong`;
  const doubts = doubtful > 0 ? `, and ${whole(doubtful)} in doubt` : "";
  return `${whole(wrong)} of the matrix's ${all} wrong${doubts}`;
}

function runReason(run: RunResult): string {
  const { streams, conversations = [], matrix } = run;
  const isAlone = conversations.length === 0 && !matrix;
  return [
    matrix && matrixReason(matrix),
    conversations.length > 0 && outcomeOf(conversations, "conversation"),
    streams.length > (isAlone ? 1 : 0) && outcomeOf(streams, "stream"),
    fateOfPackets(run),
  ].filter(Boolean).join("; ");
}

function searchReason({ sizes }: ThroughputResult): string {
  const found = sizes.filter(({ pps, problem }) => pps > 0 && !problem).length;
  return `a rate without loss was found for ${found} of ${counted(sizes.length, "frame size")}`;
}

function trafficHeadline({ kind, damage, packets, seconds, mbps }: Traffic): Headline {
  const held = `${counted(packets, "packet")} in ${duration(seconds * 1e6)}, ${rounded(mbps)} Mbps`;
  if (damage) return { word: "DAMAGED", reason: `${damage}; before that, ${held}` };
  return { word: kind === "capture" ? "CAPTURE" : "TRACE", reason: held };
}

export function headlineOf(figures: Traffic | SavedResult): Headline {
  if (isTraffic(figures)) return trafficHeadline(figures);
  const word = wordFor(figures);
  if (figures.problem) return { word, reason: figures.problem };
  if (figures.kind === "workload") return { word, reason: lossText(figures) };
  if (figures.kind === "connections") return { word, reason: figureOf(figures) };
  return { word, reason: figures.kind === "run" ? runReason(figures) : searchReason(figures) };
}

/** The one verdict of a report that has several results. */
export function overallHeadline(
  { entries, passed = false, problem }: Report,
): Headline | undefined {
  const judged = entries.filter(({ verdict }) => verdict);
  if (judged.length < 2) return undefined;
  const namesOf = (wanted: Verdict): string[] =>
    judged.filter(({ verdict }) => verdict === wanted).map(({ name }) => name);
  const others = (label: string, names: string[]): string[] =>
    names.length > 0 ? [`${label}: ${listed(names, ", ")}`] : [];
  const reason = [
    `${namesOf("pass").length} of ${counted(judged.length, "result")} passed`,
    ...others("failed", namesOf("fail")),
    ...others("inconclusive", namesOf("inconclusive")),
  ].join("; ");
  return { word: wordFor({ passed, problem }), reason };
}

/** What was tested, by the labels that a report gives it. */
export function setupOf({ tx, rx, ports, dut }: Setup): [label: string, text: string][] {
  const setup: [string, string][] = [];
  if (tx && rx) setup.push(["Ports", `${tx} → ${rx}`]);
  if (ports) setup.push(["Ports", Object.entries(ports).map(portLine).join("\n")]);
  if (dut) setup.push(["Device", dut.trim()]);
  return setup;
}
