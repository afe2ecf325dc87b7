import type { Time } from "../../core/values/quantities.ts";
import type { FlowEnds } from "../../flows/types.ts";

/** Which conversations to play, and to whom. */
export interface ServerReplayOptions {
  /** Captures, folders of them, or `-` for standard input. */
  files: string[];
  /** `HOST:PORT`, with an IPv6 address in brackets. Every conversation goes there. */
  connect: string;
  /** Reads only the packets that match this filter expression. */
  filter?: string;
  /** A conversation is given up after this long without progress. The default is 2 seconds. */
  timeout?: Time;
  /** How many conversations are played at once. The default is 1, and the most 256. */
  connections?: number;
  /** How many passes; 0 is for ever. */
  loop?: number;
  /** A pause between passes, in milliseconds. */
  loopdelayMs?: number;
  /** Stops after this many conversations. */
  limit?: number;
  /** Starts no conversation after this many seconds. */
  duration?: number;
  /** Stops at once. The result is still returned, without the conversations that were under way. */
  signal?: AbortSignal;
  /** Gets warnings, such as what the capture holds beside conversations. */
  onWarning?: (message: string) => void;
  /** Gets each conversation when it has ended. */
  onConversation?: (conversation: PlayedConversation) => void;
}

/**
 * Two pass: every reply `matches`, or it was `sent` and the capture has no reply. Otherwise the first
 * fault counts. A reply `differs`; or the server `closed` the connection in place of one; or it
 * `refused` the connection, was `silent` or was `unreachable`; or the capture is `incomplete`.
 */
export type PlayOutcome =
  | "matches"
  | "sent"
  | "differs"
  | "closed"
  | "refused"
  | "silent"
  | "unreachable"
  | "incomplete";

/** Where a reply first differs. */
export interface ReplyDifference {
  /** From 1. A turn is all that one side says before the other speaks. */
  turn: number;
  /** In UDP, which datagram of the turn it is, from 1. */
  datagram?: number;
  /** Of the first differing byte in the turn or datagram, from 0. */
  offset: number;
  /** The offset at which the two excerpts start. */
  excerptOffset: number;
  /** Some bytes of the captured reply. All but printable ASCII is escaped, as in `\r\n\x00`. */
  expected: string;
  /** The same of the server's reply. */
  received: string;
}

/** A conversation that was played. Its ends and its number are those in the capture. */
export interface PlayedConversation extends FlowEnds {
  /** The pass, from 1. */
  pass: number;
  /** How it went. */
  outcome: PlayOutcome;
  /** How many turns there were to play. */
  turns: number;
  /** The first ten replies that differ. */
  differences: ReplyDifference[];
  /** The turn at which it had to stop; 0 for the connecting. */
  stoppedAt?: number;
  /** Why it had to. */
  problem?: string;
}

/** What `pktkit replay --connect --json` prints. */
export interface ServerReplayResult {
  /** Of this format. */
  version: 1;
  /** Tells it from other results. */
  kind: "connect";
  /** The server, as it was given. */
  connect: string;
  /** Something was played, all of it passed, and the run was not interrupted. */
  passed: boolean;
  /** The signal stopped it. */
  interrupted: boolean;
  /** How many conversations were played, in all passes. */
  played: number;
  /** How many had each outcome. */
  outcomes: Record<PlayOutcome, number>;
  /** The first 1,000 that did not pass. */
  failures: PlayedConversation[];
}

/** The longest that a timer can be. */
export const MAX_WAIT_MS = 2 ** 31 - 1;
