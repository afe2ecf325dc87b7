// Realtek's remote control protocol, and the other protocols of its EtherType.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printHexNumber } from "../common/labelled.ts";
import { printNotedMacs } from "./ethernet_print.ts";

const PROTOCOL = 0, CODE = 1, KEY = 2, REGISTER = 4, DATA = 6, COOKIE = 10;
const DOWNLINK = 4, UPLINK = 5, UPLINK_MAC = 6, CHIP = 12, VENDOR = 14;
const REMOTE_CONTROL = 1, REPLY = 0x80, HELLO = 0, GET = 1, SET = 2;

const PROTOCOLS = names(
  { 2: "REP", 3: "RLDP", 4: "Realtek 8-byte DSA tag", 0x23: "RLDP" },
  "Realtek unknown type 0x%02x",
);
const CHIPS: Record<number, string> = { 0x9: "RTL8306", 0xa: "RTL8366RB" };
const CODES = names({ [HELLO]: "hello", [GET]: "get", [SET]: "set" }, "unknown opcode (0x%02x)");

function printRemoteControl(packet: Reader, out: Sink): void {
  packet.protocol = "rrcp";
  const code = packet.u8(CODE) & ~REPLY, isReply = packet.u8(CODE) & REPLY;
  const access = code === GET || code === SET;
  out.text(isReply ? "RRCP reply: " : "RRCP query: ").name(CODES, code);
  if (access) {
    const data = packet.u32le(DATA);
    out.text(" addr=0x").hex(packet.u16le(REGISTER), 4).text(", data=0x").hex(data, 8);
  }
  printHexNumber(out, ", auth=0x", packet.u16(KEY), 4);
  if (code === HELLO && isReply) {
    const vendor = packet.u32(VENDOR);
    out.text(" downlink_port=").dec(packet.u8(DOWNLINK));
    out.text(", uplink_port=").dec(packet.u8(UPLINK));
    out.text(", uplink_mac=").mac(packet, UPLINK_MAC).text(", vendor_id=").hex(vendor, 8);
    out.text(" ,chip_id=").hex(packet.u16(CHIP), 4).text(" ");
  } else if (access) {
    printHexNumber(out, ", cookie=0x", packet.u32(COOKIE + 4), 8).hex(packet.u32(COOKIE), 8).text(
      " ",
    );
  }
}

export function printRealtek(packet: Reader, out: Sink): void {
  packet.protocol = "rtl";
  if (packet.context.srcMacAt >= 0) printNotedMacs(packet, out).text(", ");
  const protocol = packet.u8(PROTOCOL);
  if (protocol === REMOTE_CONTROL) printRemoteControl(packet, out);
  else if (protocol >> 4 in CHIPS) {
    out.text("Realtek ").text(CHIPS[protocol >> 4]).text(" 4-byte DSA tag");
  } else out.name(PROTOCOLS, protocol);
}
