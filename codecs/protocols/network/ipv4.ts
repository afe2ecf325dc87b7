// IPv4 (RFC 791).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { ETHER_IPV4, IP_EXPERIMENT, IP_IPV4, PPP_IPV4 } from "../numbers.ts";

export const DONT_FRAGMENT = 0x4000, MORE_FRAGMENTS = 0x2000, FRAGMENT_OFFSET = 0x1fff;
const SAP_IP = 6;

/** IPv4, by default from 192.0.2.1 to 192.0.2.2. */
export const ipv4 = defineCodec({
  name: "ipv4",
  role: "ip",
  etherType: [ETHER_IPV4],
  ipProtocol: [IP_IPV4],
  pppProtocol: [PPP_IPV4],
  llcSap: [SAP_IP],
  fields: {
    /** The version. */
    version: field.bits(4, { default: 4, wireshark: "ip.version" }).hidden(),
    /** The size of the header with its options, in bytes: a multiple of 4. */
    headerSize: field.bits(4, { scale: 4, measures: "header", wireshark: "ip.hdr_len" }).hidden(),
    /** The type of service byte: DSCP and ECN. */
    tos: field.u8({ hex: true, wireshark: "ip.dsfield" }),
    /** The size of header and payload. Segmentation offload leaves a 0. */
    length: field.u16({ measures: "packet", zeroIsNone: true }),
    /** The identification of a datagram's fragments. */
    id: field.u16({ hex: true, wireshark: "ip.id" }),
    /** The flag that must be clear. */
    reserved: field.flag({ wireshark: "ip.flags.rb" }).hidden(),
    /** The DF flag. */
    dontFragment: field.flag({ wireshark: "ip.flags.df" }),
    /** The MF flag. */
    moreFragments: field.flag({ wireshark: "ip.flags.mf" }),
    /** Where this fragment goes in the datagram, in bytes: a multiple of 8. */
    fragmentOffset: field.bits(13, { scale: 8 }),
    /** The time to live. */
    ttl: field.u8({ default: 64, wireshark: "ip.ttl" }),
    /** The payload's protocol number. */
    protocol: field.u8({ selects: "ipProtocol", default: IP_EXPERIMENT, wireshark: "ip.proto" }),
    /** The header checksum. */
    checksum: field.u16({ checksum: "header", hex: true, wireshark: "ip.checksum" }),
    /** The source address. */
    src: field.ipv4({ default: "192.0.2.1", wireshark: "ip.src" }),
    /** The destination address. */
    dst: field.ipv4({ default: "192.0.2.2", wireshark: "ip.dst" }),
    /** The raw options. The builder pads them with zeros. */
    options: field.bytes({ align: 4 }),
  },
  step(cursor, header): void {
    if (header.version !== 4) cursor.malformed("its version is not 4");
    if (header.fragmentOffset > 0) cursor.stop("fragment", "it is a later fragment");
    if (header.moreFragments) cursor.fragment = true;
  },
  wireshark: {
    "ip.len": (_, { at, wireEnd }) => wireEnd - at,
    "ip.dsfield.dscp": ({ tos }) => tos >> 2,
    "ip.dsfield.ecn": ({ tos }) => tos & 3,
    "ip.frag_offset": ({ fragmentOffset }) => fragmentOffset / 8,
    "ip.addr": ({ src, dst }) => [src, dst],
  },
});

/** An IPv4 header. */
export type Ipv4 = ValueOf<typeof ipv4>;

export const {
  tos: IPV4_TOS,
  length: IPV4_LENGTH,
  id: IPV4_ID,
  fragmentOffset: IPV4_FRAGMENT,
  ttl: IPV4_TTL,
  protocol: IPV4_PROTOCOL,
  checksum: IPV4_CHECKSUM,
  src: IPV4_SRC,
  dst: IPV4_DST,
} = ipv4.offsets;
export const IPV4_SIZE = ipv4.size;
