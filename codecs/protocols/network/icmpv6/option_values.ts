// The options of neighbour discovery as values (RFC 4861 §4.6, RFC 4191 §2.3, RFC 8106 §5).

import { formatIpv6 } from "../../../base/addresses.ts";
import { refuse } from "../../../define/checks.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import type { Values } from "../../../define/format.ts";
import { fullName } from "../../shapes/domain_name.ts";
import { converted, ofFields } from "../../shapes/of_fields.ts";
import { type OptionInputs, OptionTable, type OptionValues } from "../../shapes/options.ts";
import * as shape from "../../shapes/shape.ts";
import * as wire from "./wire.ts";

const { UNIT, VALUE, WORD, BODY } = wire;
const PATH = "icmpv6.options", ADDRESS_SIZE = 16, DAY = 86400, MAX_SIZE = 0xff * UNIT;

export const PREFERENCES = { medium: 0, high: 1, low: 3 };
/** A router's or a route's preference. */
export type Preference = keyof typeof PREFERENCES | number;

/** A field's place in an option's value, from its offset in the option. */
const at = (offset: number) => ({ at: offset - VALUE });

const prefix = ofFields({
  length: field.u8({ ...at(wire.PREFIX_LENGTH), default: 64 }),
  onLink: field.flag({ ...at(wire.PREFIX_FLAGS), default: true }),
  autonomous: field.flag({ default: true }),
  routerAddress: field.flag(),
  validLifetime: field.u32({ ...at(WORD), default: 30 * DAY }),
  preferredLifetime: field.u32({ ...at(BODY), default: 7 * DAY }),
  prefix: field.ipv6(at(wire.PREFIX_ADDRESS)),
});

/** A route's prefix is stored in 0, 8 or 16 bytes. */
const shortPrefix = field.custom<string>(0, {
  fromBytes(bytes, at, end): string {
    const address = new Uint8Array(ADDRESS_SIZE);
    address.set(bytes.subarray(at, Math.min(end, at + ADDRESS_SIZE)));
    return formatIpv6(address);
  },
  toBytes: field.ipv6().spec.toBytes!,
}, { default: "::" });

const route = ofFields({
  length: field.u8(at(wire.PREFIX_LENGTH)),
  reserved: field.bits(3, at(wire.PREFIX_FLAGS)).hidden(),
  preference: field.named(2, PREFERENCES),
  lifetime: field.u32(at(WORD)),
  prefix: shortPrefix,
});

/** A value after the two reserved bytes that most options start with. */
function afterReserved<Value, Input>(value: shape.Shape<Value, Input>): shape.Shape<Value, Input> {
  return {
    read(source): Value {
      source.take(WORD - VALUE);
      return value.read(source);
    },
    write(target, given, path): void {
      target.add(new Uint8Array(WORD - VALUE));
      value.write(target, given, path);
    },
  };
}

/** The zeros that pad a list of names read as the root. */
const domains = converted(
  shape.list(fullName),
  (names) => names.filter((name) => name !== "."),
  (names: readonly string[]) => names,
);
const servers = shape.struct({ lifetime: shape.u32, addresses: shape.list(shape.ipv6) });

const ROWS = {
  sourceMac: [wire.SOURCE_LINK, shape.mac],
  targetMac: [wire.TARGET_LINK, shape.mac],
  prefixes: [wire.PREFIX, prefix, "repeats"],
  mtu: [wire.MTU, afterReserved(shape.u32)],
  advertisementInterval: [wire.INTERVAL, afterReserved(shape.u32)],
  nonce: [wire.NONCE, shape.bytes],
  routes: [wire.ROUTE, route, "repeats"],
  dnsServers: [wire.DNS_SERVERS, afterReserved(servers), "repeats"],
  dnsSearch: [
    wire.DNS_SEARCH,
    afterReserved(shape.struct({ lifetime: shape.u32, domains })),
    "repeats",
  ],
} as const;

/** The options of neighbour discovery. One without a name is raw, as `option38`. */
export type NeighborOptions = OptionValues<typeof ROWS>;
export type NeighborOptionsInput = OptionInputs<typeof ROWS>;

const TABLE = new OptionTable(ROWS), source = new shape.Source();

/** The size of the option at `offset`, or 0 if that is not there. */
export function optionSize(cursor: Cursor, offset: number): number {
  return cursor.has(offset, VALUE) ? UNIT * cursor.u8(offset + wire.LENGTH) : 0;
}

export function readOptions(into: Values, cursor: Cursor, offset: number, end: number): void {
  source.start(cursor.bytes);
  while (offset < end) {
    const size = UNIT * cursor.u8(offset + wire.LENGTH);
    if (size === 0) cursor.malformed("an option has no length");
    const at = cursor.need(offset, size);
    TABLE.add(into, cursor.u8(offset), source, at + VALUE, at + size);
    offset += size;
  }
}

export function writeOptions(options: object): Uint8Array {
  const target = new shape.Target(), { bytes } = target;
  for (const [code, path, write] of TABLE.writers(options, PATH)) {
    const start = bytes.length;
    target.number(1, code, path);
    bytes.push(0);
    write(target);
    while (bytes.length % UNIT !== 0) bytes.push(0);
    const size = bytes.length - start;
    if (size > MAX_SIZE) refuse(path, size, `an option of at most ${MAX_SIZE} bytes`);
    bytes[start + wire.LENGTH] = size / UNIT;
  }
  return Uint8Array.from(bytes);
}
