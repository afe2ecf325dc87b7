// What `pktkit replay --connect` prints.

import { counted, whole } from "../../core/values/figures.ts";
import { endText } from "../../flows/text.ts";
import type { PlayedConversation, ReplyDifference, ServerReplayResult } from "./types.ts";

/** One byte of an excerpt. */
const SHOWN_BYTE = /\\x..|\\.|./g;

function differenceLines(difference: ReplyDifference): string[] {
  const { turn, datagram, offset, excerptOffset, expected, received } = difference;
  const common = (expected.match(SHOWN_BYTE) ?? []).slice(0, offset - excerptOffset).join("");
  const opening = excerptOffset > 0 ? '…"' : '"';
  const shorter = received === common ? ": the reply ends early" : "";
  const note = expected === common ? ": the reply goes on" : shorter;
  return [
    `turn ${turn}${datagram ? `, datagram ${datagram}` : ""}, offset ${offset}${note}`,
    `  captured ${opening}${expected}"`,
    `  received ${opening}${received}"`,
    `           ${" ".repeat(opening.length + common.length)}^`,
  ];
}

export function conversationText(played: PlayedConversation): string {
  const { outcome, number, protocol, turns, pass, stoppedAt, problem } = played;
  const client = endText(played.client, played.clientPort);
  const server = endText(played.server, played.serverPort);
  const name = `conversation ${number}${pass > 1 ? ` in pass ${pass}` : ""}`;
  const details = played.differences.flatMap(differenceLines);
  if (problem) details.push(stoppedAt ? `turn ${stoppedAt}: ${problem}` : problem);
  const head = `${outcome.padEnd(8)} ${name}, ${protocol} ${client} > ${server}, ${
    counted(turns, "turn")
  }`;
  return `${[head, ...details].join("\n  ")}\n`;
}

export function summaryText(
  { passed, interrupted, played, connect, outcomes }: ServerReplayResult,
): string {
  const counts = Object.entries(outcomes).filter(([, count]) => count > 0)
    .map(([outcome, count]) => `${outcome} ${whole(count)}`);
  if (interrupted) counts.push("interrupted");
  const isFailure = played > outcomes.matches + outcomes.sent + outcomes.incomplete;
  const verdict = passed ? "PASS" : isFailure ? "FAIL" : "INCONCLUSIVE";
  return `${verdict}  ${counted(played, "conversation")} with ${connect}: ${counts.join(", ")}\n`;
}
