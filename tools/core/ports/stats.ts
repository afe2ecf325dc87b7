import type { PortStats } from "./port.ts";
import { type FlowStats, sumFlows } from "./flows.ts";

/** What was sent. */
export interface SendStats {
  /** The version of this format. */
  version: 1;
  /** Packets that left. */
  sent: number;
  /** Packets that a port refused for good, or took and then dropped. */
  failed: number;
  /** Bytes that left. */
  bytes: number;
  /** The same in decimal digits, exact beyond 2⁵³ too. */
  exactBytes: string;
  /** From the first packet to the end. */
  seconds: number;
  /** Packets a second. */
  pps: number;
  /** Millions of bits a second. */
  mbps: number;
  /** Whether the signal stopped it. */
  interrupted: boolean;
  /** Unless they went uncounted. */
  flows?: FlowStats;
  /** Each port's share. */
  ports: (PortStats & { flows?: FlowStats })[];
}

/** The totals and rates for what the ports sent. */
export function sendStats(
  ports: SendStats["ports"],
  bytes: bigint,
  seconds: number,
  interrupted: boolean,
): SendStats {
  const sent = ports.reduce((sum, port) => sum + port.sent, 0);
  return {
    version: 1,
    sent,
    failed: ports.reduce((sum, port) => sum + port.failed, 0),
    bytes: Number(bytes),
    exactBytes: String(bytes),
    seconds,
    pps: seconds > 0 ? sent / seconds : 0,
    mbps: seconds > 0 ? Number(bytes) * 8 / 1e6 / seconds : 0,
    interrupted,
    flows: ports[0]?.flows && sumFlows(ports.map((port) => port.flows!)),
    ports,
  };
}
