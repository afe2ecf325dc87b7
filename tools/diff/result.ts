// What a comparison finds. `pktkit diff --json` prints this object as it is.

import type { Durations } from "../core/values/durations.ts";
import type { Changes, SamplePacket } from "../verify/results.ts";

/** One of the two captures. */
export interface DiffInput {
  /** Its path, or `before` or `after` for packets that are in no file. */
  name: string;
  /** Its packets, after any filter. The fragments of a whole datagram count as one. */
  packets: number;
}

/** The ends of a flow in one direction. An echo's identifier is the port of the host that asks. */
export interface NatEnds {
  /** The source address. */
  src: string;
  /** The source port, if there is one. */
  srcPort?: number;
  /** The destination address. */
  dst: string;
  /** The destination port, if there is one. */
  dstPort?: number;
}

/** What the device did to one direction of a flow. */
export interface NatMapping {
  /** Such as `tcp`, or else the IP protocol's number. */
  protocol: string;
  /** Its ends in the first capture. */
  before: NatEnds;
  /** Its ends in the second. */
  after: NatEnds;
  /** What was added to its TCP sequence numbers, modulo 2³², if anything was. */
  seqShift?: number;
  /** How many pairs of packets show it. */
  packets: number;
  /** False if another flow looked just the same, so that only their order speaks for this one. */
  certain: boolean;
}

/** The first few packets of each kind, with their numbers in their own capture. */
export interface DiffExamples {
  /** From the first capture. */
  lost: SamplePacket[];
  /** From the second. */
  added: SamplePacket[];
  /** From the second. */
  duplicated: SamplePacket[];
  /** From the first. */
  reordered: SamplePacket[];
  /** From the second. */
  incomplete: SamplePacket[];
  /** From both. */
  damaged: Changes[];
  /** From both. Each has a changed field that none before it has. */
  changed: Changes[];
}

/** How two captures differ. */
export interface DiffResult {
  /** The version of this format. */
  version: 1;
  /** Tells it from the other results that pktkit saves. */
  kind: "diff";
  /** Whether there is no difference, and no `problem`. */
  same: boolean;
  /** The damage in a capture, which was compared only up to that place. */
  problem?: string;
  /** The first capture. */
  before: DiffInput;
  /** The second. */
  after: DiffInput;
  /** Packets that are in both. */
  matched: number;
  /** Packets that are only in the first. */
  lost: number;
  /** Packets that are only in the second. */
  added: number;
  /** Further copies, in the second, of a matched packet. */
  duplicated: number;
  /** Matched packets that a later one had overtaken. */
  reordered: number;
  /** Matched packets that differ in a field that is not ignored. */
  changed: number;
  /** Packets with another payload, or with a checksum that was right and is wrong. */
  damaged: number;
  /** Fragments, only in the second, of a datagram that never became whole. */
  incomplete: number;
  /** Matched packets that were paired by their order alone, since NAT hid their flow. */
  uncertain: number;
  /** For each field that changed, such as `ipv4.ttl`, in how many packets. */
  fields: Record<string, number>;
  /** The fields that were ignored. */
  ignored: string[];
  /** The first 10,000 mappings that were inferred. */
  mappings: NatMapping[];
  /** How many more there were. */
  unlistedMappings: number;
  /** From the first capture to the second, if they share a clock. */
  delay?: Durations;
  /** The same for the packets that went the other way, if any did. */
  delayBack?: Durations;
  /** The first packets of each kind. */
  examples: DiffExamples;
  /** Remarks that help to explain the counts. */
  notes: string[];
}
