// The radiotap header (radiotap.org), which says how an 802.11 frame was sent or received.

import { alignUp } from "../../../base/bytes.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { cutLinkHeader } from "../link_header.ts";
import { printWifiFrame } from "./frame.ts";
import { FIELDS, FLAGS_BIT } from "./radiotap_fields.ts";

const LENGTH = 2, PRESENT = 4, HEADER_SIZE = 8, WORD_SIZE = 4, CHECK_SIZE = 4;
const FIELD_MASK = 0x1fffffff, RESET_NAMESPACE = 1 << 29;
const VENDOR_NAMESPACE = 1 << 30, MORE_WORDS = 1 << 31;
const VENDOR_SIZE = 6, VENDOR_SKIP = 4, WITH_CHECK_SEQUENCE = 0x10, PADDED = 0x20;

/** Prints the fields, which start at `at` and end by `end`, and gives the frame's flags. */
function printFields(packet: Reader, out: Sink, at: number, end: number): number {
  const wordsEnd = at;
  let flags = 0, firstBit = 0, vendorSize = -1;
  for (let word = PRESENT; word < wordsEnd; word += WORD_SIZE) {
    const present = packet.u32le(word);
    if (vendorSize >= 0 && (at += vendorSize) > end) return flags;
    for (let left = vendorSize < 0 ? present & FIELD_MASK : 0; left !== 0; left &= left - 1) {
      const bit = 31 - Math.clz32(left & -left);
      const field = FIELDS[firstBit + bit];
      // The size of an unknown field is unknown too, so nothing after it can be found.
      if (!field) return out.text("[bit ").dec(firstBit + bit).text("] "), flags;
      at = alignUp(at, field.align);
      if (at + field.size > end) return out.cut(packet), flags;
      if (bit === FLAGS_BIT) flags = packet.u8(at);
      field.print?.(packet, out, at, present);
      at += field.size;
    }
    const namespace = present & (RESET_NAMESPACE | VENDOR_NAMESPACE);
    if (namespace === VENDOR_NAMESPACE) {
      at = alignUp(at, 2) + VENDOR_SIZE;
      if (at > end) return out.cut(packet), flags;
      vendorSize = packet.u16le(at - VENDOR_SIZE + VENDOR_SKIP);
    } else vendorSize = namespace === RESET_NAMESPACE ? -1 : Math.min(vendorSize, 0);
    firstBit = namespace === 0 ? firstBit + 32 : 0;
  }
  return flags;
}

export function printRadiotap(packet: Reader, out: Sink): void {
  packet.protocol = "802.11_radio";
  const length = packet.has(0, HEADER_SIZE) ? packet.u16le(LENGTH) : 0;
  if (length < HEADER_SIZE || !packet.has(0, length)) return cutLinkHeader(packet, out);
  let at = HEADER_SIZE;
  for (; packet.u32le(at - WORD_SIZE) & MORE_WORDS; at += WORD_SIZE) {
    if (at + WORD_SIZE > length) return cutLinkHeader(packet, out);
  }
  const flags = printFields(packet, out, at, length);
  packet.endLinkHeader(length);
  const checkSize = flags & WITH_CHECK_SEQUENCE ? CHECK_SIZE : 0;
  printWifiFrame(packet.skip(length), out, (flags & PADDED) !== 0, checkSize);
}
