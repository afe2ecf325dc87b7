// The first thing that a report says of each entry, and of them all.

import { counted, duration, rounded, whole } from "../core/values/figures.ts";
import type { RunResult, Setup, ThroughputResult } from "../verify/results.ts";
import { type Judged, type Verdict, verdictOf } from "../verify/verdict.ts";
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

export function wordFor(judged: Judged): Uppercase<Verdict> {
  return verdictOf(judged).toUpperCase() as Uppercase<Verdict>;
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

function runReason(run: RunResult): string {
  const { streams, passed } = run;
  if (streams.length === 1) return fateOfPackets(run);
  const failed = streams.filter((stream) => verdictOf(stream) === "fail").map(({ name }) => name);
  const all = counted(streams.length, "stream");
  const outcome = passed
    ? `${all} did as expected`
    : `${failed.length} of ${all} failed: ${failed.join(", ")}`;
  return `${outcome}; ${fateOfPackets(run)}`;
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
export function setupOf({ tx, rx, dut }: Setup): [label: string, text: string][] {
  const setup: [string, string][] = [];
  if (tx && rx) setup.push(["Ports", `${tx} → ${rx}`]);
  if (dut) setup.push(["Device", dut.trim()]);
  return setup;
}
