// IPv6 (RFC 8200).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import type { Frame } from "../frame.ts";
import { ETHER_IPV6, IP_EXPERIMENT, IP_IPV6, IP_NO_NEXT, PPP_IPV6 } from "../numbers.ts";

/** The field by which IPv6 and each of its extension headers say what follows. */
export function nextHeaderField(wireshark: string) {
  const orNone = (frame: Frame) =>
    frame.ipProtocol ?? (frame.length > 0 ? IP_EXPERIMENT : IP_NO_NEXT);
  return field.u8({ selects: "ipProtocol", default: orNone, wireshark });
}

/** IPv6, by default from 2001:db8::1 to 2001:db8::2. Extension headers are layers of their own. */
export const ipv6 = defineCodec({
  name: "ipv6",
  role: "ip",
  etherType: [ETHER_IPV6],
  ipProtocol: [IP_IPV6],
  pppProtocol: [PPP_IPV6],
  fields: {
    /** The version. */
    version: field.bits(4, { default: 6, wireshark: "ipv6.version" }).hidden(),
    /** The traffic class: DSCP and ECN. */
    trafficClass: field.bits(8),
    /** The flow label, 20 bits. */
    flowLabel: field.bits(20, { hex: true, wireshark: "ipv6.flow" }),
    /** The size of all that follows the header. A jumbogram has 0. */
    payloadLength: field.u16({ measures: "payload", zeroIsNone: true, wireshark: "ipv6.plen" }),
    /** The protocol number of what follows. */
    nextHeader: nextHeaderField("ipv6.nxt"),
    /** The hop limit. */
    hopLimit: field.u8({ default: 64, wireshark: "ipv6.hlim" }),
    /** The source address. */
    src: field.ipv6({ default: "2001:db8::1", wireshark: "ipv6.src" }),
    /** The destination address. */
    dst: field.ipv6({ default: "2001:db8::2", wireshark: "ipv6.dst" }),
  },
  step(cursor, header): void {
    if (header.version !== 6) cursor.malformed("its version is not 6");
    if (header.payloadLength === 0 && header.nextHeader === IP_NO_NEXT) cursor.limit(cursor.size);
  },
  wireshark: {
    "ipv6.addr": ({ src, dst }) => [src, dst],
    "ipv6.tclass.dscp": ({ trafficClass }) => trafficClass >> 2,
    "ipv6.tclass.ecn": ({ trafficClass }) => trafficClass & 3,
  },
});

/** An IPv6 header. */
export type Ipv6 = ValueOf<typeof ipv6>;

export const {
  payloadLength: IPV6_PAYLOAD_LENGTH,
  nextHeader: IPV6_NEXT_HEADER,
  hopLimit: IPV6_HOP_LIMIT,
  src: IPV6_SRC,
  dst: IPV6_DST,
} = ipv6.offsets;
export const IPV6_SIZE = ipv6.size;
