// IPv4 (RFC 791).

import { formatIpv4 } from "../../base/addresses.ts";
import { alignUp, getU16, NO_BYTES, setU16 } from "../../base/bytes.ts";
import { checksumOf, patchChecksum, sumBytes } from "../../base/checksum.ts";
import { LINK_RAW } from "../../links/link_types.ts";
import { addressField, checkFields, type Layer } from "../frame.ts";
import { HeaderView } from "../header_view.ts";
import { ETHER_IPV4, IP_EXPERIMENT, IP_IPV4 } from "../numbers.ts";

export const IPV4_TOS = 1, IPV4_LENGTH = 2, IPV4_ID = 4, IPV4_FRAGMENT = 6, IPV4_TTL = 8;
export const IPV4_PROTOCOL = 9, IPV4_CHECKSUM = 10, IPV4_SRC = 12, IPV4_DST = 16, IPV4_SIZE = 20;
export const DONT_FRAGMENT = 0x4000, MORE_FRAGMENTS = 0x2000, FRAGMENT_OFFSET = 0x1fff;

/** An IPv4 header. */
export interface Ipv4 {
  /** The source address. */
  src: string;
  /** The destination address. */
  dst: string;
  /** The type of service byte: DSCP and ECN. */
  tos: number;
  /** The size of header and payload. */
  length: number;
  /** The identification of a datagram's fragments. */
  id: number;
  /** The DF flag. */
  dontFragment: boolean;
  /** The MF flag. */
  moreFragments: boolean;
  /** Where this fragment goes in the datagram, in bytes: a multiple of 8. */
  fragmentOffset: number;
  /** The time to live. */
  ttl: number;
  /** The payload's protocol number. */
  protocol: number;
  /** The header checksum. */
  checksum: number;
  /** The raw options. The builder pads them with zeros. */
  options: Uint8Array;
}

/** A window on an IPv4 header. */
export class Ipv4View extends HeaderView<Ipv4> {
  /** Makes a view of nothing. */
  constructor() {
    super(IPV4_SIZE);
  }
  /** The payload's protocol number. */
  get protocol(): number {
    return this.bytes[this.at + IPV4_PROTOCOL];
  }
  /** The time to live. Setting it patches the checksum. */
  get ttl(): number {
    return this.bytes[this.at + IPV4_TTL];
  }
  set ttl(ttl: number) {
    const { bytes, at } = this, checksum = getU16(bytes, at + IPV4_CHECKSUM);
    setU16(bytes, at + IPV4_CHECKSUM, patchChecksum(checksum, this.ttl << 8, (ttl & 0xff) << 8));
    bytes[at + IPV4_TTL] = ttl;
  }
  /** Copies the fields. */
  value(): Ipv4 {
    const { bytes, at } = this, fragment = getU16(bytes, at + IPV4_FRAGMENT);
    return {
      src: formatIpv4(bytes, at + IPV4_SRC),
      dst: formatIpv4(bytes, at + IPV4_DST),
      tos: bytes[at + IPV4_TOS],
      length: getU16(bytes, at + IPV4_LENGTH),
      id: getU16(bytes, at + IPV4_ID),
      dontFragment: (fragment & DONT_FRAGMENT) !== 0,
      moreFragments: (fragment & MORE_FRAGMENTS) !== 0,
      fragmentOffset: (fragment & FRAGMENT_OFFSET) * 8,
      ttl: this.ttl,
      protocol: this.protocol,
      checksum: getU16(bytes, at + IPV4_CHECKSUM),
      options: bytes.slice(at + IPV4_SIZE, Math.min(this.end, at + (bytes[at] & 15) * 4)),
    };
  }
}

/** An IPv4 layer, by default from 192.0.2.1 to 192.0.2.2. Omitted lengths and checksums are computed. */
export function ipv4(fields: Partial<Ipv4> = {}): Layer {
  checkFields(
    "ipv4",
    fields,
    "src dst tos length id dontFragment moreFragments fragmentOffset ttl protocol checksum options",
  );
  const src = addressField("ipv4.src", "ipv4", fields.src ?? "192.0.2.1");
  const dst = addressField("ipv4.dst", "ipv4", fields.dst ?? "192.0.2.2");
  return {
    name: "ipv4",
    linkType: LINK_RAW,
    addressSum: sumBytes(dst, 0, 4, sumBytes(src, 0, 4)),
    build(frame): void {
      const options = fields.options ?? NO_BYTES, size = IPV4_SIZE + alignUp(options.length, 4);
      frame.prepend(size);
      frame.bytes[0] = 0x40 | frame.fit("options (header size in words)", size / 4, 4);
      frame.u8(IPV4_TOS, "tos", fields.tos ?? 0);
      frame.u16(IPV4_LENGTH, "length", fields.length ?? frame.length);
      frame.u16(IPV4_ID, "id", fields.id ?? 0);
      const flags = (fields.dontFragment ? DONT_FRAGMENT : 0) |
        (fields.moreFragments ? MORE_FRAGMENTS : 0);
      const offset = frame.fit("fragmentOffset / 8", (fields.fragmentOffset ?? 0) / 8, 13);
      setU16(frame.bytes, IPV4_FRAGMENT, flags | offset);
      frame.u8(IPV4_TTL, "ttl", fields.ttl ?? 64);
      frame.u8(IPV4_PROTOCOL, "protocol", fields.protocol ?? frame.ipProtocol ?? IP_EXPERIMENT);
      frame.bytes.set(src, IPV4_SRC);
      frame.bytes.set(dst, IPV4_DST);
      frame.bytes.set(options, IPV4_SIZE);
      frame.u16(
        IPV4_CHECKSUM,
        "checksum",
        fields.checksum ?? checksumOf(sumBytes(frame.bytes, 0, size)),
      );
      frame.isNow({ etherType: ETHER_IPV4, ipProtocol: IP_IPV4 });
    },
  };
}
