// From what a trial measured to a run's result.

import { getU16, getU32 } from "../../codecs/bytes.ts";
import { LINK_ETHERNET } from "../../codecs/link_types.ts";
import type { Packet } from "../../codecs/packet.ts";
import { ETHERNET_DST, ETHERNET_SRC } from "../../codecs/protocols/link/ethernet.ts";
import { counted } from "../figures.ts";
import { sumCounts } from "./counts.ts";
import { checksOf, type Expectation, expectationsOf } from "./expectations.ts";
import type { Counts, RunResult, StreamResult } from "./results.ts";
import type { TrialResult } from "./trial.ts";

export interface VerdictOptions {
  name: string;
  streams: readonly { name: string; direction?: StreamResult["direction"]; expect?: Expectation }[];
  interrupted: boolean;
  /** A stream has no end of its own, so an interruption is the usual way to stop. */
  endless?: boolean;
  /** The wire passes through the lab's bridge. */
  labBridge?: boolean;
}

/** Linux bridges drop these whatever their rules: a source that is zero or a group, and pause and LACP frames. */
function bridgeDrops({ bytes, linkType }: Packet): boolean {
  if (linkType !== LINK_ETHERNET) return false;
  const badSource = bytes[ETHERNET_SRC] & 1 ||
    getU32(bytes, ETHERNET_SRC) + getU16(bytes, ETHERNET_SRC + 4) === 0;
  const last = getU16(bytes, ETHERNET_DST + 4);
  return Boolean(badSource) ||
    (getU32(bytes, ETHERNET_DST) === 0x0180c200 && (last === 1 || last === 2));
}

type Streams = TrialResult["streams"];

function droppedByBridge(streams: Streams): number {
  return streams.flatMap(({ tally }) => [...tally.witness.missing()])
    .filter(({ packet }) => bridgeDrops(packet)).length;
}

function bridgeNotes(trial: TrialResult): string[] {
  const count = droppedByBridge(trial.streams);
  if (count === 0) return [];
  return [
    `The lab's bridge itself drops link-local frames, and those whose source MAC is zero or a group, ` +
    `as in loopback captures. That explains ${
      counted(count, "lost packet")
    }; --enet-smac and --enet-dmac avoid it.`,
  ];
}

function total(
  trial: TrialResult,
  key: "other" | "otherIp" | "neighbourRequests" | "ambiguous",
): number {
  return trial.receivers.reduce((sum, receiver) => sum + receiver[key], 0);
}

/** Fewer packets than this could be matched in number by a port's ordinary noise. */
const TELLING_COUNT = 10;
const SLOW_MICROS = 250_000;

const DISGUISED =
  "they may be ours, changed past recognition by NAT or fragmentation (-w saves them)";

/** Why the streams that should be blocked, and seem so, may not be. */
function doubtOfBlocking(trial: TrialResult, options: VerdictOptions): string | undefined {
  const blocked = trial.streams.filter(({ measurement }, n) =>
    expectationsOf(options.streams[n].expect).arrives === "none" && measurement.received === 0
  );
  const untested = options.labBridge ? droppedByBridge(blocked) : 0;
  if (untested > 0) {
    return `the lab's bridge, and not the device, dropped ${counted(untested, "packet")}`;
  }
  for (const { measurement: { lost }, receiver: { forwardedIp, otherIp }, signed } of blocked) {
    // With traffic both ways, a firewall's own rejections could arrive in that number.
    const asMany = trial.receivers.length === 1 && lost >= TELLING_COUNT && otherIp >= lost;
    // A signature survives NAT. Without one, a single stranger may be a leak.
    if (asMany || (!signed && lost > 0 && forwardedIp > 0)) {
      return `${counted(lost, "packet")} seem blocked, but ${
        counted(otherIp, "other")
      } arrived: ${DISGUISED}`;
    }
  }
}

/** Why the counts cannot be relied on, if they cannot. */
function problemOf(
  trial: TrialResult,
  options: VerdictOptions,
  counts: Counts,
): string | undefined {
  if (trial.damage) return trial.damage;
  if (options.interrupted && !options.endless) return "the run was interrupted before its end";
  if (counts.unverified > 0) {
    return `our own capture dropped ${
      counted(trial.captureDrops, "packet")
    }, so the fate of ${counts.unverified} is unknown: lower the rate`;
  }
  if (total(trial, "ambiguous") > 0 && counts.lost > 0) {
    return "several streams sent the same packets, so it is unknown whose were lost: make their addresses or ports differ";
  }
  return doubtOfBlocking(trial, options);
}

function notesOf(
  trial: TrialResult,
  options: VerdictOptions,
  streams: readonly StreamResult[],
  problem: string | undefined,
): string[] {
  const notes = options.labBridge ? bridgeNotes(trial) : [];
  if (
    total(trial, "otherIp") > 0 && streams.some(({ lost }) => lost > 0) &&
    !problem?.endsWith(DISGUISED)
  ) {
    notes.push(
      `While packets went missing, ${
        counted(total(trial, "otherIp"), "other IP packet")
      } came: ${DISGUISED}.`,
    );
  }
  if (
    total(trial, "neighbourRequests") > 0 &&
    streams.some(({ passed, received }) => !passed && received === 0)
  ) {
    notes.push(
      "The device asked for a neighbour's MAC address, which pktkit does not answer: give it a static entry.",
    );
  }
  if (
    streams.some(({ passed, lost, latency }) =>
      !passed && lost > 0 && latency.maxMicros > SLOW_MICROS
    )
  ) {
    notes.push(
      "Delays were long, so missing packets may still be in a queue: a longer --wait would tell.",
    );
  }
  return notes;
}

export function runResultOf(trial: TrialResult, options: VerdictOptions): RunResult {
  const streams = trial.streams.map(({ measurement, tally }, n): StreamResult => {
    const { name, direction = "forward", expect } = options.streams[n];
    const checks = checksOf(expect, measurement, tally.latency);
    return {
      name,
      direction,
      passed: checks.every(({ passed }) => passed),
      ...measurement,
      checks,
    };
  });
  const counts = sumCounts(streams), problem = problemOf(trial, options, counts);
  return {
    version: 1,
    kind: "run",
    name: options.name,
    startedAt: trial.startedAt.toISOString(),
    passed: !problem && streams.every(({ passed }) => passed),
    interrupted: options.interrupted,
    problem,
    ...counts,
    other: total(trial, "other"),
    captureDrops: trial.captureDrops,
    streams,
    notes: notesOf(trial, options, streams, problem),
  };
}
