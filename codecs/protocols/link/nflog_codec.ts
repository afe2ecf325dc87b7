// Packets logged by Linux netfilter (LINKTYPE_NFLOG): a header, attributes, and in one of them IP.

import { alignUp, getU16, getU16le } from "../../base/bytes.ts";
import { defineCodec } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { LINK_NFLOG } from "../../links/link_types.ts";
import { ETHER_ARP, ETHER_IPV4, ETHER_IPV6 } from "../numbers.ts";

const HEADER_SIZE = 4;
export const ATTRIBUTE_SIZE = 4;
/** The types of attribute. */
export const PACKET_HEADER = 1, HARDWARE_ADDRESS = 8, PAYLOAD = 9, PREFIX = 10, LINK_HEADER = 16;
const TYPE_OF_FAMILY = new Map([[2, ETHER_IPV4], [3, ETHER_ARP], [10, ETHER_IPV6]]);

/** Attributes are in the byte order of the machine that captured. Their types are all small. */
export function isBigEndian(bytes: Uint8Array, attribute: number): boolean {
  return bytes[attribute + 2] === 0 && bytes[attribute + 3] !== 0;
}

/** The size of an attribute, with its header and without its padding. */
export function attributeSize(bytes: Uint8Array, at: number): number {
  return isBigEndian(bytes, at) ? getU16(bytes, at) : getU16le(bytes, at);
}

/** Where the record at `start` has an attribute of this type, or -1. Its value may be cut. */
export function findAttribute(bytes: Uint8Array, start: number, end: number, type: number): number {
  for (let at = start + HEADER_SIZE; at + ATTRIBUTE_SIZE <= end;) {
    const size = attributeSize(bytes, at);
    if (size < ATTRIBUTE_SIZE) break;
    if (bytes[at + (isBigEndian(bytes, at) ? 3 : 2)] === type) return at;
    at += alignUp(size, 4);
  }
  return -1;
}

/** The header of a packet that Linux netfilter logged. Read only. */
export const nflog = defineCodec({
  name: "nflog",
  role: "link",
  linkType: [LINK_NFLOG],
  readOnly: true,
  fields: {
    /** Netfilter's family: 2 for IPv4, 10 for IPv6, 3 for ARP, 7 for a bridge. */
    family: field.u8({ wireshark: "nflog.family" }),
    /** The version, which is 0. */
    version: field.u8({ wireshark: "nflog.version" }).hidden(),
    /** The log group. */
    group: field.u16({ wireshark: "nflog.res_id" }),
    /** The text that the rule gave. */
    prefix: field.parsed<string | undefined>(),
  },
  step(cursor, { family, version }): void {
    if (version !== 0) cursor.malformed("its version is not 0");
    const { bytes, at, end } = cursor, payload = findAttribute(bytes, at, end, PAYLOAD);
    if (payload < 0) return void (cursor.size = cursor.length);
    cursor.size = payload + ATTRIBUTE_SIZE - at;
    cursor.limit(payload + attributeSize(bytes, payload) - at);
    const header = findAttribute(bytes, at, payload, PACKET_HEADER);
    const stated = header < 0 ? 0 : getU16(bytes, header + ATTRIBUTE_SIZE);
    cursor.select("etherType", TYPE_OF_FAMILY.get(family) ?? stated);
  },
  parse(value, cursor): void {
    const { bytes, at, end } = cursor, prefix = findAttribute(bytes, at, end, PREFIX);
    if (prefix < 0) return;
    const size = attributeSize(bytes, prefix) - ATTRIBUTE_SIZE;
    const text = cursor.copy(prefix + ATTRIBUTE_SIZE - at, size);
    value.prefix = new TextDecoder().decode(text).split("\0", 1)[0];
  },
  wireshark: { "nflog.prefix": ({ prefix }) => prefix },
});
