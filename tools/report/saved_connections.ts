// The schemas of saved ports, conversations, matrices and searches on connections.

import { MAX_CELLS } from "../conversations/options.ts";
import type { MatrixCell } from "../conversations/results.ts";
import { LAST_PORT } from "../conversations/services.ts";
import { listOf, z } from "../core/values/schema.ts";
import {
  checks,
  durations,
  figure,
  figures,
  flag,
  limit,
  list,
  text,
  verdict,
} from "./saved_parts.ts";

const MAX_ROWS = 4096;

const oneOrMore = z.union([text, list(text)]).optional();

export const ports = z.record(
  text,
  z.object({
    address: oneOrMore,
    gateway: oneOrMore,
    mac: text.optional(),
    vlan: figure.optional(),
    interface: text.optional(),
  }),
);

const ladder = z.object({
  client: text,
  server: text,
  translated: text.optional(),
  rungs: list(z.object({
    towards: z.enum(["server", "client"]),
    packet: text,
    sent: figure,
    arrived: figure.optional(),
    damaged: flag.optional(),
  })),
  ending: text,
});

export const conversation = z.object({
  name: text,
  from: text,
  to: text.optional(),
  target: text,
  service: text.optional(),
  ...verdict,
  ...figures("started", "completed", "dropped", "rejected", "broken", "leaked"),
  ...figures("seconds", "perSecond"),
  setup: durations,
  longestGapMicros: figure,
  checks,
  ladder: ladder.optional(),
});

function isService(service: string): boolean {
  return service === "ping" || Number(/^(?:tcp|udp)\/([1-9]\d*)$/.exec(service)?.[1]) <= LAST_PORT;
}

const cell = z.object({
  from: text,
  to: text,
  service: text.refine(isService, "expected a service such as tcp/22"),
  family: z.enum(["ipv4", "ipv6"]),
  outcome: z.enum(["completes", "dropped", "rejected", "broken", "untested"]),
  expected: z.enum(["completes", "blocked"]).optional(),
  ...verdict,
  leakedAt: list(text).optional(),
  ladder: ladder.optional(),
});

/** A few scattered cells could otherwise make a grid that fills the memory. */
function fitsGrid(cells: MatrixCell[]): boolean {
  const rows = new Set(cells.map(({ from, to, family }) => `${from}>${to}:${family}`)).size;
  return rows <= MAX_ROWS && rows * new Set(cells.map(({ service }) => service)).size <= MAX_CELLS;
}

export const matrix = listOf(cell, 1, MAX_CELLS).refine(fitsGrid, "its cells do not form a grid");

export const searchShape = {
  search: z.enum(["rate", "capacity"]),
  conversation: text,
  perSecond: figure.optional(),
  connections: figure.optional(),
  limit,
  setup: durations.optional(),
  trials: list(
    z.object({ asked: figure.nullable(), ...figures("started", "completed", "perSecond") }),
  ),
  notes: list(text),
};
