// The Border Gateway Protocol (RFC 4271): finding the messages in a segment.

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import { type Reader, TRUNCATED } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printFamily } from "./families.ts";
import { printNotification } from "./notification.ts";
import { printOpen } from "./open.ts";
import { printUpdate } from "./update.ts";

const MARKER_SIZE = 16, LENGTH = 16, TYPE = 18, HEADER_SIZE = 19;
const OPEN = 1, UPDATE = 2, NOTIFICATION = 3, KEEPALIVE = 4, ROUTE_REFRESH = 5;

const MESSAGES = names({
  [OPEN]: "Open",
  [UPDATE]: "Update",
  [NOTIFICATION]: "Notification",
  [KEEPALIVE]: "Keepalive",
  [ROUTE_REFRESH]: "Route Refresh",
});

/** Prints `: BGP`, and with `-v` each message that starts in the segment. */
export function printBgp(packet: Reader, out: Sink): void {
  packet.protocol = "bgp";
  out.text(": BGP");
  if (packet.options.verbosity === 0) return;
  for (let gap; (gap = findMarker(packet)) >= 0;) {
    const type = packet.skip(gap).u8(TYPE), length = packet.u16(LENGTH);
    if (gap > 0) out.text(" [|bgp]");
    if (length < HEADER_SIZE) {
      return out.text("\nmessage length ").dec(length).text(" < ").dec(HEADER_SIZE).invalid();
    }
    if (!packet.has(0, length)) {
      return void out.text("\n[|BGP ").name(MESSAGES, type, "Unknown Message Type").text("]");
    }
    out.text("\n\t").name(MESSAGES, type).text(" Message (").dec(type).text("), length: ");
    out.dec(length);
    try {
      printMessage(packet.from(0, length), out, type);
    } catch (thrown) {
      // The message was captured whole, so it is malformed, and the next one may be sound.
      if (thrown !== TRUNCATED) throw thrown;
      out.cut(packet);
    }
    packet.skip(length);
  }
}

/** The offset of the next sixteen bytes of ones, or -1. A segment may start inside a message. */
function findMarker(packet: Reader): number {
  for (let at = 0, ones = 0; at < packet.captured; at++) {
    ones = packet.u8(at) === 0xff ? ones + 1 : 0;
    if (ones === MARKER_SIZE) return at + 1 - MARKER_SIZE;
  }
  return -1;
}

function printMessage(message: Reader, out: Sink, type: number): void {
  const body = message.from(HEADER_SIZE);
  switch (type) {
    case OPEN:
      return printOpen(body, out);
    case UPDATE:
      return printUpdate(body, out);
    case NOTIFICATION:
      return printNotification(body, out);
    case KEEPALIVE:
      return;
    case ROUTE_REFRESH:
      body.need(0, 4);
      if (body.wireLength < 4) return;
      printFamily(out, "\n\t  ", body.u16(0), body.u8(3));
      if (message.options.verbosity < 2) return;
      break;
    default:
      out.text("\n\t  no Message ").dec(type).text(" decoder");
  }
  printHex(message, out, "\n\t  ", 0, message.wireLength);
}
