// What scripts see of flows and streams.

import type { TcpFigures } from "../../codecs/flows/connections.ts";
import type { FragmentCounts } from "../../codecs/flows/defragmenter.ts";
import type { NameSource } from "../../codecs/flows/names.ts";
import type { FlowEnding, TrackingOptions } from "../../codecs/flows/tracker.ts";

export type { FlowEnding, FragmentCounts, NameSource, TcpFigures, TrackingOptions };

/** Which flow it is. The client is who sent the SYN, or else by the best guess. */
export interface FlowEnds {
  /** Its place among the flows by their first packets, from 1. */
  number: number;
  /** `tcp`, `udp`, `icmp`, `icmpv6`, another of IANA's keywords, or the number where there is none. */
  protocol: string;
  /** The client's address. */
  client: string;
  /** The client's port, where the protocol has ports. */
  clientPort?: number;
  /** The server's address. */
  server: string;
  /** The server's port. */
  serverPort?: number;
  /** The type of the client's ICMP messages. */
  icmpType?: number;
  /** The VLAN IDs, from the outermost, if it has any. */
  vlans?: number[];
}

/** A flow that has ended. Only TCP has the {@link TcpFigures}. */
export interface Flow extends FlowEnds, Partial<TcpFigures> {
  /** The time of its first packet: ISO 8601 in UTC, with nine decimals. */
  start: string;
  /** The seconds from then to its last packet. */
  duration: number;
  /** Its packets, both ways. Each fragment counts. */
  packets: number;
  /** Their sizes on the wire, with all headers. */
  bytes: number;
  /** The packets that the client sent. */
  packetsToServer: number;
  /** Their sizes. */
  bytesToServer: number;
  /** The packets that the server sent. */
  packetsToClient: number;
  /** Their sizes. */
  bytesToClient: number;
  /** How it ended. */
  ending: FlowEnding;
  /** The first name that it asked for: a TLS or QUIC server name, an HTTP host or a DNS question. */
  serverName?: string;
  /** Which of those it was. */
  nameSource?: NameSource;
  /** Its Community ID, version 1 with seed 0, unless its ports were not captured. */
  communityId?: string;
}

/** Bytes that were sent and are not in the capture. The stream goes on with those after them. */
export interface Gap {
  /** The stream that lacks them. */
  direction: "toServer" | "toClient";
  /** How many bytes of the stream come before the gap, not counting other gaps. */
  offset: number;
  /** How many are missing. */
  size: number;
}

/** A TCP connection, from its first packet on. Reading from it drives the capture. */
export interface TcpStream extends FlowEnds {
  /** The client's bytes, in order. */
  readonly toServer: ReadableStream<Uint8Array>;
  /** The server's bytes, in order. */
  readonly toClient: ReadableStream<Uint8Array>;
  /** The first 1,024 gaps. Each is listed before the bytes after it can be read. */
  readonly gaps: readonly Gap[];
  /** Reads on until the connection has ended, and gives its figures. */
  flow(): Promise<Flow>;
}

/** What a capture held, and where a limit was reached. */
export interface FlowTotals {
  /** All flows. */
  flows: number;
  /** All packets that passed the filter. */
  packets: number;
  /** Those in no flow, since they have no whole IP header. */
  otherPackets: number;
  /** Flows that ended early, since the table was full. */
  evicted: number;
  /** How often a TCP stream gave up waiting for missing bytes, since its buffer was full. */
  overflows: number;
  /** What became of the IP fragments. */
  fragments: FragmentCounts;
}

/** The most flows that are sorted. Each takes about 600 bytes. */
export const MAX_SORTED = 1_000_000;

/** What flows are sorted by: the largest first, but for `number` and `start`. */
// deno-fmt-ignore
export const SORT_KEYS = [
  "bytes", "packets", "duration", "rtt", "retransmissions", "gaps", "start", "number",
] as const;

/** Which flows to list, and what to save of them. */
export interface FlowsOptions extends TrackingOptions {
  /** Capture files, which are read in turn as one capture. `-` is standard input. */
  read?: string | readonly string[];
  /** Or the port to capture on. */
  interface?: string;
  /** A pcap-filter expression for the packets. */
  filter?: string;
  /** Stops after this many packets. */
  count?: number;
  /** Ends a live capture after this many seconds. */
  duration?: number;
  /** Chooses the flows with these numbers. */
  numbers?: readonly number[];
  /** Chooses the flows that ask for this name, or for one below it, in any letter case. */
  name?: string;
  /** Sorts the flows, which otherwise come as they end. With `top`, the default is `bytes`. */
  sort?: "bytes" | "packets" | "duration" | "rtt" | "retransmissions" | "gaps" | "start" | "number";
  /** Chooses this many flows from the top of that order. */
  top?: number;
  /** Writes each direction of each chosen TCP stream to a file in this folder. */
  extract?: string;
  /** Saves the packets of the chosen flows to this capture file. */
  write?: string;
  /** Gets each chosen flow. */
  onFlow?: (flow: Flow) => void;
  /** Ends the reading. The flows so far are still given, but a run that must read twice then rejects. */
  signal?: AbortSignal;
}

/** What `flows` has found and saved. */
export interface FlowsResult extends FlowTotals {
  /** How many flows were chosen. */
  chosen: number;
  /** The packets that a live capture lost, since it did not keep up. */
  dropped: number;
  /** The packets saved. */
  written: number;
  /** The streams extracted, a file each. */
  extracted: number;
  /** Those of them that have gaps. */
  extractedWithGaps: number;
}

/** What only the command asks for. */
export interface RunOptions extends FlowsOptions {
  /** Gives `onFlow` no more than this many flows, without choosing them as `top` does. */
  shown?: number;
  /** Gives the content of the flow with this number to `onText`. */
  follow?: number;
  onText?: (text: Uint8Array) => void;
  onListening?: () => void;
  /** Called after each batch, and after the last flow. */
  onPause?: () => void;
  /** Gets the result, also when the capture then turns out to be damaged. */
  onResult?: (result: FlowsResult) => void;
}
