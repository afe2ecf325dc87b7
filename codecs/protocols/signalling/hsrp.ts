// Cisco's Hot Standby Router Protocol (RFC 2281).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printDuration } from "../common/durations.ts";
import { printNumber } from "../common/labelled.ts";

const VERSION = 0, OPCODE = 1, STATE = 2, HELLO_TIME = 3, HOLD_TIME = 4, PRIORITY = 5, GROUP = 6;
const RESERVED = 7, PASSWORD = 8, PASSWORD_SIZE = 8, ADDRESS = 16;
const OPCODES = names({ 0: "hello", 1: "coup", 2: "resign" }, "unknown (%u)");
const STATES = names(
  { 0: "initial", 1: "learn", 2: "listen", 4: "speak", 8: "standby", 16: "active" },
  "Unknown (%u)",
);

export function printHsrp(packet: Reader, out: Sink): void {
  packet.protocol = "hsrp";
  const version = packet.u8(VERSION);
  out.text("HSRPv").dec(version);
  if (version !== 0) return;
  out.text("-").name(OPCODES, packet.u8(OPCODE)).text(" ").dec(packet.wireLength).text(": ");
  const state = packet.u8(STATE);
  out.text("state=").name(STATES, state).text(" ");
  printNumber(out, "group=", packet.u8(GROUP)).text(" ");
  if (packet.u8(RESERVED) !== 0) out.text("[reserved=").dec(packet.u8(RESERVED)).text("!] ");
  packet.need(ADDRESS, 4);
  out.text("addr=").ipv4(packet, ADDRESS);
  if (packet.options.verbosity === 0) return;
  printDuration(packet.u8(HELLO_TIME), out.text(" hellotime="));
  printDuration(packet.u8(HOLD_TIME), out.text(" holdtime="));
  out.text(" priority=").dec(packet.u8(PRIORITY));
  out.text(' auth="').printableToZero(packet, PASSWORD, PASSWORD_SIZE).text('"');
}
