// What a run finds. `pktkit run --json` prints these objects as they are.

import type { ConversationResult, MatrixCell } from "../conversations/results.ts";
import type { Durations } from "../core/values/durations.ts";
import type { Check, SamplePacket, Setup } from "./result_parts.ts";

export type { Check, SamplePacket, Setup };

/** What became of the packets of a stream, or of all streams. */
export interface Counts {
  /** Packets that left the sending port. */
  sent: number;
  /** Packets that the sending port refused, and that were therefore not sent. */
  failed: number;
  /** Sent packets that arrived, each counted once. */
  received: number;
  /** Sent packets that did not arrive. */
  lost: number;
  /** Missing packets that our own queue, card or capture may have dropped. They are not in `lost`. */
  unverified: number;
  /** Arrivals of a packet that had already arrived. */
  duplicated: number;
  /** Received packets that a later one had overtaken. */
  reordered: number;
  /** Received packets that differ from what was sent, as after a router. */
  changed: number;
  /** Received packets whose payload changed, or in which a checksum that left right is wrong. */
  damaged?: number;
  /** Bytes sent, without preamble and frame check sequence. */
  bytes: number;
  /** How long the sending took. */
  seconds: number;
  /** Packets sent a second. */
  pps: number;
  /** Millions of bits sent a second. */
  mbps: number;
}

/** Traffic over time, in at most 512 bins. */
export interface Timeline {
  /** The width of a bin. */
  binMs: number;
  /** Packets in each bin. */
  packets: number[];
  /** Bytes in each bin. */
  bytes: number[];
}

/** How the changed packets of a stream differ from what was sent. */
export interface Changes {
  /** The names of the fields that changed, such as `ipv4.ttl`, in a sample of those packets. */
  fields: string[];
  /** One packet as it was sent. */
  before: SamplePacket;
  /** The same packet as it arrived. */
  after: SamplePacket;
}

/** What a trial measured for one stream. */
export interface Measurement extends Counts {
  /** How often the sending port was full, and held the sender back. */
  heldBack: number;
  /** Packets a second at the receiver, from the first arrival to the last. */
  receivedPps: number;
  /** Millions of bits a second over the same time. */
  receivedMbps: number;
  /** One-way delay, from the call that sends to the kernel's timestamp of the arrival. */
  latency: Durations;
  /** The mean difference between the delays of consecutive arrivals. */
  jitterMicros: number;
  /** When packets were sent. */
  sentOverTime: Timeline;
  /** When they arrived. */
  receivedOverTime: Timeline;
  /** The first few that did not arrive. */
  firstLost: SamplePacket[];
  /** The first few that arrived. */
  firstReceived: SamplePacket[];
  /** The few with the longest delay, the slowest first. */
  slowest: SamplePacket[];
  /** What changed, if anything did. */
  changes?: Changes;
}

/** A stream's measurement and verdict. */
export interface StreamResult extends Measurement {
  /** The stream's name. */
  name: string;
  /** `forward` goes from `tx` to `rx`. */
  direction: "forward" | "reverse";
  /** Where the ports have names, the one that it left by. */
  from?: string;
  /** The one at which it was awaited. */
  to?: string;
  /** Its packets that came out of any other. */
  leaked?: number;
  /** Where an outage is judged, the longest time in which nothing arrived. */
  longestGapMicros?: number;
  /** Whether all its checks passed. */
  passed: boolean;
  /** Why it is inconclusive, if it is. */
  problem?: string;
  /** Whether its packets were meant to be blocked. */
  expectsNone?: boolean;
  /** One for each expectation. */
  checks: Check[];
}

/** The result of a run. The counts are the sums over its streams. */
export interface RunResult extends Counts, Setup {
  /** The version of this format. */
  version: 1;
  /** Tells it from the other results that pktkit saves. */
  kind: "run";
  /** The scenario's name. */
  name: string;
  /** When it started, in ISO 8601. */
  startedAt: string;
  /** The seed, if anything was drawn at random. */
  seed?: number;
  /** This host's rank, under a cluster's launcher. */
  rank?: number;
  /** Whether every check passed. */
  passed: boolean;
  /** Whether it was stopped early. */
  interrupted: boolean;
  /** Why the run is inconclusive, if it is: the cause and the remedy. */
  problem?: string;
  /** Packets that arrived and were none of ours. */
  other: number;
  /** Packets that our own capture had no room for. */
  captureDrops: number;
  /** Each stream. */
  streams: StreamResult[];
  /** Each conversation, if the scenario has any. */
  conversations?: ConversationResult[];
  /** Each cell of the matrix, if it has one. */
  matrix?: MatrixCell[];
  /** For a matrix without an `allow` list, the one that describes what is open. */
  allow?: string[];
  /** Remarks that help to explain the counts. */
  notes: string[];
}

/** One step of a throughput search. */
export interface SearchTrial {
  /** The rate asked for, or `null` for top speed. */
  targetPps: number | null;
  /** The rate reached by the sender. */
  pps: number;
  /** Packets sent. */
  sent: number;
  /** Packets that did not arrive. */
  lost: number;
  /** Packets that arrived damaged. */
  damaged?: number;
}

/** The highest rate without loss for one frame size. */
export interface Throughput {
  /** The frame size as RFC 2544 counts it, with the 4 bytes of the frame check sequence. */
  size: number;
  /** Packets a second; 0 if every rate lost some. */
  pps: number;
  /** Millions of bits a second, without preamble and frame check sequence, as `tc` counts. */
  mbps: number;
  /** The same with frame check sequence, preamble and gap, as a link's nominal speed counts. */
  lineMbps: number;
  /** What set the limit: the device, the sending port, pktkit's own speed, or the rate given as the ceiling. */
  limit: "device" | "port" | "tester" | "ceiling";
  /** Why no rate could be shown, where that is not the device's doing. */
  problem?: string;
  /** The delay at that rate. */
  latency?: Durations;
  /** The steps of the search. */
  trials: SearchTrial[];
}

/** The result of a throughput search. */
export interface ThroughputResult extends Setup {
  /** The version of this format. */
  version: 1;
  /** Tells it from the other results that pktkit saves. */
  kind: "throughput";
  /** The scenario's name. */
  name: string;
  /** When it started, in ISO 8601. */
  startedAt: string;
  /** This host's rank, under a cluster's launcher. */
  rank?: number;
  /** Whether a rate without loss was found for every size. */
  passed: boolean;
  /** Whether it was stopped early. */
  interrupted: boolean;
  /** Why the search is inconclusive, if it is. */
  problem?: string;
  /** The length of each trial. */
  trialSeconds: number;
  /** One for each frame size. */
  sizes: Throughput[];
}
