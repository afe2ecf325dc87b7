// What Linux captures of USB .

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const EVENT = 8, TRANSFER = 9, ENDPOINT = 10, DEVICE = 11, BUS = 12;
const HEADER_SIZE = 48, MAPPED_HEADER_SIZE = 64, INBOUND = 0x80;
const LINK_USB = 189, SUBMIT = 0x53, INTERRUPT = 1;

const TRANSFERS = names(
  { 0: "ISOCHRONOUS", [INTERRUPT]: "INTERRUPT", 2: "CONTROL", 3: "BULK" },
  "?",
);
const EVENTS = names({ [SUBMIT]: "SUBMIT", 0x43: "COMPLETE", 0x45: "ERROR" }, "?");

export function printUsb(packet: Reader, out: Sink): void {
  const plain = packet.context.selector === LINK_USB,
    size = plain ? HEADER_SIZE : MAPPED_HEADER_SIZE;
  packet.protocol = plain ? "usb_linux_48_byte" : "usb_linux_64_byte";
  packet.need(0, size);
  packet.endLinkHeader(size);
  if (packet.options.quiet) return void out.text("USB");
  const event = packet.u8(EVENT), transfer = packet.u8(TRANSFER);
  const endpoint = packet.u8(ENDPOINT);
  out.text(TRANSFERS.byValue.has(transfer) ? "USB " : "USB  ").name(TRANSFERS, transfer);
  out.text(" ").name(EVENTS, event);
  if (EVENTS.byValue.has(event) && TRANSFERS.byValue.has(transfer)) {
    out.text((event === SUBMIT) === (transfer === INTERRUPT) ? " from" : " to");
  }
  out.text(" ").dec(packet.u16le(BUS)).text(":").dec(packet.u8(DEVICE));
  out.text(":").dec(endpoint & ~INBOUND);
}
