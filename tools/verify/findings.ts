// What the counts say of each expectation, before the tester's own faults are taken into account.

import { quote } from "../../codecs/base/errors.ts";
import { counted, duration, percent, rounded, whole } from "../core/values/figures.ts";
import { fractionOf, millisOf, type Time } from "../core/values/quantities.ts";
import { type Expectations, expectationsOf, PERCENTILES } from "./expectations.ts";
import type { Gaps } from "./gaps.ts";
import type { SamplePacket } from "./results.ts";
import { decoded } from "./samples.ts";
import type { StreamEvidence } from "./trial.ts";

export interface Finding {
  expectation: string;
  holds: boolean;
  found: string;
  offenders: SamplePacket[];
  /** Whether it holds because packets are missing, which anything on their way could cause. */
  restsOnLoss?: boolean;
  /** Whether it would still be broken if this many of the lost packets had arrived. */
  isBrokenWithout?(excused: number): boolean;
  /** Why the counts say nothing about it either way. */
  problem?: string;
}

const COUNTED_KINDS = ["duplicated", "reordered", "changed", "damaged"] as const;
/** A silence at the end of less than this share of the limit is only the last packets' way. */
const UNENDED_SHARE = 0.05;
const NOTHING_TO_JUDGE = "no packet arrived, so there was nothing to judge: expect them to arrive";

function ofLoss(
  expected: Expectations,
  { measurement }: StreamEvidence,
  broken: SamplePacket[],
): Finding[] {
  const { sent, lost, firstLost } = measurement;
  const damaged = expected.damagedAtMost === undefined ? measurement.damaged ?? 0 : 0;
  const loss = `${whole(lost)} of ${whole(sent)} lost (${percent(lost / sent)})`;
  const finding = (expectation: string, isTooMany: (count: number) => boolean): Finding => ({
    expectation,
    holds: !isTooMany(lost + damaged),
    found: damaged > 0 ? `${loss}, and ${whole(damaged)} damaged` : loss,
    offenders: lost > 0 ? firstLost : broken,
    isBrokenWithout: (excused) => isTooMany(lost - excused + damaged),
  });
  const findings: Finding[] = [];
  if (expected.arrives === "all") findings.push(finding("all arrives", (count) => count > 0));
  if (expected.lossBelow) {
    const limit = fractionOf(expected.lossBelow);
    findings.push(finding(`loss below ${percent(limit)}`, (count) => count / sent >= limit));
  }
  return findings;
}

function ofBlocking(expected: Expectations, { measurement }: StreamEvidence): Finding[] {
  if (expected.arrives !== "none") return [];
  const { sent, received, firstReceived } = measurement;
  return [{
    expectation: "none arrives",
    holds: received === 0,
    found: `${whole(received)} of ${whole(sent)} arrived`,
    offenders: firstReceived,
    restsOnLoss: true,
  }];
}

function ofLatency(expected: Expectations, evidence: StreamEvidence): Finding[] {
  const { tally, sending, measurement: { received, lost, slowest, heldBack } } = evidence;
  const queuedHere = heldBack > 0 || sending.queueDrops > 0;
  return Object.entries(expected.latencyBelow ?? {}).map(([key, time]) => {
    const limit = millisOf(time) * 1000;
    const micros = tally.latency.percentile(PERCENTILES[key as keyof typeof PERCENTILES]) / 1000;
    return {
      expectation: `${key} latency below ${duration(limit)}`,
      holds: received > 0 && micros < limit,
      found: received === 0 ? "nothing arrived" : `it is ${duration(micros)}`,
      offenders: slowest,
      isBrokenWithout: (excused) => received > 0 || lost > excused,
      problem: queuedHere && micros >= limit
        ? `packets waited in the queue of ${
          quote(sending.name)
        }, which adds to the delay: lower the rate`
        : undefined,
    };
  });
}

function ofRate(
  least: number | undefined,
  unit: "pps" | "Mbps",
  evidence: StreamEvidence,
): Finding[] {
  if (!least) return [];
  const { measurement } = evidence;
  const { received, lost, firstLost } = measurement;
  const offered = unit === "pps" ? measurement.pps : measurement.mbps;
  const arriving = unit === "pps" ? measurement.receivedPps : measurement.receivedMbps;
  const holds = arriving > least;
  const finding: Finding = {
    expectation: `rate above ${rounded(least)} ${unit}`,
    holds,
    found: received === 1
      ? "one packet arrived, and a rate needs two"
      : `${rounded(arriving)} ${unit} arrived`,
    offenders: firstLost,
    isBrokenWithout: (excused) => lost > excused || lost + measurement.unverified === 0,
  };
  if (!holds && lost === 0 && offered <= least) {
    finding.problem = `only ${rounded(offered)} ${unit} were sent, so ${rounded(least)} ` +
      "could not arrive: send faster, or expect less";
  }
  return [finding];
}

async function ofArrivals(expected: Expectations, { tally }: StreamEvidence): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const kind of COUNTED_KINDS) {
    const allowed = expected[`${kind}AtMost`];
    if (allowed === undefined) continue;
    const limit = typeof allowed === "number" ? allowed : fractionOf(allowed) * tally.sent;
    const { count, first } = tally[kind];
    findings.push({
      expectation: `at most ${typeof allowed === "number" ? whole(allowed) : allowed} ${kind}`,
      holds: count <= limit,
      found: `${whole(count)} of ${whole(tally.sent)} ${kind}`,
      offenders: await decoded(first),
    });
  }
  if (expected.matching !== undefined) {
    const { count, first } = tally.mismatched;
    const arrivals = tally.received.count + tally.duplicated.count;
    findings.push({
      expectation: `arrivals match ${quote(expected.matching)}`,
      holds: count === 0,
      found: `${whole(arrivals - count)} of ${counted(arrivals, "arrival")} matched`,
      offenders: await decoded(first),
    });
  }
  if (tally.received.count > 0 || expected.arrives === "none") return findings;
  return findings.map((finding) => ({ ...finding, problem: NOTHING_TO_JUDGE }));
}

/** `isSteady` says that the sender never had to stop, as it does when its own link is down. */
export function ofOutage(gaps: Gaps, below: Time, arrivals: number, isSteady: boolean): Finding {
  const limit = millisOf(below) * 1e6, { longest, longestPause, unended } = gaps;
  const shown = (nanos: number): string => duration(nanos / 1000);
  const holds = arrivals > 0 && longest < limit;
  let problem: string | undefined;
  if (holds && unended > Math.max(limit * UNENDED_SHARE, 2 * longestPause)) {
    problem = `nothing arrived in the last ${shown(unended)}, so an outage may not have ended: ` +
      "send for longer";
  } else if (
    !holds && arrivals > 0 && isSteady && longest - longestPause < limit
  ) {
    problem = `nothing was sent for ${shown(longestPause)} at a time: send more often`;
  }
  return {
    expectation: `outage below ${shown(limit)}`,
    holds,
    found: arrivals > 0 ? `the longest gap is ${shown(longest)}` : "nothing arrived",
    offenders: [],
    isBrokenWithout: (excused) => excused === 0,
    problem,
  };
}

async function ofLeaks({ tally: { leaks }, portNames }: StreamEvidence): Promise<Finding[]> {
  if (!leaks?.packets.count) return [];
  const names = [...leaks.ports].map((n) => {
    if (n === leaks.host.index) return `${quote(portNames[n])}, but for another MAC`;
    return portNames[n] ? quote(portNames[n]) : "another VLAN";
  });
  return [{
    expectation: "nothing leaks",
    holds: false,
    found: `${counted(leaks.packets.count, "packet")} came out of ${names.join(" and ")}`,
    offenders: await decoded(leaks.packets.first),
  }];
}

/** One for each expectation of a stream that has sent something. */
export async function findingsOf(evidence: StreamEvidence): Promise<Finding[]> {
  const expected = expectationsOf(evidence.stream.expect), { outageBelow } = expected;
  const { tally, measurement: { received, failed } } = evidence;
  return [
    ...ofLoss(expected, evidence, await decoded(evidence.tally.damaged.first)),
    ...ofBlocking(expected, evidence),
    ...ofLatency(expected, evidence),
    ...ofRate(expected.ppsAbove, "pps", evidence),
    ...ofRate(expected.mbpsAbove, "Mbps", evidence),
    ...await ofArrivals(expected, evidence),
    ...outageBelow ? [ofOutage(tally.gaps, outageBelow, received, failed === 0)] : [],
    ...await ofLeaks(evidence),
  ];
}
