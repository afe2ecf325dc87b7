// IPv6's extension headers (RFC 8200 §4), and the authentication header (RFC 4302).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import * as numbers from "../numbers.ts";
import { nextHeaderField } from "./ipv6.ts";

const SEGMENT_ROUTING = 4;

const inIpv6 = (cursor: Cursor): boolean => cursor.network === "ipv6";
const headerSize = field.u8({ scale: 8, bias: 8, measures: "header" }).hidden();

function optionFields(wireshark: string) {
  return {
    /** The protocol number of what follows. */
    nextHeader: nextHeaderField(`${wireshark}.nxt`),
    /** The header's size in bytes: a multiple of 8. */
    headerSize,
    /** The raw options. The builder pads them with zeros. */
    options: field.bytes({ align: 8 }),
  };
}

/** IPv6's hop-by-hop options. */
export const ipv6HopByHop = defineCodec({
  name: "ipv6HopByHop",
  role: "extension",
  ipProtocol: [numbers.IP_HOP_BY_HOP],
  fields: optionFields("ipv6.hopopts"),
  recognize: inIpv6,
});

/** IPv6's destination options. */
export const ipv6Destination = defineCodec({
  name: "ipv6Destination",
  role: "extension",
  ipProtocol: [numbers.IP_DESTINATION_OPTIONS],
  fields: optionFields("ipv6.dstopts"),
  recognize: inIpv6,
});

/** A header of hop-by-hop or destination options. */
export type Ipv6Options = ValueOf<typeof ipv6HopByHop>;

/** IPv6's routing header. Checksums inside it cover the final destination. */
export const ipv6Routing = defineCodec({
  name: "ipv6Routing",
  role: "extension",
  ipProtocol: [numbers.IP_ROUTING],
  fields: {
    /** The protocol number of what follows. */
    nextHeader: nextHeaderField("ipv6.routing.nxt"),
    /** The header's size in bytes: a multiple of 8. */
    headerSize,
    /** 0 for a source route, 2 for Mobile IPv6, 4 for segment routing. */
    type: field.u8({ wireshark: "ipv6.routing.type" }),
    /** How many of the addresses are still to be visited. */
    segmentsLeft: field.u8({ wireshark: "ipv6.routing.segleft" }),
    /** In segment routing, the index of the last address. */
    lastEntry: field.u8(),
    /** In segment routing, the flags. */
    flags: field.u8(),
    /** In segment routing, the tag. */
    tag: field.u16(),
    /** The rest of the header, read as addresses. */
    addresses: field.list(field.ipv6()),
  },
  emit(value): void {
    if (value.type === SEGMENT_ROUTING) value.lastEntry ??= (value.addresses?.length || 1) - 1;
  },
  recognize: inIpv6,
});

/** A routing header. */
export type Ipv6Routing = ValueOf<typeof ipv6Routing>;

/** IPv6's fragment header. */
export const ipv6Fragment = defineCodec({
  name: "ipv6Fragment",
  role: "extension",
  ipProtocol: [numbers.IP_FRAGMENT],
  fields: {
    /** The protocol number of the datagram's payload. */
    nextHeader: nextHeaderField("ipv6.fraghdr.nxt"),
    /** Where this fragment goes in the datagram, in bytes: a multiple of 8. */
    fragmentOffset: field.bits(13, { at: 2, scale: 8 }),
    /** The bits that must be clear. */
    reserved: field.bits(2).hidden(),
    /** The M flag. */
    moreFragments: field.flag({ wireshark: "ipv6.fraghdr.more" }),
    /** The identification of a datagram's fragments. */
    id: field.u32({ hex: true, wireshark: "ipv6.fraghdr.ident" }),
  },
  recognize: inIpv6,
  step(cursor, header): void {
    if (header.fragmentOffset > 0) cursor.stop("fragment", "it is a later fragment");
    if (header.moreFragments) cursor.fragment = true;
  },
});

/** A fragment header. */
export type Ipv6Fragment = ValueOf<typeof ipv6Fragment>;

/** IPsec's authentication header. Its check value is written as given, and never computed. */
export const ah = defineCodec({
  name: "ah",
  role: "extension",
  ipProtocol: [numbers.IP_AH],
  fields: {
    /** The protocol number of what follows. */
    nextHeader: nextHeaderField("ah.next_header"),
    /** The header's size in bytes: a multiple of 4. */
    headerSize: field.u8({ scale: 4, bias: 8, measures: "header" }).hidden(),
    /** The security parameters index. */
    spi: field.u32({ at: 4, hex: true, wireshark: "ah.spi" }),
    /** The sequence number. */
    sequence: field.u32({ wireshark: "ah.sequence" }),
    /** The integrity check value. */
    icv: field.bytes({ align: 4, default: new Uint8Array(12), wireshark: "ah.icv" }),
  },
});

/** An authentication header. */
export type Ah = ValueOf<typeof ah>;
