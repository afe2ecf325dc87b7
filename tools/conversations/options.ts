// Conversations and the matrix, as a scenario has them.

import { OptionError } from "../../codecs/base/errors.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { onlyOneOf } from "../core/ports/options.ts";
import { type Time, timeSchema } from "../core/values/quantities.ts";
import { listOf, z } from "../core/values/schema.ts";
import { PING } from "./arrival.ts";
import type { Outcome } from "./results.ts";
import { parseService } from "./services.ts";

/** An outcome to expect. `blocked` is either `dropped` or `rejected`. */
export type ExpectedOutcome = Outcome | "blocked";

/** Everything given must hold. */
export interface ConversationExpectations {
  /** What becomes of every connection. The default is `completes`, unless `outageBelow` is given. */
  outcome?: ExpectedOutcome;
  /** A filter expression that all that the server's side receives matches. */
  matching?: string;
  /** Connections never cease to complete for this long. */
  outageBelow?: Time;
}

/** Connections from one port. It has either a `service` or a `capture`. */
export interface Conversation {
  /** Its name in verdicts and reports. */
  name: string;
  /** The client's port. */
  from: string;
  /** The server's port. Without it, `target` is a real server. */
  to?: string;
  /** The address that the client aims at, as for a port forward. The default is that of `to`. */
  target?: string;
  /** `"tcp/443"`, `"udp/53"` or `"ping"`. */
  service?: string;
  /** A capture file, or several in a row, whose TCP, UDP and ping flows are played. */
  capture?: string | string[];
  /** Plays only the captured packets that match this filter expression. */
  filter?: string;
  /** For ports that have both versions of IP. The default is IPv4. */
  family?: "ipv4" | "ipv6";
  /** How many connections, or copies of each captured flow. The default is 1. */
  count?: number;
  /** Connections a second. Without it, they start as fast as they finish. */
  rate?: number;
  /** What the client says: text, or a size in bytes. */
  request?: string | number;
  /** What the server says. A real server's reply must begin with this text, or be this long. */
  reply?: string | number;
  /** A connection is given up after this long without progress. The default is 2 seconds. */
  timeout?: Time;
  /** What should become of them. The default is `"completes"`. */
  expect?: ExpectedOutcome | ConversationExpectations;
}

/** Every service from every port to every other. */
export interface Matrix {
  /** Such as `"tcp/22"`, `"udp/5000-5010"` and `"ping"`. */
  services: string[];
  /** Such as `"lan>*"` and `"wan>dmz:tcp/80"`. All else must be blocked. Without it, any may be. */
  allow?: string[];
  /** The most connections a second. The default is 5,000. */
  rate?: number;
  /** A connection is given up after this long without progress. The default is 2 seconds. */
  timeout?: Time;
}

export const MAX_CONVERSATIONS = 1024, MAX_MESSAGE = 64 << 20, MAX_CAPACITY = 1 << 22;
export const MAX_CELLS = 1 << 19;
/** What fits a frame of the usual size, with IPv6 too. */
const MAX_DATAGRAM = 1452;
const MAX_ENTRIES = 65_536;

const text = z.string().trim().min(1);
const CONTENT_FORMS = "expected text, or a size of at most 64 MiB in bytes";
const content = z.union([
  z.string().max(MAX_MESSAGE / 4),
  z.int(CONTENT_FORMS).min(0, CONTENT_FORMS).max(MAX_MESSAGE, CONTENT_FORMS),
], CONTENT_FORMS);
const OUTCOMES = ["completes", "dropped", "rejected", "blocked", "broken"] as const;
const outcome = z.enum(OUTCOMES);

export const conversationShape = {
  name: text.max(200),
  from: text,
  to: text.optional(),
  target: text.optional(),
  service: text.optional(),
  capture: z.union([z.string().min(1), listOf(z.string().min(1), 1)], "expected a file's path")
    .optional(),
  filter: text.optional(),
  family: z.enum(["ipv4", "ipv6"]).optional(),
  count: z.int().min(1).optional(),
  rate: z.number().positive().optional(),
  request: content.optional(),
  reply: content.optional(),
  timeout: timeSchema.optional(),
  expect: z.union([
    outcome,
    z.strictObject({ outcome, matching: text, outageBelow: timeSchema }).partial(),
  ], `expected ${OUTCOMES.map((name) => `"${name}"`).join(", ")}, or a table`).optional(),
};

export const matrixShape = {
  services: listOf(text, 1, MAX_ENTRIES),
  allow: listOf(text, 0, MAX_ENTRIES).optional(),
  rate: z.number().positive().optional(),
  timeout: timeSchema.optional(),
};

export function expectationsOf({ expect = "completes" }: Conversation): ConversationExpectations {
  if (typeof expect === "string") return { outcome: expect };
  return expect.outageBelow ? expect : { ...expect, outcome: expect.outcome ?? "completes" };
}

export function outcomesFor(expected: ExpectedOutcome | undefined): Outcome[] {
  return expected === "blocked" ? ["dropped", "rejected"] : [expected ?? "completes"];
}

function checkContents(conversation: Conversation, prefix: string): void {
  const { service } = conversation;
  const protocol = service ? parseService(`${prefix}service`, service).protocol : undefined;
  for (const key of ["request", "reply"] as const) {
    const given = conversation[key];
    if (given === undefined || protocol === IP_TCP) continue;
    const refuse = (reason: string): never => {
      throw new OptionError(prefix + key, reason);
    };
    if (protocol === undefined) refuse("does not go with a capture, which has its own");
    if (protocol === PING && key === "reply") refuse("does not go with ping, which echoes");
    const size = typeof given === "number" ? given : new TextEncoder().encode(given).length;
    if (size < 1 || size > MAX_DATAGRAM) refuse(`a datagram holds from 1 to ${MAX_DATAGRAM} bytes`);
  }
}

/** What does not depend on the ports. */
export function checkConversation(conversation: Conversation, prefix: string): void {
  const { from, to, target, capture, filter } = conversation;
  const refuse = (key: string, reason: string): never => {
    throw new OptionError(key ? prefix + key : prefix.slice(0, -1), reason);
  };
  if (!onlyOneOf(conversation, ["service", "capture"], prefix)) {
    refuse("", "expected a service or a capture");
  }
  if (!to && !target) refuse("", "expected `to`, or the `target` of a real server");
  if (to === from && !target) refuse("to", "is the same port as `from`, which needs a `target`");
  if (capture && !to) {
    refuse("capture", "needs `to`; to play one to a real server, use replay's `connect`");
  }
  if (filter && !capture) refuse("filter", "needs a capture");
  if (expectationsOf(conversation).matching && !to) {
    refuse("expect.matching", "needs `to`: what a real server receives cannot be seen");
  }
  checkContents(conversation, prefix);
}
