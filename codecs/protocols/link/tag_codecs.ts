// The tags other than 802.1Q's that switches put between Ethernet's addresses and its type.

import { defineCodec } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { LINK_BROADCOM, LINK_DSA, LINK_EDSA } from "../../links/link_types.ts";
import { ETHER_ARISTA } from "../numbers.ts";
import { TYPE_OR_LENGTH, typeOrLength } from "./ethernet.ts";

const ETHER_PBB = 0x88e7, ETHER_CISCO_TIME = 0x8905, ETHER_CISCO_METADATA = 0x8909;
const ETHER_VN_TAG = 0x8926, ETHER_E_TAG = 0x893f;
const SECURITY_GROUP_OPTION = 1;
const ARISTA_TIMESTAMP = 1, ARISTA_FORMAT = 3, ARISTA_TIME = 4, LONG_TIME = 1, SHORT_TIME = 2;

/** Cisco's VN-Tag, which names the ports of a fabric extender. */
export const vnTag = defineCodec({
  name: "vnTag",
  role: "link",
  etherType: [ETHER_VN_TAG],
  fields: {
    /** Whether the frame goes from the bridge to the extender. */
    fromBridge: field.flag({ wireshark: "vntag.dir" }),
    /** Whether `dst` names a list of ports. */
    toList: field.flag({ wireshark: "vntag.ptr" }),
    /** The destination port, 14 bits. */
    dst: field.bits(14, { wireshark: "vntag.dst" }),
    /** Whether the frame returns to the extender that it came from. */
    looped: field.flag({ wireshark: "vntag.looped" }),
    /** A reserved bit, and the version. */
    version: field.bits(3).hidden(),
    /** The source port, 12 bits. */
    src: field.bits(12, { wireshark: "vntag.src" }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** The E-Tag of a port extender (IEEE 802.1BR §7.5). */
export const eTag = defineCodec({
  name: "eTag",
  role: "link",
  etherType: [ETHER_E_TAG],
  fields: {
    /** The priority, 0 to 7. */
    priority: field.bits(3, { wireshark: "etag.pcp" }),
    /** The drop eligible bit. */
    dropEligible: field.flag({ wireshark: "etag.dei" }),
    /** The channel that the frame came in by, 12 bits. */
    ingressChannel: field.bits(12, { hex: true, wireshark: "etag.iecid_base" }),
    /** Two reserved bits. */
    reserved: field.bits(2).hidden(),
    /** Not 0 for a multicast channel. */
    group: field.bits(2, { wireshark: "etag.group" }),
    /** The channel, 12 bits. */
    channel: field.bits(12, { hex: true, wireshark: "etag.ecid_base" }),
    /** The upper bits of `ingressChannel`. */
    ingressExtension: field.u8({ hex: true, wireshark: "etag.iecid_ext" }),
    /** The upper bits of `channel`. */
    extension: field.u8({ hex: true, wireshark: "etag.ecid_ext" }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** The service tag of provider backbone bridging (IEEE 802.1ah), with the customer's addresses. */
export const pbb = defineCodec({
  name: "pbb",
  role: "link",
  etherType: [ETHER_PBB],
  fields: {
    /** The priority, 0 to 7. */
    priority: field.bits(3, { wireshark: "ieee8021ah.priority" }),
    /** The drop eligible bit. */
    dropEligible: field.flag({ wireshark: "ieee8021ah.drop" }),
    /** The service instance, 24 bits. */
    service: field.u24({ at: 1, default: 256, wireshark: "ieee8021ah.isid" }),
    /** The customer's destination MAC address. */
    dst: field.mac({ default: "02:00:00:00:00:02", wireshark: "ieee8021ah.cdst" }),
    /** The customer's source MAC address. */
    src: field.mac({ default: "02:00:00:00:00:01", wireshark: "ieee8021ah.csrc" }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** Cisco's metadata tag, which carries a TrustSec security group. */
export const ciscoMetadata = defineCodec({
  name: "ciscoMetadata",
  role: "link",
  etherType: [ETHER_CISCO_METADATA],
  fields: {
    /** The version. */
    version: field.u8({ default: 1, wireshark: "cmd.version" }),
    /** The size of the option, in units of 4 bytes. */
    length: field.u8({ default: 1, wireshark: "cmd.length" }).hidden(),
    /** The kind of option. */
    option: field.u16({ default: SECURITY_GROUP_OPTION, hex: true, wireshark: "cmd.options" }),
    /** The security group. */
    group: field.u16({ wireshark: "cmd.sgt" }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** The time stamp that Cisco's Nexus switches put into frames. */
export const ciscoTimeTag = defineCodec({
  name: "ciscoTimeTag",
  role: "link",
  etherType: [ETHER_CISCO_TIME],
  fields: {
    /** Nanoseconds, as a big-endian number of 6 bytes. */
    time: field.bytes({ length: 6 }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** The time stamp that Arista's switches put into frames. Read only. */
export const arista = defineCodec({
  name: "arista",
  role: "link",
  etherType: [ETHER_ARISTA],
  readOnly: true,
  fields: {
    /** 0 for TAI, 1 for UTC. */
    timescale: field.u8({ at: 2 }),
    /** The seconds, of which the short format keeps 16 bits. */
    seconds: field.parsed<number>(),
    /** Nanoseconds within the second. */
    nanos: field.parsed<number>(),
  },
  recognize(cursor): boolean {
    if (!cursor.has(0, ARISTA_TIME) || cursor.u16(0) !== ARISTA_TIMESTAMP) return false;
    const format = cursor.u8(ARISTA_FORMAT) >> 4;
    return format === LONG_TIME || format === SHORT_TIME;
  },
  step(cursor): void {
    const typeAt = ARISTA_TIME + (cursor.u8(ARISTA_FORMAT) >> 4 === LONG_TIME ? 8 : 6);
    const type = cursor.u16(typeAt);
    cursor.size = typeAt + 2;
    cursor.select("etherType", type);
    TYPE_OR_LENGTH.step(cursor, { type });
  },
  parse(value, cursor): void {
    const isLong = cursor.u8(ARISTA_FORMAT) >> 4 === LONG_TIME;
    value.seconds = isLong ? cursor.u32(ARISTA_TIME) : cursor.u16(ARISTA_TIME);
    value.nanos = cursor.u32(ARISTA_TIME + (isLong ? 4 : 2));
  },
});

/** Ethernet with the tag of a Marvell or Broadcom switch chip, on a Linux DSA port. Read only. */
export const dsa = defineCodec({
  name: "dsa",
  role: "link",
  linkType: [LINK_DSA, LINK_BROADCOM],
  readOnly: true,
  fields: {
    /** The destination MAC address. */
    dst: field.mac(),
    /** The source MAC address. */
    src: field.mac(),
    /** The port, and the chip's flags. */
    tag: field.u32({ hex: true }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});

/** The same with Marvell's longer tag. Read only. */
export const edsa = defineCodec({
  name: "edsa",
  role: "link",
  linkType: [LINK_EDSA],
  readOnly: true,
  fields: {
    /** The destination MAC address. */
    dst: field.mac(),
    /** The source MAC address. */
    src: field.mac(),
    /** The EtherType that announces the tag. */
    tagType: field.u16({ hex: true }),
    /** The port, and the chip's flags. */
    tag: field.u32({ at: 16, hex: true }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
});
