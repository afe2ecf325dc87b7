// The headline figures of conversations, a matrix and the searches on connections.

import { tallyOf } from "../conversations/grid.ts";
import type {
  ConnectionsResult,
  ConversationResult,
  MatrixCell,
} from "../conversations/results.ts";
import { rounded, whole } from "../core/values/figures.ts";
import type { RunResult } from "../verify/results.ts";

export type Figure = [label: string, text: string];

function matrixFigures(cells: readonly MatrixCell[]): Figure[] {
  const { open, wrong, doubtful } = tallyOf(cells);
  return [
    ["Cells", whole(cells.length)],
    ["Open", whole(open)],
    ["Wrong", whole(wrong)],
    ...doubtful > 0 ? [["In doubt", whole(doubtful)] as Figure] : [],
  ];
}

function conversationFigures(conversations: ConversationResult[]): Figure[] {
  const sum = (key: "started" | "completed" | "broken"): number =>
    conversations.reduce((sum, conversation) => sum + conversation[key], 0);
  return [
    ["Connections", whole(sum("started"))],
    ["Completed", whole(sum("completed"))],
    ...sum("broken") > 0 ? [["Broken", whole(sum("broken"))] as Figure] : [],
  ];
}

/** The headline figures of a run's matrix and conversations. */
export function talkFigures({ matrix, conversations = [] }: RunResult): Figure[] {
  return [
    ...matrix ? matrixFigures(matrix) : [],
    ...conversations.length > 0 ? conversationFigures(conversations) : [],
  ];
}

export function searchFigure(
  { search, perSecond = 0, connections = 0 }: ConnectionsResult,
): Figure {
  return search === "rate"
    ? ["Connections a second", rounded(perSecond)]
    : ["Connections at once", whole(connections)];
}
