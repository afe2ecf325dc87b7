// The heartbeats of Microsoft's Network Load Balancing.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const PRIORITY = 8, CLUSTER = 12, HOST = 16, ADDRESS_SIZE = 4;

export function printLoadBalancing(packet: Reader, out: Sink): void {
  packet.protocol = "msnlb";
  out.text("MS NLB heartbeat");
  const priority = packet.u32le(PRIORITY);
  out.text(", host priority: ").dec(priority);
  const cluster = packet.need(CLUSTER, ADDRESS_SIZE);
  out.text(", cluster IP: ").ipv4At(packet.bytes, cluster);
  const host = packet.need(HOST, ADDRESS_SIZE);
  out.text(", host IP: ").ipv4At(packet.bytes, host);
}
