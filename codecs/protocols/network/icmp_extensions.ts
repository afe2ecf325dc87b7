// What may follow the quote in an ICMP error (RFC 4884), such as MPLS labels (RFC 4950).

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printLabelFields } from "../link/mpls.ts";
import { plainChecksum } from "./ip_checksums.ts";

const OBJECT: TlvFormat = { typeSize: 2, lengthSize: 2, lengthFirst: true, inclusive: true };
const QUOTE_WORDS = 5, VERSION = 2, CHECKSUM = 2, HEADER_SIZE = 4;
const OBJECT_HEADER_SIZE = 4, MPLS_STACK = 1;

const OBJECT_CLASSES = names(
  { [MPLS_STACK]: "MPLS Stack Entry", 2: "Interface Identification" },
  "unknown",
);

function printObjects(packet: Reader, out: Sink, at: number): void {
  for (const tlv = new Tlvs(OBJECT, packet, at); tlv.left > OBJECT_HEADER_SIZE && tlv.next();) {
    const { length, value, size } = tlv, objectClass = tlv.type >> 8, type = tlv.type & 0xff;
    out.text("\n\t  ").name(OBJECT_CLASSES, objectClass).text(" Object (").dec(objectClass);
    out.text("), Class-Type: ").dec(type).text(", length ").dec(length);
    if (objectClass === 0 || size < 0) return;
    if (objectClass === MPLS_STACK && type === 1) {
      const entry = packet.u32(value);
      printLabelFields(entry, out.text("\n\t    label ").dec(entry >>> 12));
    } else printHex(packet, out, "\n\t    ", value, size);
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
