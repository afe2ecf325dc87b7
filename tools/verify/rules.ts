// Every reason why a test may not have shown what it seems to. A pass needs evidence, and the
// device is never blamed for what the tester did.

import { quote } from "../../codecs/base/errors.ts";
import { counted, percent, rounded, whole } from "../core/values/figures.ts";
import type { PortHealth } from "../core/ports/health.ts";
import type { Entrance } from "../lab/device.ts";
import type { Finding } from "./findings.ts";
import { countLost, isForAnotherMac, isNeverBridged, isTooBig, unanswered } from "./missing.ts";
import type { Check, Throughput } from "./results.ts";
import type { StreamEvidence, TrialResult } from "./trial.ts";

/** A stream's evidence, and the circumstances of its run. */
export interface Case extends StreamEvidence {
  trial: TrialResult;
  /** The run was stopped before an end of its own. */
  cutShort: boolean;
  /** Known in the lab, if packets were lost. */
  entrance?: Entrance;
}

/** A cause with its remedy, and how many of the lost packets it may explain. */
type Cause = [problem: string, excused: number];

interface Rule {
  /** Whether no expectation can pass, or only none that rests on packets being lost. */
  voids: "any pass" | "blocking";
  /** What limits a throughput search in this case. The default is the tester. */
  limit?: Throughput["limit"];
  /** Whether a lower rate may help. */
  isOfRate?: boolean;
  find(subject: Case): Cause | undefined | false;
}

/** A rule that applies. */
export interface Doubt extends Omit<Rule, "find"> {
  problem: string;
  excused: number;
}

/** Fewer packets than this could be matched in number by a port's ordinary noise. */
const TELLING_COUNT = 10;

export const DISGUISED = "they may be ours, changed past recognition (save the arrivals to see)";

function carrierCause({ name, carrier }: PortHealth): Cause | false {
  const state = carrier === "none" ? "has no carrier" : "lost its carrier during the run";
  return carrier !== "steady" &&
    [`${quote(name)} ${state}: check the cable and the device's port`, Infinity];
}

function ownDrops(
  { measurement: { unverified } }: Case,
  drops: number,
  who: string,
): Cause | false {
  const fate = `the fate of ${whole(Math.min(unverified, drops))} is unknown`;
  return unverified > 0 && drops > 0 &&
    [`${who} dropped ${counted(drops, "packet")}, so ${fate}: lower the rate`, 0];
}

/** In the order in which their problems are told: the root cause before its effects. */
const RULES: readonly Rule[] = [
  { voids: "any pass", find: ({ trial: { damage } }) => damage !== undefined && [damage, 0] },
  {
    voids: "any pass",
    find: ({ cutShort }) => cutShort && ["the run was interrupted before its end", Infinity],
  },
  {
    voids: "any pass",
    find: ({ sending, measurement: { failed } }) => failed > 0 && carrierCause(sending),
  },
  {
    voids: "any pass",
    limit: "port",
    isOfRate: true,
    find: ({ sending, measurement: { failed } }) =>
      failed > 0 && [
        `${quote(sending.name)} refused ${counted(failed, "packet")}: check its MTU and its queue`,
        0,
      ],
  },
  {
    voids: "any pass",
    find: ({ measurement: { sent, failed } }) =>
      sent + failed === 0 && ["there was no packet to send: check the input and the filter", 0],
  },
  {
    voids: "blocking",
    find: ({ sending, receiving }) =>
      carrierCause(receiving) ||
      carrierCause(sending),
  },
  {
    voids: "any pass",
    limit: "port",
    isOfRate: true,
    find: (subject) =>
      ownDrops(
        subject,
        subject.sending.queueDrops,
        `our own queue on ${quote(subject.sending.name)}`,
      ),
  },
  {
    voids: "any pass",
    isOfRate: true,
    find: (subject) =>
      ownDrops(
        subject,
        subject.receiving.overruns,
        `our own card ${quote(subject.receiving.name)}`,
      ),
  },
  {
    voids: "any pass",
    isOfRate: true,
    find: (subject) => ownDrops(subject, subject.receiving.captureDrops, "our own capture"),
  },
  {
    voids: "any pass",
    isOfRate: true,
    find: ({ shortOfRate, measurement: { pps } }) =>
      shortOfRate !== undefined && [
        `only ${percent(shortOfRate)} of the rate asked for was sent, ${rounded(pps)} pps: ` +
        "ask for less, or test from a faster host or port",
        0,
      ],
  },
  {
    voids: "blocking",
    limit: "port",
    find(subject) {
      const { name, mtu } = subject.receiving;
      const count = countLost(subject, (packet) => isTooBig(packet, mtu));
      return count > 0 && [
        `${quote(name)} has an MTU of ${mtu}, too small for ${counted(count, "packet")}: raise it`,
        count,
      ];
    },
  },
  {
    voids: "blocking",
    find(subject) {
      const count = subject.entrance?.isBridged ? countLost(subject, isNeverBridged) : 0;
      return count > 0 && [
        `the lab's bridge, and not the device, dropped ${counted(count, "packet")}: it takes no ` +
        "link-local frame, nor one whose source MAC is zero or a group. Give them other MACs",
        count,
      ];
    },
  },
  {
    voids: "blocking",
    find(subject) {
      const { name, routingMacs: macs } = subject.entrance ?? {};
      const count = macs ? countLost(subject, (packet) => isForAnotherMac(packet, macs)) : 0;
      return count > 0 && [
        `${name} routes, and ignored ${counted(count, "frame")} for a MAC address that it ` +
        `does not have: address them to ${macs![0]}`,
        count,
      ];
    },
  },
  {
    voids: "blocking",
    find(subject) {
      const [request, count = 0] = unanswered(subject) ?? [];
      return request && [
        `the device asked for the MAC address of its neighbour ${request.target}, and nobody ` +
        "answered: give the device a static entry for it",
        count,
      ];
    },
  },
  {
    voids: "blocking",
    find: ({ receiver, stream }) =>
      receiver.ambiguous > 0 && !stream.signed && [
        "several streams sent the same packets, so it is unknown whose were lost: " +
        "make their addresses or ports differ",
        receiver.ambiguous,
      ],
  },
  {
    voids: "blocking",
    find: ({ receiver: { strangers: { fragments } } }) =>
      fragments > 0 && [
        `${
          counted(fragments, "fragment")
        } arrived without the rest of a packet, and may be ours: ` +
        "check what the device does to fragments",
        0,
      ],
  },
  {
    voids: "blocking",
    find({ trial, stream, receiver: { strangers }, measurement: { lost } }) {
      // With traffic both ways, a firewall's own rejections could arrive in that number.
      const asMany = trial.receivers.length === 1 && lost >= TELLING_COUNT && strangers.ip >= lost;
      // Without a signature, a single stranger may be a leak.
      const suspects = stream.signed ? 0 : strangers.forwarded;
      const others = counted(strangers.ip, "other");
      return (asMany || suspects > 0) &&
        [`${counted(lost, "packet")} seem blocked, but ${others} arrived: ${DISGUISED}`, suspects];
    },
  },
];

export function doubtsOf(subject: Case): Doubt[] {
  return RULES.flatMap(({ find, ...rule }) => {
    if (rule.voids === "blocking" && subject.measurement.lost === 0) return [];
    const cause = find(subject);
    return cause ? [{ ...rule, problem: cause[0], excused: cause[1] }] : [];
  });
}

/** The doubt that keeps a finding from being a pass or a failure, if there is one. */
export function decisiveDoubt(
  { holds, restsOnLoss, isBrokenWithout }: Finding,
  doubts: readonly Doubt[],
  lost: number,
): Doubt | undefined {
  if (holds) return doubts.find(({ voids }) => voids === "any pass" || restsOnLoss);
  const excused = Math.min(lost, doubts.reduce((sum, doubt) => sum + doubt.excused, 0));
  if (isBrokenWithout?.(excused) ?? true) return undefined;
  return doubts.find((doubt) => doubt.excused > 0) ?? doubts[0];
}

export function checkOf(finding: Finding, doubts: readonly Doubt[], lost: number): Check {
  const { expectation, holds, found } = finding;
  const problem = decisiveDoubt(finding, doubts, lost)?.problem ?? finding.problem;
  const passed = holds && problem === undefined;
  return { expectation, passed, problem, found, offenders: holds ? [] : finding.offenders };
}
