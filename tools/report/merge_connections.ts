// Adds up the ranks' ports, conversations, matrices and searches on connections.

import { describePolicy } from "../conversations/policy.ts";
import type {
  ConnectionsResult,
  ConversationResult,
  MatrixCell,
} from "../conversations/results.ts";
import { counted } from "../core/values/figures.ts";
import type { RunResult, Setup } from "../verify/results.ts";
import { listed } from "./listed.ts";
import {
  added,
  allNotes,
  matched,
  mergeChecks,
  mergeVerdicts,
  type Ranked,
  rates,
  spanOf,
  sums,
} from "./merge_parts.ts";
import { worstFirst } from "./verdict.ts";

/** A port that is not the same on all ranks appears once for each. */
export function mergePorts(parts: Setup[]): Setup["ports"] {
  const all = parts.flatMap(({ ports = {}, rank }) =>
    Object.entries(ports).map(([name, port]) => ({ name, port, rank }))
  );
  const entries = [...Map.groupBy(all, ({ name }) => name)].flatMap(([name, same]) => {
    const isShared = new Set(same.map(({ port }) => JSON.stringify(port))).size === 1;
    if (isShared) return [[name, same[0].port] as const];
    return same.map(({ port, rank }) => [`${name} (rank ${rank})`, port] as const);
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function mergeConversation(parts: Ranked<ConversationResult>[]): ConversationResult {
  const { name, from, to, service } = parts[0];
  const shown = parts.toSorted(worstFirst).find(({ ladder }) => ladder);
  return {
    name,
    from,
    to,
    target: listed([...new Set(parts.map(({ target }) => target))], ", "),
    service,
    ...mergeVerdicts(parts),
    ...sums(parts, "started", "completed", "dropped", "rejected", "broken", "leaked"),
    seconds: spanOf(parts),
    ...rates(parts, "perSecond"),
    setup: added(parts, (part) => part.setup),
    longestGapMicros: Math.max(...parts.map((part) => part.longestGapMicros)),
    checks: mergeChecks(parts),
    ladder: shown && { ...shown.ladder!, ending: `${shown.ladder!.ending}, on rank ${shown.rank}` },
  };
}

/** The worse verdict, and of two alike, the cell that is open. */
function saysMore(cell: MatrixCell, other: MatrixCell): boolean {
  const order = worstFirst(cell, other);
  return order === 0 ? cell.outcome === "completes" && other.outcome !== "completes" : order < 0;
}

function mergeMatrices(parts: RunResult[]): Pick<RunResult, "matrix" | "allow" | "notes"> {
  const cells = new Map<string, MatrixCell>(), disputed = new Set<string>();
  for (const { matrix = [], rank } of parts) {
    for (const cell of matrix) {
      const key = `${cell.from}>${cell.to}:${cell.service}:${cell.family}`, known = cells.get(key);
      if (known && known.outcome !== cell.outcome) disputed.add(key);
      if (known && !saysMore(cell, known)) continue;
      cells.set(key, cell.problem ? { ...cell, problem: `rank ${rank}: ${cell.problem}` } : cell);
    }
  }
  if (cells.size === 0) return { notes: [] };
  const matrix = [...cells.values()];
  const dispute = `The ranks differ on ${counted(disputed.size, "cell")} of the matrix. ` +
    "Each shows the worst verdict, and among equals an open outcome.";
  return {
    matrix,
    allow: parts.some(({ allow }) => allow) ? describePolicy(matrix) : undefined,
    notes: disputed.size > 0 ? [dispute] : [],
  };
}

/** With the notes of the ranks, and those on the merge. */
export function mergeTalks(
  parts: Ranked<RunResult>[],
): Pick<RunResult, "conversations" | "matrix" | "allow" | "notes"> {
  const conversations = matched(parts, (part) => part.conversations ?? [], ({ name }) => name);
  const matrix = mergeMatrices(parts);
  return {
    conversations: conversations.length > 0 ? conversations.map(mergeConversation) : undefined,
    ...matrix,
    notes: allNotes([...parts, matrix]),
  };
}

/** The trials stay with their ranks. */
export function mergeConnectionSearches(parts: ConnectionsResult[]): Partial<ConnectionsResult> {
  const key = parts[0].search === "rate" ? "perSecond" : "connections";
  return {
    [key]: parts.reduce((sum, part) => sum + (part[key] ?? 0), 0),
    limit: parts.find(({ limit }) => limit !== "device")?.limit ?? "device",
    setup: parts.some(({ setup }) => setup) ? added(parts, (part) => part.setup) : undefined,
    trials: [],
    notes: allNotes(parts),
  };
}
