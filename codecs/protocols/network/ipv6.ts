// IPv6 (RFC 8200).

import { formatIpv6 } from "../../base/addresses.ts";
import { getI32, getU16, setU32 } from "../../base/bytes.ts";
import { sumBytes } from "../../base/checksum.ts";
import { LINK_RAW } from "../../links/link_types.ts";
import { addressField, checkFields, type Layer } from "../frame.ts";
import { HeaderView } from "../header_view.ts";
import { ETHER_IPV6, IP_EXPERIMENT, IP_IPV6, IP_NO_NEXT } from "../numbers.ts";

export const IPV6_PAYLOAD_LENGTH = 4, IPV6_NEXT_HEADER = 6, IPV6_HOP_LIMIT = 7;
export const IPV6_SRC = 8, IPV6_DST = 24, IPV6_SIZE = 40;

/** An IPv6 header. */
export interface Ipv6 {
  /** The source address. */
  src: string;
  /** The destination address. */
  dst: string;
  /** The traffic class: DSCP and ECN. */
  trafficClass: number;
  /** The flow label, 20 bits. */
  flowLabel: number;
  /** The size of all that follows the header. */
  payloadLength: number;
  /** The protocol number of what follows. */
  nextHeader: number;
  /** The hop limit. */
  hopLimit: number;
}

/** A window on an IPv6 header. */
export class Ipv6View extends HeaderView<Ipv6> {
  /** Makes a view of nothing. */
  constructor() {
    super(IPV6_SIZE);
  }
  /** The hop limit, which no checksum covers. */
  get hopLimit(): number {
    return this.bytes[this.at + IPV6_HOP_LIMIT];
  }
  set hopLimit(limit: number) {
    this.bytes[this.at + IPV6_HOP_LIMIT] = limit;
  }
  /** Copies the fields. */
  value(): Ipv6 {
    const { bytes, at } = this, first = getI32(bytes, at);
    return {
      src: formatIpv6(bytes, at + IPV6_SRC),
      dst: formatIpv6(bytes, at + IPV6_DST),
      trafficClass: first >> 20 & 0xff,
      flowLabel: first & 0xfffff,
      payloadLength: getU16(bytes, at + IPV6_PAYLOAD_LENGTH),
      nextHeader: bytes[at + IPV6_NEXT_HEADER],
      hopLimit: this.hopLimit,
    };
  }
}

/** An IPv6 layer, by default from 2001:db8::1 to 2001:db8::2. An omitted length is computed. */
export function ipv6(fields: Partial<Ipv6> = {}): Layer {
  checkFields("ipv6", fields, "src dst trafficClass flowLabel payloadLength nextHeader hopLimit");
  const src = addressField("ipv6.src", "ipv6", fields.src ?? "2001:db8::1");
  const dst = addressField("ipv6.dst", "ipv6", fields.dst ?? "2001:db8::2");
  return {
    name: "ipv6",
    linkType: LINK_RAW,
    addressSum: sumBytes(dst, 0, 16, sumBytes(src, 0, 16)),
    build(frame): void {
      const payloadLength = frame.length;
      const next = frame.ipProtocol ?? (payloadLength > 0 ? IP_EXPERIMENT : IP_NO_NEXT);
      frame.prepend(IPV6_SIZE);
      const trafficClass = frame.fit("trafficClass", fields.trafficClass ?? 0, 8);
      const flowLabel = frame.fit("flowLabel", fields.flowLabel ?? 0, 20);
      setU32(frame.bytes, 0, 6 << 28 | trafficClass << 20 | flowLabel);
      frame.u16(IPV6_PAYLOAD_LENGTH, "payloadLength", fields.payloadLength ?? payloadLength);
      frame.u8(IPV6_NEXT_HEADER, "nextHeader", fields.nextHeader ?? next);
      frame.u8(IPV6_HOP_LIMIT, "hopLimit", fields.hopLimit ?? 64);
      frame.bytes.set(src, IPV6_SRC);
      frame.bytes.set(dst, IPV6_DST);
      frame.isNow({ etherType: ETHER_IPV6, ipProtocol: IP_IPV6 });
    },
  };
}
