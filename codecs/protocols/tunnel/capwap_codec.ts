// The data channel of CAPWAP (RFC 5415 §4.3), between an access point and its controller.

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { wifiDataSize } from "../../links/link_headers.ts";

const IEEE_802_11 = 1; // RFC 5416
const SEQUENCE_CONTROL = 22;
/** Room for the longest 802.11 header, and SNAP after it. */
const swapped = new Uint8Array(48);

/** The size of the header of a plain 802.11 data frame after this one, or 0. */
function frameHeaderSize({ bytes, at, size, end }: Cursor): number {
  const start = at + size, length = Math.min(swapped.length, end - start);
  if (length < 2) return 0;
  // Cisco sends frame control and sequence control with their high bytes first.
  for (let n = 0; n < length; n++) {
    const isSwapped = n < 2 || (n & ~1) === SEQUENCE_CONTROL;
    swapped[n] = bytes[start + (isSwapped ? n ^ 1 : n)];
  }
  return wifiDataSize(bytes, start, end) || wifiDataSize(swapped, 0, length);
}

/** CAPWAP's data channel, without DTLS. An 802.11 header counts as part of it. Read only. */
export const capwap = defineCodec({
  name: "capwap",
  udpPort: [5247],
  readOnly: true,
  size: 8,
  fields: {
    /** The header's size. */
    headerSize: field.bits(5, { at: 1, scale: 4, measures: "header" }).hidden(),
    /** The access point's radio. */
    radio: field.bits(5, { wireshark: "capwap.header.rid" }),
    /** The kind of wireless link: 1 is IEEE 802.11. */
    binding: field.bits(5, { wireshark: "capwap.header.wbid" }),
    /** Whether it carries a frame of that kind, and not of Ethernet. */
    native: field.flag({ wireshark: "capwap.header.flags.t" }),
    /** Whether it carries only part of a frame. */
    fragment: field.flag({ wireshark: "capwap.header.flags.f" }),
    /** The L, W and M flags. */
    flags: field.bits(3).hidden(),
    /** Whether it only keeps the channel open. */
    keepAlive: field.flag({ wireshark: "capwap.header.flags.k" }),
  },
  recognize: (cursor) => cursor.has(0, 2) && cursor.u8(0) === 0 && cursor.u8(1) >> 3 >= 2,
  step(cursor, { binding, native, fragment, keepAlive }): void {
    if (fragment || keepAlive) return;
    if (!native) return cursor.follow("ethernet");
    const size = binding === IEEE_802_11 ? frameHeaderSize(cursor) : 0;
    cursor.size += size;
    if (size > 0) cursor.follow("llc");
  },
});

/** A CAPWAP header. */
export type Capwap = ValueOf<typeof capwap>;
