// VXLAN (RFC 7348 §5).

import { protocolNamed } from "../../text/dispatch.ts";
import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const FLAGS = 0, VNI = 4, HEADER_SIZE = 8;
const FLAG_NAMES = bitNames({ 0x08: "I" }, "invalid");
const ETHERNET = protocolNamed("ethernet");

export function printVxlan(packet: Reader, out: Sink): void {
  packet.protocol = "vxlan";
  out.text("VXLAN");
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  const flags = packet.u8(FLAGS);
  out.text(", flags [").bits(FLAG_NAMES, flags).text("] (0x").hex(flags, 2).text("), ");
  printNumber(out, "vni ", packet.u24(VNI)).text("\n");
  packet.need(0, HEADER_SIZE);
  ETHERNET.print(packet.skip(HEADER_SIZE), out);
}
