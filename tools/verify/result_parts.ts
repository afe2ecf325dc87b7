// What the results of streams and of connections have in common.

import type { PlaceInJob } from "../core/process/cluster.ts";
import type { PortSetup } from "../hosts/options.ts";

/** A packet, decoded. */
export interface SamplePacket {
  /** Its position in the capture or stream that it came from, from 1. */
  number: number;
  /** Its line, as `pktkit dump` prints it. */
  text: string;
}

/** An expectation, and how it fared. */
export interface Check {
  /** What was expected, such as "all arrives". */
  expectation: string;
  /** Whether it held. */
  passed: boolean;
  /** Why the run could not show whether it holds. It has then neither passed nor failed. */
  problem?: string;
  /** What was found. */
  found: string;
  /** For a failed one, the first packets that broke it. */
  offenders: SamplePacket[];
}

/** What was tested. */
export interface Setup extends PlaceInJob {
  /** The port that forward streams left by. */
  tx?: string;
  /** The port at which they were awaited. */
  rx?: string;
  /** The named ports, in place of `tx` and `rx`. */
  ports?: Record<string, PortSetup>;
  /** In the lab, the command that set up the device. */
  dut?: string;
}
