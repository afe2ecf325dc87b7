// The header that ICMP (RFC 792) and ICMPv6 (RFC 4443) share, and ICMP itself.

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { IP_ICMP } from "../numbers.ts";

const ECHO_REQUEST = 8, ERRORS = [3, 4, 5, 11, 12], ERRORS_V6 = [1, 2, 3, 4];
/** The requests and replies that have an identifier and a sequence number. */
const QUERIES = [0, 8, 13, 14, 15, 16, 17, 18];

/** Whether a message of this type is an error, which quotes the packet that caused it. */
export function quotesPacket(type: number, isV4: boolean): boolean {
  return (isV4 ? ERRORS : ERRORS_V6).includes(type);
}

export function headerFields(name: string, type: number, checksum: "packet" | "pseudo") {
  return {
    /** The kind of message. */
    type: field.u8({ default: type, wireshark: `${name}.type` }),
    /** The kind within the type. */
    code: field.u8({ wireshark: `${name}.code` }),
    /** The checksum. */
    checksum: field.u16({ checksum, hex: true, wireshark: `${name}.checksum` }),
    /** Bytes 4 and 5: in an echo, its identifier. */
    id: field.u16(),
    /** Bytes 6 and 7: in an echo, its sequence number. */
    sequence: field.u16(),
  };
}

export function followQuote(cursor: Cursor, network: string): void {
  cursor.quoted = true;
  if (cursor.has(cursor.size, 1)) cursor.follow(network);
}

/** ICMP, by default an echo request. The packet that an error quotes follows it as layers. */
export const icmp = defineCodec({
  name: "icmp",
  ipProtocol: [IP_ICMP],
  fields: headerFields("icmp", ECHO_REQUEST, "packet"),
  step: (cursor, { type }) => ERRORS.includes(type) ? followQuote(cursor, "ipv4") : undefined,
  wireshark: {
    "icmp.ident": ({ type, id }) => QUERIES.includes(type) ? id : undefined,
    "icmp.seq": ({ type, sequence }) => QUERIES.includes(type) ? sequence : undefined,
  },
});

/** An ICMP or ICMPv6 header. */
export type Icmp = ValueOf<typeof icmp>;

export const {
  type: ICMP_TYPE,
  code: ICMP_CODE,
  checksum: ICMP_CHECKSUM,
  id: ICMP_ID,
  sequence: ICMP_SEQUENCE,
} = icmp.offsets;
export const ICMP_SIZE = icmp.size;
