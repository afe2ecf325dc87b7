// Mobile IP's minimal encapsulation (RFC 2004).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { plainChecksum } from "../network/ip_checksums.ts";

const PROTOCOL = 0, FLAGS = 1, CHECKSUM = 2, DESTINATION = 4, SOURCE = 8, FULL_SIZE = 12;

export function printMobileIp(packet: Reader, out: Sink): void {
  packet.protocol = "mobile";
  packet.expect(0, FULL_SIZE);
  const hasSource = packet.i8(FLAGS) < 0;
  out.text(hasSource ? "mobile: [S] " : "mobile: [] ");
  if (packet.options.verbosity > 0) {
    if (hasSource) out.ipv4(packet, SOURCE).text(" ");
    out.text("> ").ipv4(packet, DESTINATION).text(" (oproto=").dec(packet.u8(PROTOCOL)).text(")");
  }
  if (plainChecksum(packet, 0, hasSource ? FULL_SIZE : SOURCE) !== 0) {
    out.text(" (bad checksum ").dec(packet.u16(CHECKSUM)).text(")");
  }
}
