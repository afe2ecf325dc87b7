// The Blocks Extensible Exchange Protocol (RFC 3080): the keyword of a frame.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** A tcpdump quirk: it looks for a zero byte after MSG and END, and so misses real ones. */
const KEYWORDS = ["MSG\0", "END\0", "RPY ", "ERR ", "ANS ", "NUL ", "SEQ "];

export function printBeep(packet: Reader, out: Sink): void {
  packet.protocol = "beep";
  const start = packet.has(0, 4) && packet.wireLength >= 4
    ? String.fromCharCode(...packet.bytes.subarray(packet.at, packet.at + 4))
    : "";
  out.text(" BEEP ").text(KEYWORDS.includes(start) ? start.slice(0, 3) : "(payload or undecoded)");
}
