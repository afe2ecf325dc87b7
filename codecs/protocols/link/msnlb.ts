// The heartbeats of Microsoft's Network Load Balancing.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printLabelledAddress, printNumber } from "../common/labelled.ts";

const PRIORITY = 8, CLUSTER = 12, HOST = 16, ADDRESS_SIZE = 4;

export function printLoadBalancing(packet: Reader, out: Sink): void {
  packet.protocol = "msnlb";
  out.text("MS NLB heartbeat");
  printNumber(out, ", host priority: ", packet.u32le(PRIORITY));
  printLabelledAddress(packet, out, ", cluster IP: ", CLUSTER, ADDRESS_SIZE);
  printLabelledAddress(packet, out, ", host IP: ", HOST, ADDRESS_SIZE);
}
