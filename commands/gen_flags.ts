// What the generators' commands share.

import type { Flag } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";

export const SEED: Flag = {
  long: "seed",
  short: "s",
  value: "N",
  type: "integer",
  min: 0,
  help: "The same seed gives the same traffic. Without it, one is picked and shown",
};

export const CAPTURE: Flag = {
  long: "write",
  short: "w",
  value: "FILE",
  help: "Write packets to a pcap or pcapng file; - is standard output",
};

export const DSCP: Flag = {
  long: "dscp",
  value: "N",
  type: "integer",
  min: 0,
  max: 63,
  help: "Mark the packets that this end sends; the replies are the server's",
};

/** Shows the seed, unless the user gave it. */
export function showSeed(seed: number, given: unknown): void {
  if (seed !== given) say(`Seed: ${seed}`);
}
