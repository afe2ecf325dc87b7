// ICMPv6 (RFC 4443), with neighbour discovery (RFC 4861) and MLD (RFC 2710, RFC 3810).

import { concatBytes, getU16, NO_BYTES, setU16 } from "../../../base/bytes.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import { field } from "../../../define/field.ts";
import { padded } from "../../../define/record.ts";
import { IP_ICMPV6 } from "../../numbers.ts";
import {
  followQuote,
  headerFields,
  ICMP_ID,
  ICMP_SEQUENCE,
  ICMP_SIZE,
  quotesPacket,
} from "../icmp_header.ts";
import { type Message, plainMessage, valuesFor } from "../messages.ts";
import { multicastFields, queryMessage, reportMessage } from "../multicast_messages.ts";
import { MLD } from "../multicast_wire.ts";
import { DISCOVERY_MESSAGES, discoveryFields, quoteOptionAt } from "./discovery_messages.ts";
import * as wire from "./wire.ts";
import { ICMPV6_NAMES } from "./wireshark_names.ts";

const ECHO_REQUEST = 128;

const listenerFields = {
  maxResponseCode: field.u16({ at: MLD.maxResponse }),
  group: field.ipv6({ at: MLD.group }),
};
const listenerMessage = plainMessage("icmpv6", listenerFields);
const MESSAGES: ReadonlyMap<number, Message> = new Map([
  ...DISCOVERY_MESSAGES,
  [wire.MLD_QUERY, queryMessage("icmpv6", listenerFields, field.ipv6)],
  [wire.MLD_REPORT, listenerMessage],
  [wire.MLD_DONE, listenerMessage],
  [wire.MLD_V2_REPORT, reportMessage("icmpv6", field.ipv6)],
]);

const messageFields = {
  ...discoveryFields,
  /** In an MLD query: the time to answer, in milliseconds. In version 2, a code from 32768 on. */
  maxResponseCode: field.parsed<number | undefined>(),
  ...multicastFields,
};

/**
 * ICMPv6, by default an echo request. The packet that an error or a redirect quotes follows it as
 * layers. With none of the fields of its `type`, the builder writes 8 bytes, and raw ones may follow.
 */
export const icmpv6 = defineCodec({
  name: "icmpv6",
  ipProtocol: [IP_ICMPV6],
  fields: { ...headerFields("icmpv6", ECHO_REQUEST, "pseudo"), ...messageFields },
  step(cursor, { type }): void {
    cursor.size = MESSAGES.get(type)?.size(cursor) ?? ICMP_SIZE;
    if (quotesPacket(type, false) || quoteOptionAt(cursor) > 0) followQuote(cursor, "ipv6");
  },
  parse: (value, cursor) => MESSAGES.get(value.type)?.parse(value, cursor),
  emit(value, frame, old, oldBytes = NO_BYTES): Uint8Array | undefined {
    // A packet's `payload` is all that follows these 8 bytes, so with it a copied header adds none.
    const isWholeHeader = value.id !== undefined && value.sequence !== undefined;
    if (!old && isWholeHeader && !frame.inner && frame.length > 0) return;
    const message = MESSAGES.get(value.type ?? ECHO_REQUEST);
    const values = valuesFor("icmpv6", messageFields, message, value, old);
    if (!message || !values) return;
    if (value.type === wire.REDIRECT && frame.inner === "ipv6") {
      frame.bytes = padded(frame.bytes, wire.UNIT);
      values.quoteSize ??= frame.length;
    }
    // Bytes 4 to 7 have two sets of names. Those of the message outrank `id` and `sequence`.
    const base: Uint8Array[] = [new Uint8Array(ICMP_SIZE)], isSameType = value.type === old?.type;
    if (!old || isSameType) {
      setU16(base[0], ICMP_ID, value.id ?? 0);
      setU16(base[0], ICMP_SEQUENCE, value.sequence ?? 0);
    }
    if (old && isSameType) {
      base.push(old.quoteSize === undefined ? oldBytes : oldBytes.subarray(0, -wire.UNIT));
      if (values.options === old.options) delete values.options;
    }
    const bytes = message.write(values, concatBytes(base));
    if (!old || value.id === old.id) value.id = getU16(bytes, ICMP_ID);
    if (!old || value.sequence === old.sequence) value.sequence = getU16(bytes, ICMP_SEQUENCE);
    return bytes.subarray(ICMP_SIZE);
  },
  resize({ quoteSize }, growth) {
    if (quoteSize !== undefined) return { quoteSize: quoteSize + growth };
  },
  wireshark: ICMPV6_NAMES,
});

/** An ICMPv6 header, with the fields of neighbour discovery or MLD. */
export type Icmpv6 = ValueOf<typeof icmpv6>;
