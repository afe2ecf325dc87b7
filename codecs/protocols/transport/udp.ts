// UDP (RFC 768).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { IP_UDP } from "../numbers.ts";

/** Zero means "no checksum", so a computed zero goes out as all ones. */
export const nonZero = (checksum: number): number => checksum || 0xffff;

/** UDP, by default from port 1024 to the payload's port, or else to 9 (discard). */
export const udp = defineCodec({
  name: "udp",
  ipProtocol: [IP_UDP],
  fields: {
    /** The source port. */
    srcPort: field.u16({ default: ({ ports }) => ports?.[0] ?? 1024, wireshark: "udp.srcport" }),
    /** The destination port. */
    dstPort: field.u16({ selects: "udpPort", default: 9, wireshark: "udp.dstport" }),
    /** The size of header and payload. */
    length: field.u16({ measures: "packet", zeroIsNone: true, wireshark: "udp.length" }),
    /** The checksum, or 0 for none. */
    checksum: field.u16({
      checksum: "pseudo",
      zeroIsNone: true,
      hex: true,
      wireshark: "udp.checksum",
    }),
  },
  step: (cursor, { srcPort, dstPort }) => cursor.selectPorts("udpPort", srcPort, dstPort),
  wireshark: {
    "udp.port": ({ srcPort, dstPort }) => [srcPort, dstPort],
    "udp.payload": (_, { bytes, at, size, end }) => bytes.subarray(at + size, end),
  },
});

/** A UDP header. */
export type Udp = ValueOf<typeof udp>;

export const { length: UDP_LENGTH, checksum: UDP_CHECKSUM } = udp.offsets;
export const UDP_SIZE = udp.size;
