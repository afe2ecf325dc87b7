// From what a trial measured to a run's result.

import { getU16, getU32 } from "../../codecs/bytes.ts";
import { LINK_ETHERNET } from "../../codecs/link_types.ts";
import type { Packet } from "../../codecs/packet.ts";
import { ETHERNET_DST, ETHERNET_SRC } from "../../codecs/protocols/link/ethernet.ts";
import { counted } from "../figures.ts";
import { checksOf, type Expectation } from "./expectations.ts";
import type { Counts, RunResult, StreamResult } from "./results.ts";
import type { TrialResult } from "./trial.ts";

export interface VerdictOptions {
  name: string;
  streams: readonly { name: string; direction?: StreamResult["direction"]; expect?: Expectation }[];
  interrupted: boolean;
  /** The wire passes through the lab's bridge. */
  labBridge?: boolean;
}

const SUMMED = [
  "sent",
  "failed",
  "received",
  "lost",
  "unverified",
  "duplicated",
  "reordered",
  "changed",
  "bytes",
] as const;

/** The counts of streams that ran at the same time. */
export function sumCounts(parts: readonly Counts[]): Counts {
  const sums = Object.fromEntries(
    SUMMED.map((key) => [key, parts.reduce((sum, part) => sum + part[key], 0)]),
  );
  const seconds = Math.max(0, ...parts.map((part) => part.seconds));
  const rates = {
    pps: seconds && sums.sent / seconds,
    mbps: seconds && sums.bytes * 8 / 1e6 / seconds,
  };
  return { ...sums as Record<typeof SUMMED[number], number>, seconds, ...rates };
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

function bridgeNotes(trial: TrialResult): string[] {
  const count =
    trial.streams.flatMap(({ tally }) => [...tally.witness.missing()]).filter(({ packet }) =>
      bridgeDrops(packet)
    ).length;
  if (count === 0) return [];
  return [
    `The lab's bridge itself drops link-local frames, and those whose source MAC is zero or a group, ` +
    `as in loopback captures. That explains ${
      counted(count, "lost packet")
    }; --enet-smac and --enet-dmac avoid it.`,
  ];
}

export function verdictOf(trial: TrialResult, options: VerdictOptions): RunResult {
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
  const counts = sumCounts(streams), { other, captureDrops } = trial;
  const overrun = `our own capture dropped ${
    counted(captureDrops, "packet")
  }, so the fate of ${counts.unverified} is unknown: lower the rate`;
  const problem = trial.damage ?? (counts.unverified > 0 ? overrun : undefined);
  return {
    version: 1,
    kind: "run",
    name: options.name,
    startedAt: trial.startedAt.toISOString(),
    passed: !problem && streams.every(({ passed }) => passed),
    interrupted: options.interrupted,
    problem,
    ...counts,
    other,
    captureDrops,
    streams,
    notes: options.labBridge && counts.lost > 0 ? bridgeNotes(trial) : [],
  };
}
