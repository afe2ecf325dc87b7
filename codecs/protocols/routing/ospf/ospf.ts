import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printOspf2 } from "./v2.ts";
import { printOspf3 } from "./v3.ts";

/** Prints OSPF. As in tcpdump, the version of IP chooses the layout, whatever the packet says. */
export function printOspf(packet: Reader, out: Sink): void {
  if (packet.context.ipVersion === 6) printOspf3(packet, out);
  else printOspf2(packet, out);
}
