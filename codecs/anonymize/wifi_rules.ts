// IEEE 802.11 headers (§9.3), and radiotap before them. Frame bodies hold names, and go.

import { alignUp, getU16le, getU32le } from "../base/bytes.ts";
import type { Place } from "../packets/layer_stack.ts";
import { wifiDataSize } from "../links/link_headers.ts";
import { radiotap, wifi } from "../protocols/link/link_codecs.ts";
import type { Copy } from "./copy.ts";
import { Rule } from "./rule.ts";

const VERSION_AND_TYPE = 0x0f, MANAGEMENT = 0, CONTROL = 4, DATA = 8, QOS = 0x80, BOTH_DS = 3;
const RECEIVER = 4, TRANSMITTER = 10, THIRD = 16, SEQUENCE = 22, FOURTH = 24, AFTER_FOURTH = 30;
/** A bit for each subtype of control frame that names its transmitter. */
const WITH_TRANSMITTER = 0b1100_1111_0011_0100, FRAME_CONTROL_SIZE = 2, QOS_SIZE = 2;

/** The size of the header whose frame control is these two bytes, without any HT control. */
function headerSize(kind: number, flags: number): number {
  const type = kind & VERSION_AND_TYPE;
  if (type === MANAGEMENT) return FOURTH;
  if (type === CONTROL) return WITH_TRANSMITTER >> (kind >> 4) & 1 ? THIRD : TRANSMITTER;
  if (type !== DATA) return FRAME_CONTROL_SIZE;
  return ((flags & BOTH_DS) === BOTH_DS ? AFTER_FOURTH : FOURTH) + (kind & QOS ? QOS_SIZE : 0);
}

export function copyWifiHeader(copy: Copy, at: number, kind: number, flags: number): void {
  const size = headerSize(kind, flags);
  copy.keep(at, RECEIVER);
  copy.mac(at + RECEIVER);
  if (size > TRANSMITTER) copy.mac(at + TRANSMITTER, true);
  if (size <= THIRD) return;
  copy.mac(at + THIRD);
  copy.keep(at + SEQUENCE, 2);
  if (size >= AFTER_FOURTH) copy.mac(at + FOURTH);
  if ((kind & VERSION_AND_TYPE) === DATA && kind & QOS) copy.keep(at + size - QOS_SIZE, QOS_SIZE);
}

const PRESENT = 4, FIELDS = 8, MORE_PRESENT = 0x80, FLAGS_FIELD = 1, ENDS_IN_FCS = 0x10;
/** The radio's measurements, by their bits in the first word of presence (radiotap.org). */
const FIELD_SIZES = [8, 1, 1, 4, 2, 1, 1, 2, 2, 2, 1, 1, 1, 1, 2, 2, 1, 1, 8, 3, 8, 12, 12, 12, 12];
const ALIGNMENTS = [8, 1, 1, 2, 2, 1, 1, 2, 2, 2, 1, 1, 1, 1, 2, 2, 1, 1, 4, 1, 4, 2, 8, 2, 2];

/** Further words of presence go, with their fields, so those that stay move up. */
function copyMeasurements(copy: Copy, { at, size }: Place): void {
  const { bytes } = copy, end = Math.min(size, copy.end - at);
  if (end < FIELDS || getU16le(bytes, at) !== 0) return;
  const present = getU32le(bytes, at + PRESENT);
  let from = FIELDS, to = FIELDS, kept = 0;
  while (from < end && bytes[at + from - 1] & MORE_PRESENT) from += 4;
  for (let field = 0; field < FIELD_SIZES.length; field++) {
    if (!(present >> field & 1)) continue;
    from = alignUp(from, ALIGNMENTS[field]);
    to = alignUp(to, ALIGNMENTS[field]);
    if (from + FIELD_SIZES[field] > end) break;
    const mask = field === FLAGS_FIELD ? ~ENDS_IN_FCS : -1;
    for (let n = 0; n < FIELD_SIZES[field]; n++) copy.set(at + to + n, bytes[at + from + n] & mask);
    from += FIELD_SIZES[field];
    to += FIELD_SIZES[field];
    kept |= 1 << field;
  }
  copy.outView.setInt32(at + copy.shift + PRESENT, kept, true);
}

export const WIFI_RULES: readonly Rule[] = [
  new Rule(radiotap, { rest: copyMeasurements }),
  new Rule(wifi, {
    size: (bytes, { at, end }) =>
      wifiDataSize(bytes, at, end) || headerSize(bytes[at], bytes[at + 1]),
    rest: (copy, { at }) => copyWifiHeader(copy, at, copy.bytes[at], copy.bytes[at + 1]),
  }),
];
