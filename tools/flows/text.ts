// Flows as a table.

import { duration, whole } from "../core/values/figures.ts";
import type { Flow } from "./types.ts";

export function endText(address: string, port?: number): string {
  if (port === undefined) return address;
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

interface Column {
  head: string;
  text(flow: Flow): string | undefined;
  isFigure?: boolean;
}

const count = (value: number | undefined): string | undefined => value ? whole(value) : undefined;

const COLUMNS: readonly Column[] = [
  { head: "Flow", text: ({ number }) => String(number), isFigure: true },
  {
    head: "Proto",
    text: ({ protocol, icmpType }) => icmpType === undefined ? protocol : `${protocol}/${icmpType}`,
  },
  { head: "VLAN", text: ({ vlans }) => vlans?.join(".") },
  { head: "Client", text: ({ client, clientPort }) => endText(client, clientPort) },
  { head: "Server", text: ({ server, serverPort }) => endText(server, serverPort) },
  {
    head: "Start (UTC)",
    text: ({ start }) => start.slice(start.indexOf("T") + 1, -"000000Z".length),
  },
  { head: "Duration", text: (flow) => duration(flow.duration * 1e6), isFigure: true },
  { head: "Packets >", text: (flow) => whole(flow.packetsToServer), isFigure: true },
  { head: "<", text: (flow) => whole(flow.packetsToClient), isFigure: true },
  { head: "Bytes >", text: (flow) => whole(flow.bytesToServer), isFigure: true },
  { head: "<", text: (flow) => whole(flow.bytesToClient), isFigure: true },
  { head: "Ending", text: ({ ending }) => ending },
  {
    head: "RTT",
    text: ({ rttMicros }) => rttMicros === undefined ? undefined : duration(rttMicros),
    isFigure: true,
  },
  { head: "Retrans", text: ({ retransmissions }) => count(retransmissions), isFigure: true },
  { head: "Gaps", text: ({ gaps }) => count(gaps), isFigure: true },
  { head: "Conflicts", text: ({ conflicts }) => count(conflicts), isFigure: true },
  { head: "Name", text: ({ serverName }) => serverName },
];

/** A column in which no flow has anything is left out. */
export function* tableLines(flows: readonly Flow[]): Generator<string> {
  if (flows.length === 0) return;
  const columns = COLUMNS.filter(({ text }) => flows.some(text)).map((column) => {
    const widest = (width: number, flow: Flow): number =>
      Math.max(width, column.text(flow)?.length ?? 0);
    return { ...column, width: flows.reduce(widest, column.head.length) };
  });
  function line(textOf: (column: Column) => string): string {
    const cells = columns.map((column) =>
      textOf(column)[column.isFigure ? "padStart" : "padEnd"](column.width)
    );
    return `${cells.join("  ").trimEnd()}\n`;
  }
  yield line(({ head }) => head);
  for (const flow of flows) yield line(({ text }) => text(flow) ?? "-");
}
