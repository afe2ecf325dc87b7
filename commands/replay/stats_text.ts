// Statistics in tcpreplay's text, which scripts parse. Decimals are cut, not rounded.

import { withoutControls } from "../../codecs/base/errors.ts";
import type { FlowStats } from "../../tools/core/ports/flows.ts";
import type { SendStats } from "../../tools/core/ports/stats.ts";

const LABEL_WIDTH = 27;

function cut(value: number, decimals: number): string {
  return value.toFixed(decimals + 3).slice(0, -3);
}

/** The `Actual` and `Rated` lines. */
export function rateLines({ sent, bytes, exactBytes, seconds, pps, mbps }: SendStats): string {
  const time = cut(seconds, seconds < 1 ? 6 : 2);
  const bitRate = cut(mbps, mbps < 1 ? 3 : 2);
  return `Actual: ${sent} packets (${exactBytes} bytes) sent in ${time} seconds\n` +
    `Rated: ${cut(seconds && bytes / seconds, 1)} Bps, ${bitRate} Mbps, ${cut(pps, 2)} pps\n`;
}

function flowLine({ flows, seconds }: SendStats, withExpiry: boolean): string {
  if (!flows?.unique) return "";
  const total = flows.unique + flows.expired;
  const parts = withExpiry ? `${flows.unique} unique, ${flows.expired} expired, ` : "";
  return `Flows: ${total} flows, ${parts}${cut(seconds && total / seconds, 2)} fps, ` +
    `${flows.flowPackets} unique flow packets, ${flows.nonFlowPackets} unique non-flow packets\n`;
}

function flowRows(flows: FlowStats): Record<string, number> {
  return {
    "Flows total": flows.unique + flows.expired,
    "Flows unique": flows.unique,
    "Flows expired": flows.expired,
    "Flow packets": flows.flowPackets,
    "Non-flow packets": flows.nonFlowPackets,
    "Invalid flow packets": flows.invalidPackets,
  };
}

function portBlock(port: SendStats["ports"][number], withFlows: boolean): string {
  const rows = {
    "Successful packets": port.sent,
    "Failed packets": port.failed,
    "Truncated packets": 0, // A frame leaves whole or fails.
    "Retried packets (ENOBUFS)": port.retriedNoBuffers,
    "Retried packets (EAGAIN)": port.retriedWouldBlock,
    ...withFlows && port.flows?.flowPackets ? flowRows(port.flows) : {},
  };
  const lines = Object.entries(rows).map(([label, count]) =>
    `\t${`${label}:`.padEnd(LABEL_WIDTH)}${count}\n`
  );
  return `Statistics for network device: ${withoutControls(port.name)}\n${lines.join("")}`;
}

/** The closing text. It is empty if the run came to its own end with no packet tried. */
export function closingText(stats: SendStats, withExpiry: boolean): string {
  if (stats.sent + stats.failed === 0 && !stats.interrupted) return "";
  const blocks = stats.ports.map((port) => portBlock(port, stats.ports.length > 1));
  return rateLines(stats) + flowLine(stats, withExpiry) + blocks.join("");
}

/** The local time, as in `Test start:`. */
export function timeText(): string {
  const now = performance.timeOrigin + performance.now();
  const micros = String(Math.floor(now % 1000 * 1000)).padStart(6, "0");
  const date = new Date(now);
  return `${
    new Date(now - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace("T", " ")
  }.${micros}`;
}
