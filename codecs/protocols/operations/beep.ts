// The Blocks Extensible Exchange Protocol (RFC 3080): the keyword of a frame.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** A tcpdump quirk: it does not know MSG and END. */
const KEYWORDS = ["RPY ", "ERR ", "ANS ", "NUL ", "SEQ "];

export function printBeep(packet: Reader, out: Sink): void {
  packet.protocol = "beep";
  const start = packet.has(0, 4) && packet.wireLength >= 4
    ? String.fromCharCode(...packet.bytes.subarray(packet.at, packet.at + 4))
    : "";
  out.text(" BEEP ").text(KEYWORDS.includes(start) ? start.trimEnd() : "(payload or undecoded)");
}
