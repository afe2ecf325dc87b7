// What a run of the workload client comes to. It is also the saved form, as JSON.

import type { PlaceInJob } from "../core/process/cluster.ts";
import type { Durations } from "../core/values/durations.ts";

/** The completion times of one class of sizes. */
export interface SizeClassTimes {
  /** Its name. */
  name: "small" | "medium" | "large";
  /** Its smallest size in bytes. It reaches up to that of the next class. */
  minSize: number;
  /** Requests, by their whole size. */
  requests: Durations;
  /** Flows, by their own size. */
  flows: Durations;
}

/** The result of a workload. All times count from when a request was due. */
export interface WorkloadResult extends PlaceInJob {
  /** The version of this format. */
  version: 1;
  /** What tells it from other results. */
  kind: "workload";
  /** The name given; from the command, that of the configuration file. */
  name?: string;
  /** This host's rank, under a cluster's launcher. Its requests follow from this and `seed`. */
  rank?: number;
  /** Whether every request was sent and completed. */
  passed: boolean;
  /** Why it is inconclusive, if it is. */
  problem?: string;
  /** Whether the signal ended the run. */
  interrupted: boolean;
  /** A line for each server that failed. */
  errors: string[];
  /** The seed that gives the same requests. */
  seed: number;
  /** Whether each flow had a connection to itself. */
  pool: boolean;
  /** When the schedule began, in ISO 8601. */
  startedAt: string;
  /** From the start of the first flow to the end of the last. */
  seconds: number;
  /** The payload of the completed flows. */
  bytes: number;
  /** Those bytes over those seconds, in Mbit/s. */
  throughputMbps: number;
  /** The load asked for; 0 for a closed loop. */
  loadMbps: number;
  /** The load of the requests as they were drawn, which chance sets apart from that. */
  scheduledMbps: number;
  /** The load of the requests as they were sent. */
  offeredMbps: number;
  /** How late the client itself sent them. This is part of every completion time. */
  lateness: Durations;
  /** The times of the completed requests. */
  requests: Durations;
  /** The times of the completed flows. */
  flows: Durations;
  /** Requests with a flow that failed. */
  failedRequests: number;
  /** Flows that failed, or were open when the run was stopped. */
  failedFlows: number;
  /** Requests of the count asked for that a run which ended early never came to. */
  unsentRequests: number;
  /** Flows whose time holds a wait behind another flow on the same connection. */
  queuedFlows: number;
  /** The times by size: below 100 KiB, below 10 MiB, and from there up. */
  sizeClasses: SizeClassTimes[];
  /** The times of the requests, by their number of flows. */
  fanouts: { fanout: number; requests: Durations }[];
}
