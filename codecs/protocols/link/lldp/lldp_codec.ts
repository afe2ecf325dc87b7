// The link layer discovery protocol (IEEE 802.1AB).

import { NO_BYTES } from "../../../base/bytes.ts";
import { checkObject, refuse, wholeNumber } from "../../../define/checks.ts";
import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import type { Values } from "../../../define/format.ts";
import { hexText } from "../../../define/values.ts";
import { AFI_IPV4, AFI_IPV6 } from "../../common/address_families.ts";
import { bytesOfText } from "../../shapes/escapes.ts";
import * as options from "../../shapes/options.ts";
import { Source, Target } from "../../shapes/shape.ts";
import { shownText } from "../../shapes/shown.ts";
import { familyOf, TLVS } from "./tlv_values.ts";
import * as wire from "./wire.ts";

const { END, HEADER_SIZE, LENGTH_BITS, MAX_LENGTH } = wire, ETHER_LLDP = 0x88cc;
/** The TLVs that every frame must have. */
const DEFAULTS = { chassis: { id: "02:00:00:00:00:01" }, port: { id: "1" }, ttl: 120 };
const TABLE = new options.OptionTable(TLVS), source = new Source();

type Read = options.OptionValues<typeof TLVS>;
type Written = options.OptionInputs<typeof TLVS>;
const tlv = <Name extends keyof typeof TLVS>(_: Name) => field.parsed<Read[Name], Written[Name]>();

/** Visits each TLV whose header was captured, and gives the size of them all. */
function walk(cursor: Cursor, visit?: (type: number, at: number, length: number) => void): number {
  let at = 0;
  while (cursor.has(at, HEADER_SIZE)) {
    const header = cursor.u16(at), type = header >> LENGTH_BITS, length = header & MAX_LENGTH;
    visit?.(type, at + HEADER_SIZE, length);
    at += HEADER_SIZE + length;
    if (type === END) return at;
  }
  // The last TLV may be left out.
  return cursor.at + at < cursor.wireEnd ? at + HEADER_SIZE : at;
}

function parse(value: Values, cursor: Cursor): void {
  const found: Values = {};
  source.start(cursor.bytes);
  walk(cursor, (type, offset, length) => {
    const at = cursor.at + offset;
    if (type !== END && cursor.has(offset, length)) TABLE.add(found, type, source, at, at + length);
  });
  for (const [name, one] of Object.entries(found)) {
    const holder = Object.hasOwn(TLVS, name) ? value : value.others ??= {};
    (holder as Values)[name] = one;
  }
}

function typesIn(bytes: Uint8Array): number[] {
  const types: number[] = [];
  walk(Object.assign(new Cursor(), { bytes, end: bytes.length }), (type) => types.push(type));
  return types;
}

/** Writes the TLVs in the order of the `old` ones. New ones follow, in the order of their types. */
function write(named: object, others: object, old: Uint8Array = NO_BYTES): Uint8Array {
  const order = typesIn(old);
  const rank = (type: number) => order.includes(type) ? order.indexOf(type) : order.length + type;
  checkObject(others, "lldp.others");
  const writers = [...TABLE.writers(named, "lldp"), ...TABLE.writers(others, "lldp.others")];
  const all = new Target();
  for (
    const [type, path, writeValue] of writers.sort(([one], [other]) => rank(one) - rank(other))
  ) {
    const value = new Target();
    writeValue(value);
    const { length } = value.bytes;
    if (length > MAX_LENGTH) refuse(path, length, `at most ${MAX_LENGTH} bytes`);
    all.number(
      HEADER_SIZE,
      wholeNumber(type, 0, wire.ORGANIZATION, path) << LENGTH_BITS | length,
      path,
    );
    all.add(value.bytes);
  }
  return Uint8Array.from([...all.bytes, END, 0]);
}

type Identifier = { type: string | number; id: string } | undefined;

function subtypeNumber(identifier: Identifier, subtypes: Values): number | undefined {
  return identifier && (subtypes[identifier.type] ?? identifier.type) as number;
}

const macOf = (identifier: Identifier) => identifier?.type === "mac" ? identifier.id : undefined;
const inFamily = (family: number, id: string) => familyOf(id)?.number === family ? id : undefined;

function addressOf(identifier: Identifier, family: number): string | undefined {
  return identifier?.type === "address" ? inFamily(family, identifier.id) : undefined;
}

function textOf(identifier: Identifier): string | undefined {
  return identifier?.type === "mac" || identifier?.type === "address" ? undefined : identifier?.id;
}

/** tshark ends text at a zero. */
const shown = (text?: string) => text && shownText(text).split("\0", 1)[0];

function eachHeader(show: (type: number, length: number) => number) {
  return (_: unknown, cursor: Cursor): number[] => {
    const numbers: number[] = [];
    walk(cursor, (type, _at, length) => numbers.push(show(type, length)));
    return numbers;
  };
}

/** LLDP. Switches listen for it at 01:80:c2:00:00:0e, which is to be given to Ethernet. */
export const lldp = defineCodec({
  name: "lldp",
  etherType: [ETHER_LLDP],
  fields: {
    /** The sender's identifier. */
    chassis: tlv("chassis"),
    /** That of its port. */
    port: tlv("port"),
    /** For how many seconds this holds. */
    ttl: tlv("ttl"),
    /** The port's description. */
    portDescription: tlv("portDescription"),
    /** The system's name. */
    systemName: tlv("systemName"),
    /** The system's description. */
    systemDescription: tlv("systemDescription"),
    /** What it can be and is, as bits: 4 a bridge, 16 a router, 128 a station. */
    capabilities: tlv("capabilities"),
    /** Where it is managed. */
    managementAddresses: tlv("managementAddresses"),
    /** The TLVs that organizations define, raw. */
    organizations: tlv("organizations"),
    /** Any other TLV, raw and by its type, as `option9`. */
    others: field.parsed<options.RawOptions | undefined>(),
  },
  step(cursor): void {
    cursor.need(0, HEADER_SIZE);
    cursor.size = walk(cursor);
  },
  parse,
  emit: ({ others = {}, ...named }, _frame, old, oldBytes) =>
    write({ ...!old && DEFAULTS, ...named }, others, oldBytes),
  wireshark: {
    "lldp.tlv.type": eachHeader((type) => type),
    "lldp.tlv.len": eachHeader((_, length) => length),
    "lldp.chassis.subtype": ({ chassis }) => subtypeNumber(chassis, wire.CHASSIS_SUBTYPES),
    "lldp.chassis.id": ({ chassis }) => Uint8Array.from(bytesOfText(textOf(chassis) ?? "")),
    "lldp.chassis.id.mac": ({ chassis }) => macOf(chassis),
    "lldp.chassis.id.ip4": ({ chassis }) => addressOf(chassis, AFI_IPV4),
    "lldp.chassis.id.ip6": ({ chassis }) => addressOf(chassis, AFI_IPV6),
    "lldp.port.subtype": ({ port }) => subtypeNumber(port, wire.PORT_SUBTYPES),
    "lldp.port.id": ({ port }) => shown(textOf(port)),
    "lldp.port.id.mac": ({ port }) => macOf(port),
    "lldp.port.id.ip4": ({ port }) => addressOf(port, AFI_IPV4),
    "lldp.port.id.ip6": ({ port }) => addressOf(port, AFI_IPV6),
    "lldp.time_to_live": ({ ttl }) => ttl,
    "lldp.port.desc": ({ portDescription }) => shown(portDescription),
    "lldp.tlv.system.name": ({ systemName }) => shown(systemName),
    "lldp.tlv.system.desc": ({ systemDescription }) => shown(systemDescription),
    "lldp.tlv.system_cap": ({ capabilities }) => hexText(capabilities?.supported, 4),
    "lldp.tlv.enable_system_cap": ({ capabilities }) => hexText(capabilities?.enabled, 4),
    "lldp.mgn.addr.ip4": ({ managementAddresses: all }) =>
      all?.map(({ address }) => inFamily(AFI_IPV4, address)),
    "lldp.mgn.addr.ip6": ({ managementAddresses: all }) =>
      all?.map(({ address }) => inFamily(AFI_IPV6, address)),
    "lldp.mgn.interface.number": ({ managementAddresses: all }) =>
      all?.map(({ interfaceNumber }) => interfaceNumber),
    "lldp.orgtlv.oui": ({ organizations }) => organizations?.map(({ oui }) => oui),
  },
});

/** An LLDP frame. */
export type Lldp = ValueOf<typeof lldp>;
