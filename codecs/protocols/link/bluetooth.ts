// What Linux captures of the Bluetooth host controller interface.

import { printUnknownPayload } from "../../text/hex_dump.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { skipLinkHeader } from "./link_header.ts";

const DIRECTION_SIZE = 4;

export function printBluetooth(packet: Reader, out: Sink): void {
  packet.protocol = "bluetooth";
  out.text("bluetooth");
  const inbound = packet.u32(0) & 1;
  skipLinkHeader(packet, DIRECTION_SIZE);
  if (packet.options.linkHeader) {
    out.text(", hci length ").dec(packet.wireLength);
    out.text(inbound ? ", direction in" : ", direction out");
  }
  printUnknownPayload(packet, out);
}
