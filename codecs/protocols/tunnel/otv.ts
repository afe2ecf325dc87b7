// Overlay Transport Virtualization (draft-hasmit-otv).

import { protocolNamed } from "../../text/dispatch.ts";
import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";
import { printTooShort } from "../common/lengths.ts";

const OVERLAY = 1, INSTANCE = 4, HEADER_SIZE = 8;
const FLAG_NAMES = bitNames({ 0x08: "I" }, ".");
const ETHERNET = protocolNamed("ethernet");

export function printOtv(packet: Reader, out: Sink): void {
  packet.protocol = "otv";
  out.text("OTV, ");
  if (packet.wireLength < HEADER_SIZE) {
    printTooShort(out, packet.wireLength, HEADER_SIZE);
    return void packet.need(0, packet.wireLength);
  }
  const flags = packet.u8(0);
  out.text("flags [").bits(FLAG_NAMES, flags).text("] (0x").hex(flags, 2).text("), ");
  printNumber(out, "overlay ", packet.u24(OVERLAY)).text(", ");
  printNumber(out, "instance ", packet.u24(INSTANCE)).text("\n");
  packet.need(0, HEADER_SIZE);
  ETHERNET.print(packet.skip(HEADER_SIZE), out);
}
