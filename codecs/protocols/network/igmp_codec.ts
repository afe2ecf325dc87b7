// IGMP versions 1 to 3 (RFC 1112, RFC 2236, RFC 3376).

import { concatBytes } from "../../base/bytes.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { type Message, plainMessage, valuesFor } from "./messages.ts";
import * as multicast from "./multicast_messages.ts";
import * as wire from "./multicast_wire.ts";

const { IGMP, IGMP_QUERY } = wire, IP_IGMP = 2;

const groupFields = { group: field.ipv4({ at: IGMP.group }) };
const groupMessage = plainMessage("igmp", groupFields);
const MESSAGES: ReadonlyMap<number, Message> = new Map([
  [IGMP_QUERY, multicast.queryMessage("igmp", groupFields, field.ipv4)],
  [wire.IGMP_V1_REPORT, groupMessage],
  [wire.IGMP_V2_REPORT, groupMessage],
  [wire.IGMP_LEAVE, groupMessage],
  [wire.IGMP_V3_REPORT, multicast.reportMessage("igmp", field.ipv4)],
]);
const VERSIONS: Readonly<Record<number, number>> = {
  [wire.IGMP_V1_REPORT]: 1,
  [wire.IGMP_V2_REPORT]: 2,
  [wire.IGMP_LEAVE]: 2,
  [wire.IGMP_V3_REPORT]: 3,
};

function versionOf(type: number, maxResponseCode: number, sources: unknown): number | undefined {
  if (type !== IGMP_QUERY) return VERSIONS[type];
  return sources ? 3 : maxResponseCode > 0 ? 2 : 1; // RFC 3376 §7.1
}

/** IGMP, by default a general query of version 2. With `sources`, a query is of version 3. */
export const igmp = defineCodec({
  name: "igmp",
  ipProtocol: [IP_IGMP],
  fields: {
    /** 0x11 for a query; 0x12, 0x16 or 0x22 for a report of version 1, 2 or 3; 0x17 to leave. */
    type: field.u8({ at: IGMP.type, default: IGMP_QUERY, hex: true, wireshark: "igmp.type" }),
    /** In a query: the time to answer, in tenths of a second. In version 3, a code from 128 on. */
    maxResponseCode: field.u8({ at: IGMP.maxResponse }),
    /** The checksum. */
    checksum: field.u16({
      at: IGMP.checksum,
      checksum: "packet",
      hex: true,
      wireshark: "igmp.checksum",
    }),
    ...multicast.multicastFields,
  },
  step(cursor, { type }): void {
    cursor.size = MESSAGES.get(type)?.size(cursor) ?? cursor.size;
  },
  parse: (value, cursor) => MESSAGES.get(value.type)?.parse(value, cursor),
  emit(value, _frame, old, oldBytes): Uint8Array | undefined {
    const { type = IGMP_QUERY } = value, message = MESSAGES.get(type);
    const values = valuesFor("igmp", multicast.multicastFields, message, value, old) ?? {};
    if (type === IGMP_QUERY) value.maxResponseCode ??= wire.DEFAULT_RESPONSE_TIME;
    const base = type === old?.type
      ? concatBytes([new Uint8Array(IGMP.group), oldBytes!])
      : undefined;
    return message?.write(values, base).subarray(IGMP.group);
  },
  wireshark: {
    "igmp.version": ({ type, maxResponseCode, sources }) =>
      versionOf(type, maxResponseCode, sources),
    "igmp.max_resp": ({ type, maxResponseCode, sources }) => {
      if (sources) return wire.decodeTimeCode(maxResponseCode, 4);
      return versionOf(type, maxResponseCode, sources) === 2 ? maxResponseCode : undefined;
    },
    "igmp.maddr": ({ group, records }) => group ?? records?.map(({ group }) => group),
    "igmp.s": ({ suppress }) => suppress,
    "igmp.qrv": ({ robustness }) => robustness,
    "igmp.qqic": ({ queryIntervalCode }) => queryIntervalCode,
    "igmp.num_src": ({ sources, records }) =>
      sources?.length ?? records?.map(({ sources }) => sources.length),
    "igmp.saddr": ({ sources, records }) => sources ?? records?.map(({ sources }) => sources),
    "igmp.num_grp_recs": ({ records }, cursor) => records && cursor.u16(wire.RECORD_COUNT),
    "igmp.record_type": ({ records }) => records?.map(multicast.recordTypeNumber),
  },
});

/** An IGMP message. */
export type Igmp = ValueOf<typeof igmp>;
