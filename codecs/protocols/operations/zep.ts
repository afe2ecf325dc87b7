// The ZigBee Encapsulation Protocol: IEEE 802.15.4 frames in UDP.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printTooShort } from "../common/lengths.ts";
import { SECONDS_TO_1970 } from "../application/ntp/wire.ts";
import { printNtpSeconds } from "../common/ntp_time.ts";
import { printWpan } from "../link/wpan/frame.ts";

const VERSION = 2, TYPE = 3, ACK_SEQUENCE = 4, TIME = 9, SEQUENCE = 17;
const PREAMBLE = 0x4558, ACK = 2, V1_SIZE = 16, V2_SIZE = 32, ACK_SIZE = 8;

/** Prints the channel at `at`, the device, and what the frame's last two bytes hold. */
function printRadio(packet: Reader, out: Sink, at: number, before: string): void {
  const device = packet.u16(at + 1);
  out.text(before).text("Channel ID ").dec(packet.u8(at));
  out.text(", Device ID 0x").hex(device, 4).text(", ");
  const quality = packet.u8(at + 3) ? "CRC" : `LQI ${packet.u8(at + 4)}`;
  out.text(quality).text(", ");
}

/** tcpdump quirks: the fraction has single precision, and a date before 1970 is 136 years late. */
function printTime(packet: Reader, out: Sink): void {
  const seconds = packet.u32(TIME);
  printNtpSeconds(seconds, Math.fround(packet.u32(TIME + 4)), out);
  if (seconds === 0) return;
  const date = new Date((seconds - SECONDS_TO_1970 >>> 0) * 1000);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  out.text(" (").text(local.slice(0, 19).replaceAll("-", "/").replace("T", " ")).text(")");
}

export function printZep(packet: Reader, out: Sink): void {
  packet.protocol = "zep";
  out.text("ZEP");
  if (packet.u8(0) !== PREAMBLE >> 8 || packet.u16(0) !== PREAMBLE) {
    return out.text(" [Preamble Code: ").printable(packet, 0, 2).text("]").invalid();
  }
  const version = packet.u8(VERSION);
  out.text("v").dec(version).text(" ");
  const ack = version !== 1 && packet.u8(TYPE) === ACK;
  const size = version === 1 ? V1_SIZE : ack ? ACK_SIZE : V2_SIZE;
  if (packet.wireLength < size) return printTooShort(out.text(" "), packet.wireLength, size, "len");
  if (ack) return void out.text(`ACK, seq# = ${packet.u32(ACK_SEQUENCE)}`);
  if (version === 1) printRadio(packet, out, TYPE, "");
  else {
    printRadio(packet, out, TYPE + 1, `Type ${packet.u8(TYPE)}, `);
    printTime(packet, out);
  }
  const length = packet.u8(size - 1);
  if (version !== 1) out.text(", seq# = ").dec(packet.u32(SEQUENCE)).text(", ");
  out.text("inner len = ").dec(length);
  if (length > 0) printWpan(packet.skip(size).limit(length), out.text("\n\t"), length);
}
