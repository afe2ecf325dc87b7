// What the page shows of conversations, and of the searches on connections.

import type {
  ConnectionsResult,
  ConnectionTrial,
  ConversationResult,
} from "../../conversations/results.ts";
import { duration, rounded, whole } from "../../core/values/figures.ts";
import { wordFor } from "../../verify/check_text.ts";
import { searchFigure } from "../connections.ts";
import { type Table, timeOf } from "../tables.ts";
import { worstFirst } from "../verdict.ts";
import { type Chart, MAX_SERIES, percentileCharts, type Series } from "./charts.ts";
import type { Panel, Sheet } from "./sheet.ts";

const COUNTS = ["started", "completed", "dropped", "rejected", "broken"] as const;
/** Starts that took less time say nothing of a rate. */
const LEAST_RATE_SECONDS = 0.1;

function conversationTable(conversations: ConversationResult[]): Table {
  const hasLeaks = conversations.some(({ leaked }) => leaked > 0);
  const keys = [...COUNTS, ...hasLeaks ? ["leaked" as const] : []];
  const counts = keys.map((key) => key[0].toUpperCase() + key.slice(1));
  const rows = conversations.map((conversation) => {
    const { name, from, to, target, service = "captured", setup, seconds } = conversation;
    return [
      name,
      wordFor(conversation),
      `${from} → ${to ?? target}`,
      service,
      ...keys.map((key) => whole(conversation[key])),
      seconds < LEAST_RATE_SECONDS ? "-" : rounded(conversation.perSecond),
      timeOf(setup, "p50Micros"),
      timeOf(setup, "p99Micros"),
      conversation.completed > 1 ? duration(conversation.longestGapMicros) : "-",
    ];
  });
  const times = ["A second", "Set-up p50", "p99", "Longest gap"];
  return { head: ["Conversation", "Verdict", "Way", "Service", ...counts, ...times], rows };
}

export async function conversationPanels(conversations: ConversationResult[]): Promise<Panel[]> {
  const timed = conversations.filter(({ setup }) => setup.count > 1).sort(worstFirst);
  const shown = timed.slice(0, MAX_SERIES);
  return [
    { title: "Conversations", wide: true, table: conversationTable(conversations) },
    {
      title: "Set-up time percentiles",
      note: timed.length > MAX_SERIES ? `The first ${MAX_SERIES}, failed ones first.` : undefined,
      wide: true,
      charts: await percentileCharts(shown.map(({ name, setup }) => [name, setup])),
    },
  ];
}

function trialChart({ search, trials }: ConnectionsResult): Chart {
  const isRate = search === "rate";
  const heightOf = (trial: ConnectionTrial): number => isRate ? trial.perSecond : trial.started;
  const labels = isRate ? ["All completed", "Not all"] : ["All carried a reply", "Not all"];
  const series = labels.map((label, isShort): Series => ({
    label,
    style: "bars",
    values: trials.map((one) => +(one.completed < one.started) === isShort ? heightOf(one) : null),
  }));
  return {
    caption: isRate ? "Connections a second, by trial" : "Connections started, by trial",
    x: { label: "Trial", unit: "number", names: trials.map((_, n) => String(n + 1)) },
    y: { label: "Connections", unit: "number" },
    at: [...trials.keys()],
    series,
  };
}

function trialTable({ search, trials }: ConnectionsResult): Table {
  const rows = trials.map(({ asked, started, completed, perSecond }, n) => [
    String(n + 1),
    asked === null ? "top speed" : whole(asked),
    whole(started),
    whole(completed),
    rounded(perSecond),
  ]);
  const done = search === "rate" ? "Completed" : "Carried a reply";
  return { head: ["Trial", "Asked", "Started", done, "A second"], rows };
}

export async function connectionsSheet(result: ConnectionsResult): Promise<Sheet> {
  const { conversation, setup, notes } = result, [label, figure] = searchFigure(result);
  const charts = await percentileCharts(setup ? [[conversation, setup]] : []);
  return {
    tiles: {
      [label]: figure,
      "Set-up p50": timeOf(setup, "p50Micros"),
      "Set-up p99": timeOf(setup, "p99Micros"),
      "Conversation": conversation,
    },
    notes,
    panels: [
      { title: "The search", charts: [trialChart(result)] },
      { title: "Set-up time percentiles", charts },
      { title: "Trials", wide: true, table: trialTable(result) },
    ],
  };
}
