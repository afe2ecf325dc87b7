// The messages that IGMP (RFC 3376) and MLD (RFC 3810) share. They differ in the kind of address.

import { concatBytes } from "../../base/bytes.ts";
import { checkList } from "../../define/checks.ts";
import type { Fields, Given, Plainly } from "../../define/definition.ts";
import { field } from "../../define/field.ts";
import { RecordFormat } from "../../define/record.ts";
import { type Message, plainMessage, sizeOnWire } from "./messages.ts";
import * as wire from "./multicast_wire.ts";

type Address = typeof field.ipv4;

const RECORD_TYPES = { isInclude: 1, isExclude: 2, toInclude: 3, toExclude: 4, allow: 5, block: 6 };
const DEFAULT_ROBUSTNESS = 2, DEFAULT_INTERVAL = 125; // RFC 3376 §8

function recordFields(address: Address) {
  return {
    /** What it says of the sources. By default, it joins the group for all but them. */
    type: field.named(8, RECORD_TYPES, { at: wire.RECORD_TYPE, default: "toExclude" }),
    auxSize: field.u8({ scale: 4 }).hidden(),
    sourceCount: field.u16({ at: wire.RECORD_SOURCE_COUNT }).hidden(),
    /** The multicast address. */
    group: address({ at: wire.RECORD_GROUP }),
    /** The sources. */
    sources: field.list(address(), { count: "sourceCount" }),
    /** Auxiliary data, for which no use is defined. */
    aux: field.bytes({ length: "auxSize", align: 4 }),
  };
}

/** A record in a report of IGMPv3 or MLDv2. */
export type GroupRecord = Plainly<ReturnType<typeof recordFields>>;
type GroupRecordInput = Given<ReturnType<typeof recordFields>>;

export function recordTypeNumber({ type }: GroupRecord): number {
  return typeof type === "number" ? type : RECORD_TYPES[type];
}

export const multicastFields = {
  /** In a query, or a report or leave of the older versions: the multicast address. */
  group: field.parsed<string | undefined>(),
  /** In a query of IGMPv3 or MLDv2: that other routers are not to update their timers. */
  suppress: field.parsed<boolean | undefined>(),
  /** In such a query: the querier's robustness variable. */
  robustness: field.parsed<number | undefined>(),
  /** In such a query: the interval in seconds, or from 128 on its code. */
  queryIntervalCode: field.parsed<number | undefined>(),
  /** In such a query: the sources asked about. */
  sources: field.parsed<string[] | undefined, readonly string[]>(),
  /** In a report of IGMPv3 or MLDv2: the group records. */
  records: field.parsed<GroupRecord[] | undefined, readonly GroupRecordInput[]>(),
};

/** A query with these fields. Its newer version is longer, and has sources. */
export function queryMessage(name: string, fields: Fields, address: Address): Message {
  const older = plainMessage(name, fields);
  const newer = plainMessage(name, {
    ...fields,
    reserved: field.bits(4).hidden(),
    suppress: field.flag(),
    robustness: field.bits(3),
    queryIntervalCode: field.u8(),
    sourceCount: field.u16().hidden(),
    sources: field.list(address(), { count: "sourceCount" }),
  });
  const defaults = { robustness: DEFAULT_ROBUSTNESS, queryIntervalCode: DEFAULT_INTERVAL };
  return {
    keys: newer.keys,
    size: (cursor) => sizeOnWire(cursor) < newer.fixedSize ? older.fixedSize : sizeOnWire(cursor),
    parse(value, cursor): void {
      older.parse(value, cursor);
      if (sizeOnWire(cursor) >= newer.fixedSize) newer.parse(value, cursor);
    },
    write(values, base): Uint8Array {
      const isOlder = Object.keys(values).every((key) => older.keys.includes(key));
      return isOlder ? older.write(values, base) : newer.write({ ...defaults, ...values }, base);
    },
  };
}

/** A report of the newer version. */
export function reportMessage(name: string, address: Address): Message {
  const head = new RecordFormat(`${name}.records`, { count: field.u16({ at: wire.RECORD_COUNT }) });
  const record = new RecordFormat(head.path, recordFields(address));
  return {
    keys: ["records"],
    size: (cursor) => Math.max(wire.RECORDS, sizeOnWire(cursor)),
    parse(value, cursor): void {
      const records: GroupRecord[] = value.records = [];
      record.readAll(records, cursor, wire.RECORDS, Infinity, cursor.u16(wire.RECORD_COUNT));
    },
    write(values, base): Uint8Array {
      const records = checkList((values.records ?? []) as GroupRecordInput[], record.path);
      return concatBytes([head.write({ count: records.length }, base), record.writeAll(records)]);
    },
  };
}
