// From what became of the connections to the verdicts on conversations and on a matrix's cells.

import { quote } from "../../codecs/base/errors.ts";
import { counted, whole } from "../core/values/figures.ts";
import { type Finding, ofOutage } from "../verify/findings.ts";
import type { Check } from "../verify/results.ts";
import { checkOf, type ConnectionCase, type Doubt, doubtsOfConnections } from "../verify/rules.ts";
import { decoded } from "../verify/samples.ts";
import type { TrialResult } from "../verify/trial.ts";
import { judgeTogether, verdictOf } from "../verify/verdict.ts";
import type { Group } from "./group.ts";
import { ladderOf } from "./ladder.ts";
import type { Launcher } from "./launcher.ts";
import { expectationsOf, type ExpectedOutcome } from "./options.ts";
import type { PlannedCell, PlannedConversation } from "./plan.ts";
import type { ConversationResult, MatrixCell, Outcome, OutcomeCounts } from "./results.ts";
import type { Route } from "./route.ts";
import { formatService } from "./services.ts";

const MOST_LADDERS = 16;
const OUTCOMES: readonly Outcome[] = ["completes", "dropped", "rejected", "broken"];

/** A conversation or a cell, and what was last found for it. */
export interface Talk<Planned> {
  planned: Planned;
  group: Group;
  /** For a conversation that has run. A matrix's rate is only a ceiling, and is not judged. */
  launcher?: Launcher;
  trial?: TrialResult;
}

function countOf(counts: OutcomeCounts, outcome: Outcome): number {
  return counts[outcome === "completes" ? "completed" : outcome];
}

/** The device may translate to any address. On the client's own port, only the one aimed at counts. */
function unansweredFor(
  { from, to, target }: Route,
  trial: TrialResult,
): ConnectionCase["unanswered"] {
  return trial.unanswered.find(({ address, port }) =>
    port !== from.name || from === to || address === target
  );
}

export function doubtsOn(
  { group, launcher, trial }: Omit<Talk<unknown>, "planned">,
  cutShort: boolean,
): Doubt[] {
  const { route } = group.plan;
  const { from, to, deadEnd } = route;
  const { completed, dropped, rejected } = group.counts;
  const { isAmbiguous, wasKeptWaiting, strayAt } = group;
  return doubtsOfConnections({
    trial: trial!,
    cutShort,
    hosts: to ? [from, to] : [from],
    incomplete: group.started - completed,
    blocked: dropped + rejected,
    shortOfRate: launcher?.shortOfRate,
    unanswered: unansweredFor(route, trial!),
    isAmbiguous,
    deadEnd,
    wasKeptWaiting,
    strayAt,
  });
}

function ofOutcome(group: Group, expected: ExpectedOutcome | undefined): Finding {
  const { counts, started } = group, right = group.plan.expected;
  const wrong = OUTCOMES.filter((outcome) => !right.includes(outcome));
  const sum = (outcomes: readonly Outcome[]): number =>
    outcomes.reduce((total, outcome) => total + countOf(counts, outcome), 0);
  // Only what lacks a packet can be the tester's doing.
  const certain = expected === "completes" ? [] : wrong.filter((outcome) => outcome !== "dropped");
  const seen = OUTCOMES.filter((outcome) => countOf(counts, outcome) > 0).map((outcome) =>
    `${whole(countOf(counts, outcome))} ${outcome === "completes" ? "completed" : outcome}`
  );
  return {
    expectation: expected === "completes" ? "all complete" : `all are ${expected ?? "unbroken"}`,
    holds: sum(wrong) === 0,
    found: `of ${whole(started)}, ${seen.join(", ") || "none was counted"}`,
    offenders: [],
    restsOnLoss: counts.completed < started,
    isBrokenWithout: (excused) => sum(certain) > 0 || sum(wrong) > excused,
  };
}

function ofLeaks({ leaks }: Group): Finding[] {
  if (!leaks) return [];
  const places = [...leaks].map(([name, count]) => `${counted(count, "packet")} at ${quote(name)}`);
  const found = `came out of a wrong port: ${places.join(", ")}`;
  return [{ expectation: "nothing leaks", holds: false, found, offenders: [] }];
}

async function ofMatching({ arrivals, mismatched }: Group, matching: string): Promise<Finding> {
  const misfits = mismatched?.count ?? 0;
  return {
    expectation: `arrivals match ${quote(matching)}`,
    holds: misfits === 0,
    found: `${whole(arrivals - misfits)} of ${counted(arrivals, "arrival")} matched`,
    offenders: await decoded(mismatched?.first ?? []),
  };
}

function checksOf(findings: Finding[], talk: Talk<unknown>, cutShort: boolean): Check[] {
  const doubts = doubtsOn(talk, cutShort), { started, counts } = talk.group;
  return findings.map((finding) => checkOf(finding, doubts, started - counts.completed));
}

export async function conversationResult(
  talk: Talk<PlannedConversation>,
  cutShort: boolean,
): Promise<ConversationResult> {
  const { planned: { conversation }, group, launcher } = talk, { setup, gaps } = group.gauges!;
  const { name, from, to, service } = conversation;
  const { outcome, matching, outageBelow } = expectationsOf(conversation);
  const { counts, started, offender } = group;
  const findings = [
    ...outcome || started === 0 ? [ofOutcome(group, outcome ?? "completes")] : [],
    ...ofLeaks(group),
    ...matching && group.arrivals > 0 ? [await ofMatching(group, matching)] : [],
    ...outageBelow && started > 0 ? [ofOutage(gaps, outageBelow, counts.completed, true)] : [],
  ];
  const checks = checksOf(findings, talk, cutShort);
  const showsLadder = offender && outcome && !findings[0].holds;
  return {
    name,
    from,
    to,
    target: group.plan.route.target,
    service: service && formatService(group.plan.scripts[0]),
    ...judgeTogether(checks),
    started,
    ...counts,
    leaked: group.leaks?.values().reduce((sum, count) => sum + count) ?? 0,
    seconds: launcher?.seconds ?? 0,
    perSecond: launcher?.perSecond ?? 0,
    setup: setup.summary(),
    longestGapMicros: gaps.longest / 1000,
    checks,
    ladder: showsLadder ? ladderOf(offender) : undefined,
  };
}

export function matrixResult(talks: readonly Talk<PlannedCell>[], cutShort: boolean): MatrixCell[] {
  let ladders = 0;
  return talks.map((talk) => {
    const { planned: { from, to, family, service, expected }, group } = talk;
    const { counts, leaks, offender } = group;
    const verdict = judgeTogether(
      checksOf([ofOutcome(group, expected), ...ofLeaks(group)], talk, cutShort),
    );
    const showsLadder = offender && verdictOf(verdict) === "fail" && ladders++ < MOST_LADDERS;
    return {
      from,
      to,
      service: formatService(service),
      family,
      outcome: OUTCOMES.find((outcome) => countOf(counts, outcome) > 0) ?? "untested",
      expected,
      ...verdict,
      leakedAt: leaks && [...leaks.keys()],
      ladder: showsLadder ? ladderOf(offender) : undefined,
    };
  });
}

/** Remarks that help to explain a conversation's counts. */
export function notesOn({ name, passed, dropped, rejected }: ConversationResult): string[] {
  if (passed || dropped === 0 || rejected === 0) return [];
  return [
    `${name}: some were rejected and some dropped. A device may limit the rate of its ICMP ` +
    'errors: give the conversation a lower rate, or expect "blocked".',
  ];
}
