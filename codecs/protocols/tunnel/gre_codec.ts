// GRE (RFC 1701, RFC 2784, RFC 2890), and the enhanced version that PPTP uses (RFC 2637 §4.1).

import { NO_BYTES, setU32 } from "../../base/bytes.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { hexText } from "../../define/values.ts";
import { ETHER_ERSPAN, ETHER_EXPERIMENT, ETHER_IPV4, IP_GRE } from "../numbers.ts";

/** The bits of the first two bytes. */
export const CHECKSUM = 0x8000, ROUTING = 0x4000, KEY = 0x2000, SEQUENCE = 0x1000;
export const ACK = 0x80, VERSION = 7;
export const ENHANCED = 1, ROUTE_HEADER_SIZE = 4;
const ETHER_WCCP = 0x883e, WCCP_SIZE = 4, ACK_SIZE = 4, LENGTH_IN_KEY = 0x10000;

/** In version 0, the same bit is reserved and must be ignored (RFC 2784 §2.3). */
function carriesAck(cursor: Cursor): boolean {
  return (cursor.u16(0) & (ACK | VERSION)) === (ACK | ENHANCED);
}

/** The size of the source routes after the fields, with the empty one that ends them. */
function routingSize(cursor: Cursor): number {
  if ((cursor.u16(0) & (ROUTING | VERSION)) !== ROUTING) return 0;
  for (let at = cursor.size;;) {
    const family = cursor.u16(at), length = cursor.u8(at + 3);
    at += ROUTE_HEADER_SIZE + length;
    if (family === 0 && length === 0) return at - cursor.size;
  }
}

/** GRE. Before PPP, or with a `callId`, it is PPTP's version 1. */
export const gre = defineCodec({
  name: "gre",
  ipProtocol: [IP_GRE],
  udpPort: [4754],
  fields: {
    /** Set it to have `checksum` computed. */
    hasChecksum: field.flag({ wireshark: "gre.flags.checksum" }),
    /** Whether `routing` is there. */
    hasRouting: field.flag({ wireshark: "gre.flags.routing" }).hidden(),
    /** Whether `key` is there. */
    hasKey: field.flag({ wireshark: "gre.flags.key" }),
    /** Whether `sequence` is there. */
    hasSequence: field.flag({ wireshark: "gre.flags.sequence_number" }),
    /** RFC 1701's strict route flag and recursion control. */
    control: field.bits(4).hidden(),
    /** Whether `ack` is there. */
    hasAck: field.flag().hidden(),
    /** The bits that must be clear. */
    reserved: field.bits(4).hidden(),
    /** 0, or 1 for PPTP. */
    version: field.bits(3, { wireshark: "gre.flags.version" }),
    /** The EtherType of what follows. */
    protocol: field.u16({
      selects: ["tunnelType", "etherType"],
      default: ETHER_EXPERIMENT,
      hex: true,
      wireshark: "gre.proto",
    }),
    /** The checksum of header and payload. */
    checksum: field.u16({ checksum: "packet", hex: true, wireshark: "gre.checksum" })
      .when("hasChecksum", "hasRouting"),
    /** Where the current entry of `routing` starts. */
    offset: field.u16({ wireshark: "gre.offset" }).when("hasChecksum", "hasRouting").hidden(),
    /** The key. In version 1 it holds the payload's length and `callId`. */
    key: field.u32().when("hasKey"),
    /** The sequence number. */
    sequence: field.u32({ wireshark: "gre.sequence_number" }).when("hasSequence"),
    /** In version 1, the peer's number for the call. */
    callId: field.parsed<number | undefined>(),
    /** In version 1, the highest sequence number received. */
    ack: field.parsed<number | undefined>(),
    /** RFC 1701's source routes, raw, with the four zeros that end them. */
    routing: field.parsed<Uint8Array | undefined>(),
  },
  step(cursor, { version, protocol, hasSequence }): void {
    if (version > ENHANCED) cursor.malformed("its version is not 0 or 1");
    cursor.size += carriesAck(cursor) ? ACK_SIZE : routingSize(cursor);
    if (version === ENHANCED && cursor.at + cursor.size === cursor.wireEnd) {
      cursor.follow(undefined);
    }
    // ERSPAN's type I has no header of its own.
    if (protocol === ETHER_ERSPAN && !hasSequence) cursor.follow("ethernet");
    if (protocol !== ETHER_WCCP || !cursor.has(cursor.size, 1)) return;
    if (cursor.u8(cursor.size) >> 4 !== 4) cursor.size += WCCP_SIZE;
    cursor.select("etherType", ETHER_IPV4);
  },
  parse(value, cursor): void {
    if (value.version === ENHANCED && value.key !== undefined) value.callId = value.key & 0xffff;
    if (carriesAck(cursor)) value.ack = cursor.u32(cursor.size);
    const size = routingSize(cursor);
    if (size > 0) value.routing = cursor.copy(cursor.size, size);
  },
  emit(value, frame, old): Uint8Array {
    const { callId, ack, routing } = value;
    if (frame.inner === "ppp" || (callId ?? ack) !== undefined) value.version ??= ENHANCED;
    if (frame.inner.startsWith("erspan")) value.hasSequence ??= true;
    if (value.version === ENHANCED && value.key === old?.key) {
      const length = old ? (old.key ?? 0) >>> 16 : frame.length;
      value.key = length * LENGTH_IN_KEY + frame.fit("callId", callId ?? 0, 16);
      if (frame.length > 0) value.hasSequence ??= true;
    }
    if (routing !== undefined) value.hasRouting = true;
    if (ack === undefined) return routing ?? NO_BYTES;
    const tail = new Uint8Array(ACK_SIZE);
    setU32(tail, 0, frame.fit("ack", ack, 32));
    value.hasAck = true;
    return tail;
  },
  resize({ version, key }, growth) {
    if (version === ENHANCED && key !== undefined) return { key: key + growth * LENGTH_IN_KEY };
  },
  wireshark: {
    "gre.flags_and_version": (_, cursor) => hexText(cursor.u16(0), 4),
    "gre.key": ({ key, callId }) => callId === undefined ? hexText(key, 8) : undefined,
    "gre.key.payload_length": ({ key, callId }) => callId === undefined ? undefined : key! >>> 16,
    "gre.key.call_id": ({ callId }) => callId,
    "gre.ack_number": ({ ack }) => ack,
  },
});

/** A GRE header. */
export type Gre = ValueOf<typeof gre>;
