// NTP (RFC 5905), and its control messages (RFC 9327).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printNtpSeconds, printNtpTime } from "../../common/ntp_time.ts";
import * as wire from "./wire.ts";

const { STRATUM, POLL, PRECISION, ROOT_DELAY, DISPERSION, REFERENCE_ID, REFERENCE, ORIGIN } = wire;
const { RECEIVE, TRANSMIT, HEADER_SIZE, KEY_ID_SIZE, MD5_SIZE, SHA1_SIZE, MODE_MASK } = wire;
const { CONTROL_MODE, CONTROL_FLAGS, CONTROL_SEQUENCE, CONTROL_COUNT, CONTROL_SIZE } = wire;
const RESPONSE = 0x80, ERROR = 0x40, MORE = 0x20, OPERATION = 0x1f;
const LEAP = 0xc0, INFO_QUERY = 62, INFO_REPLY = 63;

// deno-fmt-ignore
const MODES = [
  "unspecified", "symmetric active", "symmetric passive", "Client", "Server", "Broadcast",
  "Control Message", "Reserved",
];
const LEAPS = ["", "+1s", "-1s", "clock unsynchronized"];
const CONTROL_FIELDS = ["\tSequence=", ", Status=", ", Assoc.=", ", Offset=", ", Count="];
const TIMESTAMPS = [
  "\n\t  Reference Timestamp:  ",
  "\n\t  Originator Timestamp: ",
  "\n\t  Receive Timestamp:    ",
  "\n\t  Transmit Timestamp:   ",
];

function stratumName(stratum: number): string {
  if (stratum < 2) return stratum === 0 ? "unspecified" : "primary reference";
  return stratum < 16 ? "secondary reference" : "reserved";
}

function printTooShortMessage(packet: Reader, out: Sink): void {
  out.invalid();
  if (!packet.has(0, packet.wireLength)) out.cut(packet);
}

/** Prints `label` and a number with 16 bits of fraction. */
function printShort(packet: Reader, out: Sink, label: string, at: number): void {
  const micros = Math.floor(packet.u16(at + 2) / 2 ** 16 * 1e6);
  out.text(label).dec(packet.u16(at)).text(".").padded(micros, 6);
}

/** Prints how far the timestamp at `at` is from the origin's. */
function printSinceOrigin(packet: Reader, out: Sink, at: number): void {
  if (packet.u32(ORIGIN) === 0 && packet.u32(ORIGIN + 4) === 0) {
    return void printNtpTime(packet, out, at);
  }
  let seconds = packet.u32(at) - packet.u32(ORIGIN);
  let fraction = packet.u32(at + 4) - packet.u32(ORIGIN + 4);
  const later = (seconds || fraction) > 0;
  if (!later) seconds = -seconds, fraction = -fraction;
  if (fraction < 0) seconds--, fraction += 2 ** 32;
  printNtpSeconds(seconds + 0, Math.abs(fraction), out.text(later ? "+" : "-"));
}

function printTrailer(packet: Reader, out: Sink): void {
  const size = packet.wireLength - HEADER_SIZE, digest = size - KEY_ID_SIZE;
  if (digest === 0 || digest === MD5_SIZE || digest === SHA1_SIZE) {
    const key = packet.u32(HEADER_SIZE);
    out.text("\n\tKey id: ").dec(key);
    if (digest === 0) return;
    if (!packet.has(HEADER_SIZE, size)) return out.cut(packet);
    out.text("\n\tAuthentication: ").hexBytes(packet, HEADER_SIZE + KEY_ID_SIZE, digest);
  } else if (size > 0) {
    out.text("\n\t(").dec(size).text(" more bytes after the header)");
  }
}

function printTimeMessage(packet: Reader, out: Sink): void {
  if (packet.wireLength < HEADER_SIZE) return printTooShortMessage(packet, out);
  const stratum = packet.u8(STRATUM);
  out.text(", Stratum ").dec(stratum).text(" (").text(stratumName(stratum)).text(")");
  const poll = packet.i8(POLL);
  out.text(", poll ").dec(poll);
  if (Math.abs(poll) < 32) out.text(poll < 0 ? " (1/" : " (").dec(2 ** Math.abs(poll)).text("s)");
  const precision = packet.i8(PRECISION);
  out.text(", precision ").dec(precision);
  if (!packet.has(ROOT_DELAY, 4)) return out.cut(packet);
  printShort(packet, out, "\n\tRoot Delay: ", ROOT_DELAY);
  if (!packet.has(DISPERSION, 4)) return out.cut(packet);
  printShort(packet, out, ", Root dispersion: ", DISPERSION);
  if (!packet.has(REFERENCE_ID, 4)) return out.cut(packet);
  out.text(", Reference-ID: ");
  if (stratum === 0) out.text("(unspec)");
  else if (stratum === 1) out.printable(packet, REFERENCE_ID, 4);
  else if (stratum === INFO_QUERY || stratum === INFO_REPLY) {
    out.ipv4(packet, REFERENCE_ID).text(stratum === INFO_QUERY ? " INFO_QUERY" : " INFO_REPLY");
    return;
  } else out.text("0x").hex(packet.u32(REFERENCE_ID), 8);
  for (let i = 0; i < TIMESTAMPS.length; i++) {
    if (!packet.has(REFERENCE + 8 * i, 8)) return out.cut(packet);
    printNtpTime(packet, out.text(TIMESTAMPS[i]), REFERENCE + 8 * i);
  }
  printSinceOrigin(packet, out.text("\n\t    Originator - Receive Timestamp:  "), RECEIVE);
  printSinceOrigin(packet, out.text("\n\t    Originator - Transmit Timestamp: "), TRANSMIT);
  printTrailer(packet, out);
}

function printControlMessage(packet: Reader, out: Sink): void {
  if (packet.wireLength < CONTROL_SIZE) return printTooShortMessage(packet, out);
  const flags = packet.u8(CONTROL_FLAGS);
  out.text(flags & RESPONSE ? ", Response" : ", Request").text(flags & ERROR ? ", Error" : ", OK");
  out.text(flags & MORE ? ", More" : ", Last").text(", OpCode=").dec(flags & OPERATION).text("\n");
  for (let i = 0; i < CONTROL_FIELDS.length; i++) {
    const value = packet.u16(CONTROL_SEQUENCE + 2 * i), label = CONTROL_FIELDS[i];
    if (label === ", Status=" && value !== 0) out.text(label).text("0x").hex(value);
    else out.text(label).dec(value);
  }
  const count = packet.u16(CONTROL_COUNT);
  if (CONTROL_SIZE + count > packet.wireLength) return printTooShortMessage(packet, out);
  if (!packet.has(CONTROL_SIZE, count)) return out.cut(packet);
  if (count > 0) out.text("\n\tTO-BE-DONE: data not interpreted");
}

export function printNtp(packet: Reader, out: Sink): void {
  packet.protocol = "ntp";
  const first = packet.u8(0), mode = first & MODE_MASK;
  out.text("NTPv").dec(first >> 3 & 7).text(", ").text(MODES[mode]);
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return;
  out.text("\n\tLeap indicator: ").text(LEAPS[first >> 6]).text(" (").dec(first & LEAP).text(")");
  if (mode < CONTROL_MODE) printTimeMessage(packet, out);
  else if (mode === CONTROL_MODE) printControlMessage(packet, out);
}
