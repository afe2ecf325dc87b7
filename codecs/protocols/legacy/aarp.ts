// AppleTalk's address resolution protocol (Inside AppleTalk, second edition, chapter 3).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import {
  ARP_HARDWARE,
  ARP_HARDWARE_SIZE,
  ARP_OPERATION,
  ARP_PROTOCOL,
  ARP_PROTOCOL_SIZE,
  ARP_REPLY,
  ARP_REQUEST,
} from "../network/arp.ts";
import { ETHER_APPLETALK } from "../numbers.ts";
import { printNode } from "./appletalk.ts";

const SENDER_MAC = 8, SENDER = 15, TARGET = 25, SIZE = 28;
const PROBE = 3, ETHERNET = 1, MAC_SIZE = 6, ADDRESS_SIZE = 4;

function printAddress(packet: Reader, out: Sink, offset: number): Sink {
  return printNode(out, packet.u16(offset), packet.u8(offset + 2));
}

export function printAarp(packet: Reader, out: Sink): void {
  packet.protocol = "aarp";
  out.text("aarp ");
  packet.expect(0, SIZE);
  const hardware = packet.u16(ARP_HARDWARE), protocol = packet.u16(ARP_PROTOCOL);
  const hardwareSize = packet.u8(ARP_HARDWARE_SIZE), addressSize = packet.u8(ARP_PROTOCOL_SIZE);
  const operation = packet.u16(ARP_OPERATION);
  const usual = hardware === ETHERNET && protocol === ETHER_APPLETALK &&
    hardwareSize === MAC_SIZE && addressSize === ADDRESS_SIZE;
  if (usual && (operation === ARP_REQUEST || operation === PROBE)) {
    printAddress(packet, out.text(operation === PROBE ? "probe " : "who-has "), TARGET);
    printAddress(packet, out.text(" tell "), SENDER);
  } else if (usual && operation === ARP_REPLY) {
    printAddress(packet, out.text("reply "), SENDER).text(" is-at ").mac(packet, SENDER_MAC);
  } else {
    out.text("len ").dec(packet.wireLength).text(" op ").dec(operation).text(" htype ").dec(
      hardware,
    );
    out.text(protocol ? " ptype 0x" : " ptype ").hex(protocol);
    out.text(" halen ").dec(hardwareSize).text(" palen ").dec(addressSize);
  }
}
