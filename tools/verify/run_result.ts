// From what a trial measured to a run's result.

import { counted } from "../core/values/figures.ts";
import { type Entrance, entranceFrom } from "../lab/device.ts";
import { sumCounts } from "./counts.ts";
import { expectationsOf } from "./expectations.ts";
import { type Finding, findingsOf } from "./findings.ts";
import type { RunResult, Setup, StreamResult } from "./results.ts";
import { checkOf, DISGUISED, type Doubt, doubtsOf, wentDownByDesign } from "./rules.ts";
import type { StreamEvidence, TrialResult } from "./trial.ts";
import { judgeTogether, partsOf, verdictOf } from "./verdict.ts";

export interface RunFacts extends Setup {
  name: string;
  interrupted: boolean;
  /** A stream has no end of its own, so an interruption is the usual way to stop. */
  endless?: boolean;
}

export interface JudgedStream {
  result: StreamResult;
  doubts: Doubt[];
}

const SLOW_MICROS = 250_000;

/** The tester's own part. It is a check only where it is in doubt, and so it never fails. */
function ofSending(evidence: StreamEvidence, trial: TrialResult): Finding[] {
  const { sent, failed } = evidence.measurement;
  if (failed > 0 && !wentDownByDesign({ ...evidence, trial })) {
    const found = `the port refused ${counted(failed, "packet")}`;
    return [{ expectation: "all is sent", holds: true, found, offenders: [] }];
  }
  const found = "there was no packet to send";
  return sent === 0
    ? [{ expectation: "something is sent", holds: true, found, offenders: [] }]
    : [];
}

/** The verdict on each stream of a trial, by the rules. */
export async function judgeStreams(trial: TrialResult, cutShort: boolean): Promise<JudgedStream[]> {
  const entrances = new Map<string, Entrance | undefined>();
  const judged: JudgedStream[] = [];
  for (const evidence of trial.streams) {
    const { stream: { name, direction, expect, from, hosts }, measurement, tally } = evidence;
    if (measurement.lost > 0 && !entrances.has(from)) entrances.set(from, await entranceFrom(from));
    const doubts = doubtsOf({ ...evidence, trial, cutShort, entrance: entrances.get(from) });
    const findings = ofSending(evidence, trial);
    if (measurement.sent > 0) findings.push(...await findingsOf(evidence));
    const checks = findings.map((finding) => checkOf(finding, doubts, measurement.lost));
    const { arrives, outageBelow } = expectationsOf(expect), expectsNone = arrives === "none";
    const result = {
      name,
      direction,
      ...hosts && { from: hosts.from.name, to: hosts.to.name, leaked: tally.leaks!.packets.count },
      ...outageBelow ? { longestGapMicros: tally.gaps.longest / 1000 } : {},
      ...judgeTogether(checks),
      expectsNone,
      ...measurement,
      checks,
    };
    judged.push({ result, doubts });
  }
  return judged;
}

/** Remarks on what no expectation of the stream has judged. */
function remarksOn({ stream, measurement, tally }: StreamEvidence): string[] {
  const { duplicatedAtMost, damagedAtMost, arrives, lossBelow } = expectationsOf(stream.expect);
  const { duplicated, damaged = 0 } = measurement;
  const remarks: string[] = [];
  if (duplicated > 0 && duplicatedAtMost === undefined) {
    const copies = counted(duplicated, "duplicate");
    remarks.push(
      `${stream.name}: ${copies} arrived. To fail on them, expect duplicatedAtMost = 0.`,
    );
  }
  if (damaged > 0 && (damagedAtMost ?? arrives ?? lossBelow) === undefined) {
    const packets = counted(damaged, "damaged packet");
    remarks.push(`${stream.name}: ${packets} arrived. To fail on them, expect damagedAtMost = 0.`);
  }
  if (tally.guessed > 0 && measurement.lost > 0) {
    remarks.push(
      `${stream.name}: NAT hid which of several look-alike flows ${
        counted(tally.guessed, "arrival")
      } ` +
        "came from. The counts hold, but the packets shown as lost may be their twins.",
    );
  }
  return remarks;
}

function notesOf(
  trial: TrialResult,
  judged: JudgedStream[],
  problem: string | undefined,
): string[] {
  const notes = trial.streams.flatMap(remarksOn);
  const unpassed = judged.filter(({ result }) => !result.passed);
  for (const doubt of unpassed.flatMap(({ doubts }) => doubts)) {
    if (doubt.problem === problem || doubt.problem.endsWith(DISGUISED)) continue;
    notes.push(`Also, ${doubt.problem}.`);
  }
  const otherIp = trial.receivers.reduce((sum, { strangers }) => sum + strangers.forwarded, 0);
  if (
    otherIp > 0 && judged.some(({ result }) => result.lost > 0) && !problem?.endsWith(DISGUISED)
  ) {
    const others = counted(otherIp, "other IP packet");
    notes.push(`While packets went missing, ${others} came: ${DISGUISED}.`);
  }
  const isSlow = ({ result }: JudgedStream): boolean =>
    verdictOf(result) === "fail" && result.lost > 0 && result.latency.maxMicros > SLOW_MICROS;
  if (judged.some(isSlow)) {
    notes.push(
      "Delays were long, so missing packets may still be in a queue: a longer wait would tell.",
    );
  }
  return [...new Set(notes)];
}

/** The part of a result that conversations and a matrix give. */
export type TalkFindings = Pick<RunResult, "conversations" | "matrix" | "allow" | "notes">;

export async function runResultOf(
  trial: TrialResult,
  facts: RunFacts,
  { notes, ...talks }: TalkFindings = { notes: [] },
): Promise<RunResult> {
  const { name, interrupted, endless, ...setup } = facts;
  const judged = await judgeStreams(trial, interrupted && !endless);
  const streams = judged.map(({ result }) => result);
  const { passed, problem } = judgeTogether(partsOf({ streams, ...talks }));
  return {
    version: 1,
    kind: "run",
    name,
    startedAt: trial.startedAt.toISOString(),
    ...setup,
    passed,
    interrupted,
    problem,
    ...sumCounts(streams),
    other: trial.receivers.reduce((sum, { strangers }) => sum + strangers.count, 0),
    captureDrops: trial.captureDrops,
    streams,
    ...talks,
    notes: [...notesOf(trial, judged, problem), ...notes],
  };
}
