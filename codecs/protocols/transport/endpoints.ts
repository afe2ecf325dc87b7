import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printIpDestination, printIpSource } from "../network/ip_endpoints.ts";
import { DST_PORT, SRC_PORT } from "./ports.ts";

/** Prints `a.p > b.q` for a header that starts with its ports, which never print as names. */
export function printNumericEndpoints(packet: Reader, out: Sink): Sink {
  printIpSource(packet, out).text(".").dec(packet.u16(SRC_PORT)).text(" > ");
  return printIpDestination(packet, out).text(".").dec(packet.u16(DST_PORT));
}
