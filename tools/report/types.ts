// The figures of a report. `pktkit report --json` prints them as they are.

import type { VariancePoint } from "../../generators/hurst.ts";
import type { ConnectionsResult } from "../conversations/results.ts";
import type { RunResult, ThroughputResult, Timeline } from "../verify/results.ts";
import type { Verdict } from "../verify/verdict.ts";
import type { WorkloadResult } from "../workload/result.ts";

/** What `run`, the searches and `runWorkload` give, and their commands save. */
export type SavedResult = RunResult | ThroughputResult | ConnectionsResult | WorkloadResult;

/** A part of the traffic. */
export interface Portion {
  /** The range of sizes, the protocol or the flow. */
  name: string;
  /** Its packets. */
  packets: number;
  /** Their bytes on the wire. */
  bytes: number;
  /** Set for a flow that may have lost its first packets to a full table: it has at least so many. */
  atLeast?: true;
}

/** How bursty the traffic is. */
export interface Burstiness {
  /** The start of the traffic at five time scales a tenth apart, the coarsest first. */
  scales: { binSeconds: number; bytes: number[] }[];
  /** The variance-time plot. */
  variances: VariancePoint[];
  /** The Hurst exponent and the block lengths of its fit, unless the traffic is too short or even. */
  hurst?: { estimate: number; fromSeconds: number; toSeconds: number };
}

/** What a capture or a trace holds. */
export interface Traffic {
  /** A trace has only times and sizes. */
  kind: "capture" | "trace";
  /** The number of packets. */
  packets: number;
  /** Their bytes on the wire. */
  bytes: number;
  /** From the earliest packet, or from a trace's time 0, to the latest. */
  seconds: number;
  /** Packets a second. */
  pps: number;
  /** Millions of bits a second. */
  mbps: number;
  /** Packets stamped earlier than one before them. */
  outOfOrder: number;
  /** The traffic from the first packet on. */
  overTime: Timeline;
  /** By size, in the ranges of RMON (RFC 2819). */
  sizes: Portion[];
  /** By protocol, the most bytes first. */
  protocols: Portion[];
  /** The ten one-way flows with the most bytes. */
  topFlows: Portion[];
  /** How bursty it is. */
  burstiness: Burstiness;
  /** Why a capture could not be read to its end. The figures are of the packets before that. */
  damage?: string;
}

/** One input, or the ranks of one job. */
export interface ReportEntry {
  /** The name of the file, or of the scenario. */
  name: string;
  /** The verdict of a result. Captures and traces have none. */
  verdict?: Verdict;
  /** Of a run's `lost` packets, those that were meant to be blocked, and were. */
  blocked?: number;
  /** Its figures. Those of ranks are added up. */
  figures: Traffic | SavedResult;
  /** The results that were added up, in the order of their ranks; empty for a single input. */
  ranks: SavedResult[];
  /** What to know when reading the figures, such as a missing rank. */
  notes: string[];
}

/** The figures of a report. */
export interface Report {
  /** The version of this format. */
  version: 1;
  /** Tells it from the results that pktkit saves. */
  kind: "report";
  /** Whether every result passed. It is absent if there are only captures and traces. */
  passed?: boolean;
  /** The one verdict of all results. It is absent when `passed` is. */
  verdict?: Verdict;
  /** Why that is inconclusive, if it is. */
  problem?: string;
  /** In the order of the inputs. A suite has one for each scenario. */
  entries: ReportEntry[];
}

/** What to do with a report. */
export interface ReportOptions {
  /** The file for the HTML page, or `-` for standard output. Without it, no page is made. */
  output?: string;
  /** Shows each rank by itself: none is merged, and none is missed. */
  separate?: boolean;
}
