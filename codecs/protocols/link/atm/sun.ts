// Sun's pseudo-header for ATM, with LAN emulation and Q.2931 signalling.

import { protocolNamed } from "../../../text/dispatch.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ETHERNET_SIZE } from "../ethernet.ts";
import { printWrapped, skipLinkHeader } from "../link_header.ts";
import { printOamCell } from "./oam.ts";

const FLAGS = 0, PATH = 1, CHANNEL = 2, SUN_SIZE = 4, SENT = 0x80, EMULATED_LAN = 1;
const SIGNALLING_CHANNEL = 5, MANAGEMENT_CHANNEL = 16, Q2931 = 9, LAN_CONTROL = 0xff00;

const OAM_CHANNELS = [3, 4];

const CHANNELS = names({ 1: "meta: ", 2: "broadcast sig: " });
const MESSAGES = names({
  0x02: "Call_proceeding",
  0x05: "Setup",
  0x07: "Connect",
  0x0f: "Connect_ack",
  0x46: "Restart",
  0x4d: "Release",
  0x4e: "Restart_ack",
  0x5a: "Release_complete",
  0x75: "Status_enquiry",
  0x7d: "Status",
  0x80: "Add_party",
  0x81: "Add_party_ack",
  0x82: "Add_party_reject",
  0x83: "Drop_party",
  0x84: "Drop_party_ack",
}, "msgtype#%u");
const LAN_OPERATIONS = names([
  ...["configure", "join", "", "register", "unregister", "ARP", "flush"].flatMap((name, i) =>
    name ? [[i + 1, `${name} request`], [0x101 + i, `${name} response`]] as const : []
  ),
  [3, "ready query"],
  [0x103, "ready indication"],
  [8, "NARP request"],
  [9, "topology request"],
], "opcode-#%u");
const SNMP = protocolNamed("snmp"), LLC = protocolNamed("llc");
const ETHERNET = protocolNamed("ethernet");

function printSignalling(packet: Reader, out: Sink): void {
  if (packet.u8(0) !== Q2931) return void out.text("SSCOP, proto ").dec(packet.u8(0)).text(" ");
  out.text("Q.2931");
  const message = packet.u8(5);
  out.text(":").name(MESSAGES, message).text(" CALL_REF:0x").hex(packet.u24(2), 6);
}

function printEmulatedLan(packet: Reader, out: Sink): void {
  packet.protocol = "lane";
  const client = packet.u16(0);
  if (client !== LAN_CONTROL) {
    if (packet.skip(2).has(0, ETHERNET_SIZE)) out.text("lecid:").hex(client).text(" ");
    return printWrapped(ETHERNET, packet, out, false);
  }
  const operation = packet.u16(4);
  out.text("lec: proto ").hex(packet.u8(2)).text(" vers ").hex(packet.u8(3));
  out.text(" ").name(LAN_OPERATIONS, operation);
}

export function printSunAtm(packet: Reader, out: Sink): void {
  const { linkHeader } = packet.options;
  packet.protocol = "sunatm";
  const flags = packet.u8(FLAGS);
  if (linkHeader) out.text(flags & SENT ? "Tx: " : "Rx: ");
  const channel = packet.u16(CHANNEL), path = packet.u8(PATH);
  if (linkHeader) out.text("VPI:").dec(path).text(" VCI:").dec(channel).text(" ");
  skipLinkHeader(packet, SUN_SIZE).protocol = "atm";
  if (path === 0 && channel === SIGNALLING_CHANNEL) printSignalling(packet, out);
  else if (path === 0 && channel === MANAGEMENT_CHANNEL) SNMP.print(packet, out.text("ilmi: "));
  else if (path === 0 && OAM_CHANNELS.includes(channel)) printOamCell(packet, out, 1);
  else if (path === 0 && CHANNELS.byValue.has(channel)) out.name(CHANNELS, channel);
  else if ((flags & 15) === EMULATED_LAN) printEmulatedLan(packet, out);
  else printWrapped(LLC, packet, out, false);
}
