// What Linux captures of USB and of the Bluetooth host controller interface.

import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { skipLinkHeader } from "./link_header.ts";

const USB = {
  event: 8,
  transfer: 9,
  endpoint: 10,
  device: 11,
  bus: 12,
  size: 48,
  mappedSize: 64,
  inbound: 0x80,
};
const LINK_USB = 189, SUBMIT = 0x53, INTERRUPT = 1, DIRECTION_SIZE = 4;

const TRANSFERS = names(
  { 0: "ISOCHRONOUS", [INTERRUPT]: "INTERRUPT", 2: "CONTROL", 3: "BULK" },
  "?",
);
const EVENTS = names({ [SUBMIT]: "SUBMIT", 0x43: "COMPLETE", 0x45: "ERROR" }, "?");

export function printUsb(packet: Reader, out: Sink): void {
  const plain = packet.context.selector === LINK_USB, size = plain ? USB.size : USB.mappedSize;
  packet.protocol = plain ? "usb_linux_48_byte" : "usb_linux_64_byte";
  packet.need(0, size);
  packet.endLinkHeader(size);
  if (packet.options.quiet) return void out.text("USB");
  const event = packet.u8(USB.event), transfer = packet.u8(USB.transfer);
  const endpoint = packet.u8(USB.endpoint);
  out.text(TRANSFERS.byValue.has(transfer) ? "USB " : "USB  ").name(TRANSFERS, transfer);
  out.text(" ").name(EVENTS, event);
  if (EVENTS.byValue.has(event) && TRANSFERS.byValue.has(transfer)) {
    out.text((event === SUBMIT) === (transfer === INTERRUPT) ? " from" : " to");
  }
  out.text(" ").dec(packet.u16le(USB.bus)).text(":").dec(packet.u8(USB.device));
  out.text(":").dec(endpoint & ~USB.inbound);
}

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
