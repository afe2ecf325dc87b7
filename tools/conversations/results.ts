// What conversations, a matrix and the searches on connections find.

import type { Durations } from "../core/values/durations.ts";
import type { Check, Setup } from "../verify/result_parts.ts";

/**
 * What became of a connection. `dropped` got no answer, and `rejected` a reset or an ICMP error;
 * nothing of either reached the server. `broken` got through at first, and did not complete.
 */
export type Outcome = "completes" | "dropped" | "rejected" | "broken";

/** How many connections had each outcome. */
export interface OutcomeCounts {
  /** Those that carried their request and their reply, and closed. */
  completed: number;
  /** Those that got no answer, and never reached the server. */
  dropped: number;
  /** Those that got a reset or an ICMP error, and never reached the server. */
  rejected: number;
  /** Those that got through at first, and did not complete. */
  broken: number;
}

/** A packet of a connection, with its repetitions. */
export interface Rung {
  /** Which way it went. */
  towards: "server" | "client";
  /** What it was, such as `SYN, ACK` or `ACK, 38 bytes`. */
  packet: string;
  /** How often we sent it. It is 0 for a packet of the device's, or of a real server's. */
  sent: number;
  /** How often it arrived. It is missing where the receiver is a real server. */
  arrived?: number;
  /** Whether it arrived with a wrong checksum or MAC. */
  damaged?: boolean;
}

/** One connection, packet by packet. */
export interface Ladder {
  /** The client's address and port. */
  client: string;
  /** The address and port that it aimed at. */
  server: string;
  /** What the server's side saw in their place, if the device had changed them. */
  translated?: string;
  /** Its packets. A long connection lacks those in the middle. */
  rungs: Rung[];
  /** How it ended, in words. */
  ending: string;
}

/** A conversation's counts and verdict. */
export interface ConversationResult extends OutcomeCounts {
  /** The conversation's name. */
  name: string;
  /** The client's port. */
  from: string;
  /** The server's port, unless the server is a real one. */
  to?: string;
  /** The address aimed at. */
  target: string;
  /** Its service, unless it is captured. */
  service?: string;
  /** Whether all its checks passed. */
  passed: boolean;
  /** Why it is inconclusive, if it is. */
  problem?: string;
  /** The connections begun. */
  started: number;
  /** Its packets that came out of a wrong port. */
  leaked: number;
  /** From the first start to the last. */
  seconds: number;
  /** Starts a second over that time. */
  perSecond: number;
  /** For those that completed, from the first packet to its answer, less our own server's delay. */
  setup: Durations;
  /** The longest time in which none completed. */
  longestGapMicros: number;
  /** One for each expectation. */
  checks: Check[];
  /** The first connection that did not end as expected. */
  ladder?: Ladder;
}

/** One service from one port to another. */
export interface MatrixCell {
  /** The client's port. */
  from: string;
  /** The server's port. */
  to: string;
  /** Such as `tcp/22`. */
  service: string;
  /** Ports that have both versions of IP have a cell for each. */
  family: "ipv4" | "ipv6";
  /** What became of its connection. It is `untested` if the run ended before that was known. */
  outcome: Outcome | "untested";
  /** What `allow` asks for, if there is such a list. */
  expected?: "completes" | "blocked";
  /** Whether the outcome was shown to be right. */
  passed: boolean;
  /** Why it is inconclusive, if it is. */
  problem?: string;
  /** The wrong ports that its packets came out of. */
  leakedAt?: string[];
  /** For the first few cells that failed. */
  ladder?: Ladder;
}

/** One step of a search on connections. */
export interface ConnectionTrial {
  /** The rate or the number asked for, or `null` for top speed. */
  asked: number | null;
  /** Connections begun. */
  started: number;
  /** Those that completed, or that still carried a reply. */
  completed: number;
  /** Starts a second. */
  perSecond: number;
}

/** The result of a search for the highest rate of connections, or for the most at once. */
export interface ConnectionsResult extends Setup {
  /** The version of this format. */
  version: 1;
  /** Tells it from the other results that pktkit saves. */
  kind: "connections";
  /** Which search it was. */
  search: "rate" | "capacity";
  /** The scenario's name. */
  name: string;
  /** When it started, in ISO 8601. */
  startedAt: string;
  /** Whether a figure above 0 was found. */
  passed: boolean;
  /** Whether it was stopped early. */
  interrupted: boolean;
  /** Why the search is inconclusive, if it is. */
  problem?: string;
  /** The name of the conversation that it used. */
  conversation: string;
  /** For a rate: the most connections a second that all completed at the first try. */
  perSecond?: number;
  /** For a capacity: the most connections that were open at once, and all still carried a reply. */
  connections?: number;
  /** What set the limit: the device, the sending port, pktkit itself, or the rate given. */
  limit: "device" | "port" | "tester" | "ceiling";
  /** Set-up times in the best trial. */
  setup?: Durations;
  /** The steps of the search. */
  trials: ConnectionTrial[];
  /** Remarks that help to explain the figure. */
  notes: string[];
}
