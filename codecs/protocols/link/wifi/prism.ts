// The Prism and AVS headers, which older drivers put before an 802.11 frame. Neither is printed.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { cutLinkHeader } from "../link_header.ts";
import { printWifiFrame } from "./frame.ts";

const PRISM_SIZE = 144, AVS_LENGTH = 4, AVS_MIN_SIZE = 8, AVS_V1 = 0x80211001, AVS_V2 = 0x80211002;

export function printAvs(packet: Reader, out: Sink): void {
  packet.protocol = "802.11_radio_avs";
  const size = packet.has(0, AVS_MIN_SIZE) ? packet.u32(AVS_LENGTH) : 0;
  if (size < AVS_MIN_SIZE || !packet.has(0, size)) return cutLinkHeader(packet, out);
  packet.endLinkHeader(size);
  printWifiFrame(packet.skip(size), out);
}

export function printPrism(packet: Reader, out: Sink): void {
  packet.protocol = "prism";
  if (packet.has(0, 4) && [AVS_V1, AVS_V2].includes(packet.u32(0))) return printAvs(packet, out);
  if (!packet.has(0, PRISM_SIZE)) return cutLinkHeader(packet, out);
  packet.endLinkHeader(PRISM_SIZE);
  printWifiFrame(packet.skip(PRISM_SIZE), out);
}
