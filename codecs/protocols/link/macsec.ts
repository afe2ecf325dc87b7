// MACsec (IEEE 802.1AE §9).

import { printUnknownPayload } from "../../text/hex_dump.ts";
import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNotedMacs } from "./ethernet_print.ts";
import { cutLinkHeader, skipLinkHeader } from "./link_header.ts";
import { frameLengthOf, printAfterTag } from "./tagged_frame.ts";

const CONTROL = 0, SHORT_LENGTH = 1, NUMBER = 2, CHANNEL = 6, CHANNEL_SIZE = 8, CHECK_SIZE = 16;
const VERSION = 0x80, HAS_CHANNEL = 0x20, ENCRYPTED = 0x08, CHANGED = 0x04, MAX_SHORT_LENGTH = 0x3f;

const FLAGS = bitNames([
  [ENCRYPTED, "E"],
  [CHANGED, "C"],
  [0x40, "S"],
  [0x10, "B"],
  [HAS_CHANNEL, "I"],
]);

function printTag(packet: Reader, out: Sink): void {
  const control = packet.u8(CONTROL), shortLength = packet.u8(SHORT_LENGTH);
  out.text("an ").dec(control & 3).text(", pn ").dec(packet.u32(NUMBER));
  out.text(", flags ").bits(FLAGS, control, "");
  if (shortLength !== 0) out.text(", sl ").dec(shortLength);
  if (control & HAS_CHANNEL) out.text(", sci ").hexBytes(packet, CHANNEL, CHANNEL_SIZE);
  out.text(", ");
}

export function printMacsec(packet: Reader, out: Sink): void {
  const { protocol } = packet.context, frameLength = frameLengthOf(packet);
  const { linkHeader } = packet.options;
  packet.protocol = "macsec";
  const size = CHANNEL +
    (packet.has(0, CHANNEL) && packet.u8(CONTROL) & HAS_CHANNEL ? CHANNEL_SIZE : 0);
  if (!packet.holds(size)) return cutLinkHeader(packet, out);
  const control = packet.u8(CONTROL), shortLength = packet.u8(SHORT_LENGTH);
  if (shortLength > MAX_SHORT_LENGTH || control & VERSION) {
    skipLinkHeader(packet, packet.captured);
    return out.invalid();
  }
  if (linkHeader) printTag(packet, out);
  if (control & (ENCRYPTED | CHANGED)) {
    if (!linkHeader) printTag(packet, printNotedMacs(packet, out).text(" 802.1AE MACsec, "));
    return printUnknownPayload(skipLinkHeader(packet, size), out);
  }
  const length = packet.wireLength - size - CHECK_SIZE;
  if (length < shortLength || !packet.has(size, CHECK_SIZE + shortLength)) {
    return cutLinkHeader(packet, out);
  }
  packet.protocol = protocol;
  // A tcpdump quirk: it takes the check value off the captured bytes even if they end before it.
  packet.end -= CHECK_SIZE;
  packet.limit(size + (shortLength || length));
  printAfterTag(packet, out, size, frameLength, true);
}
