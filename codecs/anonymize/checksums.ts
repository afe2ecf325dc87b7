// Checksums are computed from the copy alone, as if all that was cut off were zeros. One that was
// only corrected would still tell the sum of the payload, or of the addresses if it was wrong.

import { getU16, NO_BYTES, setU16, setU32 } from "../base/bytes.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { sctpChecksum } from "../base/crc32c.ts";
import { pseudoAddressSum } from "../edit/pseudo_header.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ipv4 } from "../protocols/network/ipv4.ts";
import { sctp } from "../protocols/transport/sctp_codec.ts";
import type { Copy } from "./copy.ts";

const datagram = { bytes: NO_BYTES, network: 0, ipVersion: 0, ipPayload: 0, end: 0 };

function pseudoHeaderSum({ out, shift, end }: Copy, place: Place): number {
  const ip = place.network;
  if (!ip) return 0;
  const isIpv4 = ip.format === ipv4.format, length = place.wireEnd - place.at;
  datagram.bytes = out;
  datagram.network = ip.at + shift;
  datagram.ipVersion = isIpv4 ? 4 : 6;
  datagram.ipPayload = (isIpv4 ? ip.at + ip.size : place.at) + shift;
  datagram.end = end + shift;
  const protocol = place.format.definition.ipProtocol![0];
  return pseudoAddressSum(datagram) + protocol + (length & 0xffff) + (length >>> 16);
}

/** Writes a layer's checksum, if it has one. Those of the layers inside it must be there. */
export function writeChecksum(copy: Copy, place: Place): void {
  const { format, at } = place, slot = format.checksum;
  if (!slot) return;
  const { bytes, out, shift } = copy, { checksum: kind, zeroIsNone } = slot.spec;
  if (!slot.fixed) format.place(bytes, at, place.end);
  if (!slot.present || at + slot.past > copy.end) return;
  if (zeroIsNone && getU16(bytes, at + slot.first) === 0) return;
  const end = Math.min(copy.end, kind === "header" ? at + place.size : place.end);
  if (format === sctp.format) {
    // A CRC is worth computing only where all that it covers is in the copy.
    if (!place.whole || place.end + shift > copy.outEnd) return;
    return setU32(out, at + shift + slot.first, sctpChecksum(out, at + shift, place.end + shift));
  }
  const initial = kind === "pseudo" ? pseudoHeaderSum(copy, place) : 0;
  const checksum = checksumOf(sumBytes(out, at + shift, end + shift, initial));
  setU16(out, at + shift + slot.first, checksum === 0 && zeroIsNone ? 0xffff : checksum);
}
