// The TLVs of the slow protocols (IEEE 802.3 annex 57A), each of which has a fixed length.

import type { Printer } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";

export const END = 0;
export const TOO_SHORT = "\n\t\t packet is too short";
const TLV: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };

/** The items of one kind of message. */
export interface Items {
  printType(type: number, out: Sink): void;
  /** By type: the length with its header, and how the value prints. */
  layouts: Readonly<Record<number, readonly [length: number, print: Printer]>>;
  /** A dump shows the header too, and is also made of an item with a wrong length. */
  dumpsWholeItems?: boolean;
}

export function printItems(packet: Reader, out: Sink, items: Items): void {
  const tlv = new Tlvs(TLV, packet);
  while (tlv.next()) {
    const [length, print] = items.layouts[tlv.type] ?? [], sound = tlv.length === length;
    items.printType(tlv.type, out);
    out.text(", length ").dec(tlv.length);
    if (tlv.type === END) return;
    if (tlv.size < 0) return void out.text("\n\t    ERROR: illegal length - should be >= 2");
    if (!tlv.fits) return void out.text(TOO_SHORT);
    packet.need(tlv.value, tlv.size);
    if (sound) print?.(tlv.body(), out);
    else if (length) out.text("\n\t    ERROR: illegal length - should be ").dec(length);
    const start = items.dumpsWholeItems ? tlv.at : tlv.value;
    if (!print || !sound && items.dumpsWholeItems || packet.options.verbosity > 1) {
      printHex(packet, out, "\n\t  ", start, tlv.value + tlv.size - start);
    }
  }
  if (tlv.left > 0) out.text(TOO_SHORT);
}
