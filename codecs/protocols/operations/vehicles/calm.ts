// CALM FAST (ISO 29281).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printFields } from "../../common/fields.ts";
import { printRest, printShortfall, printSource } from "./parts.ts";

const SOURCE = 0, DESTINATION = 1, HEADER_SIZE = 2;

export function printCalm(packet: Reader, out: Sink): void {
  packet.protocol = "calm_fast";
  printSource(packet, out.text("CALM FAST"));
  if (packet.wireLength < HEADER_SIZE) {
    printShortfall(packet, out, "length", HEADER_SIZE);
    return void packet.need(0, packet.wireLength);
  }
  printFields(packet, out, [["SrcNwref:", "u8", SOURCE]]).text("; ");
  printFields(packet, out, [["DstNwref:", "u8", DESTINATION]]).text("; ");
  printRest(packet.skip(HEADER_SIZE), out);
}
