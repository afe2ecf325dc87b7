// Every reason why a test may not have shown what it seems to. A pass needs evidence, and the
// device is never blamed for what the tester did.

import { quote } from "../../codecs/base/errors.ts";
import { counted, percent, rounded, whole } from "../core/values/figures.ts";
import type { PortHealth } from "../core/ports/health.ts";
import type { Entrance } from "../lab/device.ts";
import type { Host } from "../hosts/host.ts";
import { expectationsOf } from "./expectations.ts";
import type { Finding } from "./findings.ts";
import {
  countLost,
  deadEndOfLost,
  isForAnotherMac,
  isNeverBridged,
  isTooBig,
  unanswered,
} from "./missing.ts";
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

interface Rule<Subject = Case> {
  /** Whether no expectation can pass, or only none that rests on packets being lost. */
  voids: "any pass" | "blocking";
  /** What limits a throughput search in this case. The default is the tester. */
  limit?: Throughput["limit"];
  /** Whether a lower rate may help. */
  isOfRate?: boolean;
  find(subject: Subject): Cause | undefined | false;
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

type Dropper = "queueDrops" | "overruns" | "captureDrops";

/** The places on our own side that drop packets. Only the queue is on the sending port. */
const DROPPERS: readonly { key: Dropper; who: string; limit?: "port" }[] = [
  { key: "queueDrops", who: "our own queue on", limit: "port" },
  { key: "overruns", who: "our own card" },
  { key: "captureDrops", who: "our own capture on" },
];

function dropsOf(health: PortHealth, key: Dropper, who: string): string {
  return `${who} ${quote(health.name)} dropped ${counted(health[key], "packet")}`;
}

/** A link that an event has taken down excuses no loss, but still keeps a block from being shown. */
function linkCause(healths: readonly PortHealth[], trial: TrialResult): Cause | false {
  const health = healths.find(({ carrier }) => carrier !== "steady");
  const cause = health !== undefined && carrierCause(health);
  return cause && trial.changesLinks && health.carrier === "lost" ? [cause[0], 0] : cause;
}

/** What the sending port refused meanwhile is part of the outage that is being measured. */
export function wentDownByDesign(
  { trial, sending, stream }: Pick<Case, "trial" | "sending" | "stream">,
): boolean {
  const { outageBelow, arrives, lossBelow } = expectationsOf(stream.expect);
  return trial.changesLinks === true && sending.carrier === "lost" && outageBelow !== undefined &&
    (arrives ?? lossBelow) === undefined;
}

function refusal({ name }: PortHealth, count: number, excused: number): Cause | false {
  const remedy = "check its MTU and its queue";
  return count > 0 && [`${quote(name)} refused ${counted(count, "packet")}: ${remedy}`, excused];
}

const COMMON_RULES: readonly Rule<Pick<Case, "trial" | "cutShort">>[] = [
  { voids: "any pass", find: ({ trial: { obstacle } }) => !!obstacle && [obstacle, Infinity] },
  { voids: "any pass", find: ({ trial: { damage } }) => damage !== undefined && [damage, 0] },
  {
    voids: "any pass",
    find: ({ cutShort }) => cutShort && ["the run was interrupted before its end", Infinity],
  },
];

/** In the order in which their problems are told: the root cause before its effects. */
const RULES: readonly Rule[] = [
  ...COMMON_RULES,
  {
    voids: "any pass",
    find: (subject) =>
      subject.measurement.failed > 0 && !wentDownByDesign(subject) && carrierCause(subject.sending),
  },
  {
    voids: "any pass",
    limit: "port",
    isOfRate: true,
    find: (subject) =>
      !wentDownByDesign(subject) && refusal(subject.sending, subject.measurement.failed, 0),
  },
  {
    voids: "any pass",
    find: ({ trial, measurement: { sent, failed } }) =>
      sent + failed === 0 && !trial.obstacle &&
      ["there was no packet to send: check the input and the filter", 0],
  },
  {
    voids: "blocking",
    find: ({ sending, receiving, trial }) => linkCause([receiving, sending], trial),
  },
  ...DROPPERS.map(({ key, who, limit }): Rule => ({
    voids: "any pass",
    limit,
    isOfRate: true,
    find({ sending, receiving, measurement: { unverified } }) {
      const health = key === "queueDrops" ? sending : receiving;
      const unknown = Math.min(unverified, health[key]);
      const fate = `the fate of ${whole(unknown)} is unknown`;
      return unknown > 0 && [`${dropsOf(health, key, who)}, so ${fate}: lower the rate`, 0];
    },
  })),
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
      const { name, router } = subject.entrance ?? {};
      const macs = router?.macs;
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
      const remedy = subject.stream.hosts
        ? "add it to a port's addresses"
        : "give the device a static entry for it, or the ports addresses";
      return request && [
        `the device asked for the MAC address of its neighbour ${request.target}, and nobody ` +
        `answered: ${remedy}`,
        count,
      ];
    },
  },
  {
    voids: "blocking",
    find(subject) {
      const router = subject.entrance?.router;
      if (!router || subject.measurement.received > 0) return undefined;
      const isActive = subject.trial.streams.some(({ measurement }) => measurement.received > 0);
      const deadEnd = deadEndOfLost(subject, router, isActive);
      return deadEnd !== undefined && [deadEnd, 0];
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
      const asMany = trial.isOneWay && lost >= TELLING_COUNT && strangers.ip >= lost;
      // Without a signature, a single stranger may be a leak.
      const suspects = stream.signed ? 0 : strangers.forwarded;
      const others = counted(strangers.ip, "other");
      return (asMany || suspects > 0) &&
        [`${counted(lost, "packet")} seem blocked, but ${others} arrived: ${DISGUISED}`, suspects];
    },
  },
];

/** What is known of a conversation's connections, or of one cell's. */
export interface ConnectionCase extends Pick<Case, "trial" | "cutShort" | "shortOfRate"> {
  /** The client's host, and the server's if it is ours. */
  hosts: readonly Host[];
  /** The connections that did not complete, and of those the dropped and the rejected. */
  incomplete: number;
  blocked: number;
  isAmbiguous: boolean;
  /** A neighbour that the device may have needed for them, and asked for in vain. */
  unanswered?: { address: string; port: string };
  /** Why they would not have got through, whatever the rules. */
  deadEnd?: string;
  /** The device took a request, and then neither passed it on nor refused it. */
  wasKeptWaiting: boolean;
  /** The port at which a SYN for their service came out, and was nobody's. */
  strayAt?: string;
}

function healthsOf({ trial, hosts }: ConnectionCase): PortHealth[] {
  return hosts.map(({ port }) => trial.healths.get(port.name)!);
}

const CONNECTION_RULES: readonly Rule<ConnectionCase>[] = [
  ...COMMON_RULES,
  { voids: "blocking", find: (subject) => linkCause(healthsOf(subject), subject.trial) },
  {
    voids: "blocking",
    limit: "port",
    isOfRate: true,
    find(subject) {
      const health = healthsOf(subject).find(({ refused }) => refused > 0);
      const isByDesign = subject.trial.changesLinks && health?.carrier === "lost";
      return health && refusal(health, health.refused, isByDesign ? 0 : Infinity);
    },
  },
  // Any packet that our own side dropped may have been the one that a connection waited for.
  ...DROPPERS.map(({ key, who, limit }): Rule<ConnectionCase> => ({
    voids: "blocking",
    limit,
    isOfRate: true,
    find(subject) {
      const health = healthsOf(subject).find((port) => port[key] > 0);
      return health && [`${dropsOf(health, key, who)}: lower the rate`, Infinity];
    },
  })),
  {
    voids: "any pass",
    isOfRate: true,
    find: ({ shortOfRate }) =>
      shortOfRate !== undefined && [
        `only ${percent(shortOfRate)} of the rate asked for was reached: ask for less`,
        0,
      ],
  },
  {
    voids: "blocking",
    find({ unanswered, blocked }) {
      return blocked > 0 && unanswered !== undefined && [
        `the device asked for the MAC address of ${unanswered.address} on ` +
        `${quote(unanswered.port)}, and nobody answered: add it to that port's addresses`,
        blocked,
      ];
    },
  },
  { voids: "blocking", find: ({ blocked, deadEnd }) => blocked > 0 && !!deadEnd && [deadEnd, 0] },
  {
    voids: "blocking",
    find: ({ blocked, strayAt, trial }) =>
      // A capture's own SYNs look the same.
      blocked > 0 && !!strayAt && trial.streams.every(({ stream }) => stream.signed) && [
        `a connection of unknown origin to the same service came out of ${quote(strayAt)}, and ` +
        "may be one that seems blocked: save the arrivals to see",
        0,
      ],
  },
  {
    voids: "blocking",
    find: ({ wasKeptWaiting }) =>
      wasKeptWaiting && [
        "the device itself took a request, and had neither passed it on nor refused it by the " +
        "timeout: raise that until it does",
        0,
      ],
  },
  {
    voids: "any pass",
    find: ({ isAmbiguous }) =>
      isAmbiguous && [
        "the device hid which conversation a connection belongs to: run them one at a time",
        Infinity,
      ],
  },
];

function doubtsBy<Subject>(
  rules: readonly Rule<Subject>[],
  subject: Subject,
  lost: number,
): Doubt[] {
  const doubts: Doubt[] = [];
  for (const { find, voids, limit, isOfRate } of rules) {
    const cause = (voids === "any pass" || lost > 0) && find(subject);
    if (cause) doubts.push({ voids, limit, isOfRate, problem: cause[0], excused: cause[1] });
  }
  return doubts;
}

export function doubtsOf(subject: Case): Doubt[] {
  return doubtsBy(RULES, subject, subject.measurement.lost);
}

export function doubtsOfConnections(subject: ConnectionCase): Doubt[] {
  return doubtsBy(CONNECTION_RULES, subject, subject.incomplete);
}

/** The doubt that keeps a finding from being a pass or a failure, if there is one. */
function decisiveDoubt(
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
