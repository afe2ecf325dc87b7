// OpenFlow: the header that all versions share.

import { listed } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { stop } from "../../common/faults.ts";
import { printFields } from "../../common/fields.ts";
import { type Messages, printPart, UNDECODED } from "./parts.ts";
import { MESSAGES_10 } from "./v10.ts";
import { MESSAGES_13 } from "./v13.ts";

const VERSION = 0, TYPE = 1, LENGTH = 2, XID = 4, HEADER_SIZE = 8;

const VERSIONS = listed(["1.0", "1.1", "1.2", "1.3", "1.4", "1.5"], "unknown (0x%02x)", 1);
const MESSAGES: Record<number, Messages> = { 1: MESSAGES_10, 4: MESSAGES_13 };

/** Prints a message and moves past it. Says whether another can follow. */
function printMessage(packet: Reader, out: Sink): boolean {
  const endsBefore = (size: number) =>
    packet.wireLength < size && out.text(" (end of TCP payload)");
  const version = packet.u8(VERSION);
  out.text("\n\tversion ").name(VERSIONS, version);
  if (endsBefore(LENGTH)) return false;
  const type = packet.u8(TYPE), message = MESSAGES[version]?.[type];
  if (message) out.text(", type ").text(message[0]);
  else out.text(", type unknown (0x").hex(type, 2).text(")");
  if (endsBefore(XID)) return false;
  const length = packet.u16(LENGTH);
  out.text(", length ").dec(length).text(length < HEADER_SIZE ? " (too short!)" : "");
  if (endsBefore(HEADER_SIZE)) return false;
  printFields(packet, out, [[", xid ", "x32", XID]]);
  if (length < HEADER_SIZE) return stop(out.invalid());
  const body = packet.from(HEADER_SIZE, length - HEADER_SIZE);
  // A body of a wrong size is marked even without -v.
  const decoded = message &&
    (packet.options.verbosity > 0 || message[1].allows?.(body.wireLength) === false);
  printPart(decoded ? message[1] : UNDECODED, body, out);
  return packet.skip(length).wireLength > 0;
}

export function printOpenflow(packet: Reader, out: Sink): void {
  packet.protocol = "openflow";
  out.text(": OpenFlow");
  while (printMessage(packet, out));
  if (packet.wireLength > 0) packet.need(0, packet.wireLength);
}
