// What may follow the quote in an ICMP error (RFC 4884), such as MPLS labels (RFC 4950).

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printLabelFields } from "../link/mpls.ts";
import { plainChecksum } from "./ip_payload.ts";

const QUOTE_WORDS = 5, VERSION = 2, CHECKSUM = 2, HEADER_SIZE = 4;
const OBJECT_HEADER_SIZE = 4, MPLS_STACK = 1;

const OBJECT_CLASSES = names(
  { [MPLS_STACK]: "MPLS Stack Entry", 2: "Interface Identification" },
  "unknown",
);

function printObjects(packet: Reader, out: Sink, at: number): void {
  while (packet.wireLength - at > OBJECT_HEADER_SIZE) {
    const length = packet.u16(at), objectClass = packet.u8(at + 2), type = packet.u8(at + 3);
    out.text("\n\t  ").name(OBJECT_CLASSES, objectClass).text(" Object (").dec(objectClass);
    out.text("), Class-Type: ").dec(type).text(", length ").dec(length);
    if (objectClass === 0 || length < OBJECT_HEADER_SIZE) return;
    if (objectClass === MPLS_STACK && type === 1) {
      const entry = packet.u32(at + OBJECT_HEADER_SIZE);
      printLabelFields(entry, out.text("\n\t    label ").dec(entry >>> 12));
    } else printHex(packet, out, "\n\t    ", at + OBJECT_HEADER_SIZE, length - OBJECT_HEADER_SIZE);
    at += length;
  }
}

/** Prints the extensions at `at` in a whole message. */
export function printExtensions(packet: Reader, out: Sink, at: number): void {
  if (!packet.has(at, HEADER_SIZE + 1)) return out.cut(packet);
  const length = packet.wireLength - at, whole = packet.has(at, length);
  const wrong = whole && plainChecksum(packet, at, length) !== 0;
  // Older routers state no length for the quote; then only the checksum tells extensions from it.
  if (wrong && packet.u8(QUOTE_WORDS) === 0) return;
  const version = packet.u8(at) >> 4;
  out.text("\n\tICMP Multi-Part extension v").dec(version);
  if (version !== VERSION) return void out.text(" packet not supported");
  if (whole) {
    out.text(", checksum 0x").hex(packet.u16(at + CHECKSUM), 4);
    out.text(wrong ? " (incorrect), length " : " (correct), length ").dec(length);
  }
  printObjects(packet, out, at + HEADER_SIZE);
}
