// Syslog over UDP (RFC 3164 §4.1).

import { printHex } from "../../text/hex_dump.ts";
import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const OPEN = 0x3c, CLOSE = 0x3e, ZERO = 0x30, MAX_DIGITS = 3;

// deno-fmt-ignore
const FACILITIES = listed([
  "kernel", "user", "mail", "daemon", "auth", "syslog", "lpr", "news", "uucp", "cron", "authpriv",
  "ftp", "ntp", "security", "console", "cron", "local0", "local1", "local2", "local3", "local4",
  "local5", "local6", "local7",
], "unknown (%u)");
// deno-fmt-ignore
const SEVERITIES = [
  "emergency", "alert", "critical", "error", "warning", "notice", "info", "debug",
];

export function printSyslog(packet: Reader, out: Sink): void {
  packet.protocol = "syslog";
  const { wireLength, options: { verbosity } } = packet;
  if (packet.u8(0) !== OPEN) return out.invalid();
  let at = 1, priority = 0;
  while (at <= MAX_DIGITS && packet.u8(at) - ZERO >>> 0 < 10) {
    priority = priority * 10 + packet.u8(at++) - ZERO;
  }
  if (packet.u8(at++) !== CLOSE) return out.invalid();
  const facility = priority >> 3, severity = priority & 7;
  if (verbosity === 0) {
    out.text("SYSLOG ").name(FACILITIES, facility).text(".").text(SEVERITIES[severity]);
    return void out.text(", length: ").dec(wireLength);
  }
  out.text("SYSLOG, length: ").dec(wireLength);
  out.text("\n\tFacility ").named(FACILITIES, facility);
  out.text(", Severity ").text(SEVERITIES[severity]).text(" (").dec(severity);
  out.text(")\n\tMsg: ").printable(packet, at, wireLength - at);
  if (verbosity > 1) printHex(packet, out, "\n\t", 0, wireLength);
}
