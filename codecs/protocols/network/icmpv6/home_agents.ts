// The ICMPv6 messages of Mobile IPv6 (RFC 6275 §6.5 to §6.8).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexNumber, printLabelledAddress } from "../../common/labelled.ts";
import { ICMP_ID, ICMP_SIZE } from "../icmp_header.ts";
import { printOptions } from "./neighbors.ts";

const MOBILE_FLAGS = 6, ADDRESS_SIZE = 16;

export function printMobileId(packet: Reader, out: Sink): void {
  printHexNumber(out, ", id 0x", packet.u16(ICMP_ID), 4);
}

export function printHomeAgents(packet: Reader, out: Sink): void {
  if (packet.options.verbosity === 0) return;
  printMobileId(packet, out);
  for (let at = ICMP_SIZE; at < packet.wireLength; at += ADDRESS_SIZE) {
    printLabelledAddress(packet, out, ", ", at, ADDRESS_SIZE);
  }
}

export function printMobilePrefixes(packet: Reader, out: Sink): void {
  if (packet.options.verbosity === 0) return;
  printMobileId(packet, out);
  const flags = packet.u16(MOBILE_FLAGS) >> 14;
  out.text(["", " O", " M", " MO"][flags]);
  printOptions(packet, out, ICMP_SIZE);
}
