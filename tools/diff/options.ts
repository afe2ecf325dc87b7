import type { Packet } from "../../codecs/packets/packet.ts";
import type { Pipeline } from "../scripting/pipeline.ts";

/** A capture's path (`-` is standard input), a pipeline, or a list of packets. */
export type DiffSource = string | Pipeline | readonly Packet[];

/** How to compare two captures. */
export interface DiffOptions {
  /** Fields or layers whose changes do not count, such as `ipv4.ttl` or `ethernet`. */
  ignore?: string | readonly string[];
  /** A pcap-filter expression. Only the packets that match it are compared, in both captures. */
  filter?: string;
  /** A file for the result as one HTML page. */
  report?: string;
  /** Stops the comparison, which then throws. */
  signal?: AbortSignal;
}
