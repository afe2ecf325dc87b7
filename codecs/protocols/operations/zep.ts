// The ZigBee Encapsulation Protocol: IEEE 802.15.4 frames in UDP.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNtpSeconds } from "../common/ntp_time.ts";
import { printWpan } from "../link/wpan/frame.ts";
import { type Field, type Format, printFields } from "./fields.ts";

const PREAMBLE = 0x4558,
  VERSION = 2,
  TYPE = 3,
  SEQUENCE = 17,
  ACK = 2,
  V1_SIZE = 16,
  V2_SIZE = 32,
  ACK_SIZE = 8;
const SECONDS_TO_1970 = 2_208_988_800;

const CHANNEL_AND_DEVICE: Exclude<Format, number> = (packet, out, at) =>
  out.dec(packet.u8(at)).text(", Device ID 0x").hex(packet.u16(at + 1), 4);
const TYPE_AND_RADIO: Format = (packet, out, at) =>
  CHANNEL_AND_DEVICE(packet, out.dec(packet.u8(at)).text(", Channel ID "), at + 1);
const QUALITY: Format = (packet, out, at) =>
  packet.u8(at) ? out.text("CRC") : out.text("LQI ").dec(packet.u8(at + 1));
const TIME: Format = (packet, out, at) => {
  const seconds = packet.u32(at);
  printNtpSeconds(seconds, packet.u32(at + 4), out);
  if (seconds === 0) return;
  // As tcpdump does, this gives the local time.
  const date = new Date((seconds - SECONDS_TO_1970) * 1000);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString();
  out.text(" (").text(local.slice(0, 19).replaceAll("-", "/").replace("T", " ")).text(")");
};
const withComma = (
  [label, at, format]: Field,
): Field => [label, at, (packet, out) => printFields(packet, out, [["", at, format]]).text(", ")];

const V1 = ([["Channel ID ", 3, CHANNEL_AND_DEVICE], ["", 6, QUALITY]] satisfies Field[]).map(
  withComma,
);
const V2: Field[] = [withComma(["Type ", TYPE, TYPE_AND_RADIO]), withComma(["", 7, QUALITY]), [
  "",
  9,
  TIME,
]];

export function printZep(packet: Reader, out: Sink): void {
  packet.protocol = "zep";
  out.text("ZEP");
  if (packet.u16(0) !== PREAMBLE) {
    return out.text(" [Preamble Code: ").printable(packet, 0, 2).text("]").invalid();
  }
  const version = packet.u8(VERSION);
  out.text("v").dec(version).text(" ");
  const ack = version !== 1 && packet.u8(TYPE) === ACK,
    size = version === 1 ? V1_SIZE : ack ? ACK_SIZE : V2_SIZE;
  if (packet.wireLength < size) {
    return out.text("[length ").dec(packet.wireLength).text(" < ").dec(size).text("]").invalid();
  }
  if (ack) return void printFields(packet, out, [["ACK, seq# = ", 4, 4]]);
  printFields(packet, out, version === 1 ? V1 : V2);
  const length = packet.u8(size - 1);
  if (version !== 1) out.text(", seq# = ").dec(packet.u32(SEQUENCE)).text(", ");
  out.text("inner len = ").dec(length);
  if (length > 0) printWpan(packet.skip(size).limit(length), out.text("\n\t"), length);
}
