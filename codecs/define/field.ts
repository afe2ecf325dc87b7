// The kinds of field that a protocol's header is declared with.

import * as address from "../base/addresses.ts";
import { pooledCopy, viewOf } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import {
  checkBits,
  checkBytes,
  checkFlag,
  checkList,
  checkObject,
  checkText,
  refuse,
} from "./checks.ts";
import type { Fields, Given, Plainly } from "./definition.ts";
import { Field, type Plain } from "./field_spec.ts";
import type { FieldOptions, NumberOptions, SizeOptions, Storage } from "./field_spec.ts";
import { RecordFormat } from "./record.ts";
import { Slot } from "./slot.ts";

function make<Value, Input = Value>(
  storage: Storage<Value, Input>,
  options: object = {},
): Plain<Value, Input> {
  checkObject(options, "field options");
  return new Field({ ...options, ...storage });
}

/** Makes 23 steps of 0.1 read as 2.3, not as 2.3000000000000003. */
const rounded = (number: number): number => Number(number.toPrecision(15));

function integer(bits: number, signed = false): (options?: NumberOptions) => Plain<number> {
  return (options) => {
    const scale = options?.scale ?? 1;
    const isExact = Number.isInteger(scale) || Number.isInteger(Math.log2(scale));
    return make(
      { kind: "number", bits, signed, ...isExact ? {} : { fromNumber: rounded } },
      options,
    );
  };
}

function addressField(
  kind: "mac" | "ipv4" | "ipv6",
  bits: number,
  expected: string,
  fromBytes: (bytes: Uint8Array, at: number) => string,
  parse: (text: string) => Uint8Array | undefined,
): (options?: FieldOptions<string>) => Plain<string> {
  const toBytes = (text: string, path: string) =>
    typeof text === "string" && parse(text) || refuse(path, text, expected);
  return (options) => make({ kind, bits, fromBytes, toBytes }, options);
}

function bitsOf({ length }: SizeOptions<unknown> = {}): number {
  return typeof length === "number" ? 8 * length : 0;
}

/** The kinds of field, for `defineProtocol`. Numbers are big-endian unless they say otherwise. */
export const field = {
  /** An unsigned byte. */
  u8: integer(8),
  /** 16 bits, unsigned. */
  u16: integer(16),
  /** 24 bits, unsigned. */
  u24: integer(24),
  /** 32 bits, unsigned. */
  u32: integer(32),
  /** A signed byte. */
  i8: integer(8, true),
  /** 16 bits, signed. */
  i16: integer(16, true),
  /** 32 bits, signed. */
  i32: integer(32, true),

  /** 64 bits, unsigned. */
  u64(options?: FieldOptions<bigint | number>): Plain<bigint, bigint | number> {
    return field.custom(8, {
      fromBytes: (bytes, at) => viewOf(bytes).getBigUint64(at),
      toBytes(value: bigint | number, path): Uint8Array {
        const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
        if (!isWhole || value < 0 || value >= 2 ** 64) refuse(path, value, "a 64-bit number");
        const bytes = new Uint8Array(8);
        viewOf(bytes).setBigUint64(0, BigInt(value));
        return bytes;
      },
    }, options);
  },

  /** An unsigned number of 1 to 32 bits. Bits fill a byte from its most significant. */
  bits(width: number, options?: NumberOptions): Plain<number> {
    return integer(width)(options);
  },

  /** One bit. */
  flag(options?: FieldOptions<boolean>): Plain<boolean> {
    const fromNumber = (stored: number) => stored === 1;
    const toNumber = (value: boolean, path: string) => Number(checkFlag(value, path));
    return make({ kind: "flag", bits: 1, fromNumber, toNumber }, options);
  },

  /** A number that reads as its name, if it has one. */
  named<Name extends string>(
    width: number,
    numbers: Readonly<Record<Name, number>>,
    options?: NumberOptions<NoInfer<Name> | number>,
  ): Plain<Name | number> {
    for (const name of Object.keys(numbers) as Name[]) {
      checkBits(numbers[name], width, `field.named.${name}`);
    }
    const names = new Map(
      Object.keys(numbers).map((name) => [numbers[name as Name], name as Name]),
    );
    return make<Name | number>({
      kind: "named",
      bits: width,
      fromNumber: (stored) => names.get(stored) ?? stored,
      toNumber(value, path): number {
        if (typeof value === "number") return value;
        if (Object.hasOwn(numbers, value)) return numbers[value];
        return refuse(path, value, `a number or one of ${Object.keys(numbers).join(", ")}`);
      },
    }, options);
  },

  /** A MAC address. */
  mac: addressField("mac", 48, "a MAC address", address.formatMac, address.parseMac),
  /** An IPv4 address. */
  ipv4: addressField("ipv4", 32, "an IPv4 address", address.formatIpv4, address.parseIpv4),
  /** An IPv6 address. */
  ipv6: addressField("ipv6", 128, "an IPv6 address", address.formatIpv6, address.parseIpv6),

  /** Raw bytes. The builder pads those of a fixed length with zeros. */
  bytes(options?: SizeOptions<Uint8Array>): Plain<Uint8Array> {
    return make<Uint8Array>({
      kind: "bytes",
      bits: bitsOf(options),
      fromBytes: pooledCopy,
      toBytes: checkBytes,
    }, options);
  },

  /** Text in UTF-8, up to its first zero byte. */
  text(options?: SizeOptions<string>): Plain<string> {
    return make<string>({
      kind: "other",
      bits: bitsOf(options),
      fromBytes: (bytes, at, end) =>
        new TextDecoder().decode(bytes.subarray(at, end)).split("\0", 1)[0],
      toBytes: (value, path) => new TextEncoder().encode(checkText(value, path)),
    }, options);
  },

  /** Items of a fixed size: `count` of them, or as many as fit in `length` bytes. */
  list<Value, Input>(
    item: Plain<Value, Input>,
    options: SizeOptions<readonly Input[]> & { count?: number | string } = {},
  ): Plain<Value[], readonly Input[]> {
    if (!(item instanceof Field)) {
      refuse("field.list", item, "a field, as in field.u8() or field.record({ … })");
    }
    checkObject(options, "field options");
    const { count, ...rest } = options, unit = item.spec.bits / 8;
    if (!Number.isInteger(unit) || unit === 0) {
      throw new OptionError("field.list", "an item must be a fixed number of whole bytes");
    }
    const slot = new Slot("", "", item.spec, 0);
    const length = typeof count === "number" ? count * unit : count ?? rest.length;
    return make<Value[], readonly Input[]>({
      kind: "other",
      bits: bitsOf({ length }),
      unit: count === undefined ? 1 : unit,
      fromBytes: (bytes, at, end) =>
        Array.from(
          { length: Math.floor((end - at) / unit) },
          (_, n) => slot.get(bytes, at + n * unit, end) as Value,
        ),
      toBytes(items, path): Uint8Array {
        const bytes = new Uint8Array(checkList(items, path).length * unit);
        items.forEach((value, n) => slot.set(bytes, n * unit, value, `${path}[${n}]`));
        return bytes;
      },
    }, { ...rest, length });
  },

  /** An object of fields that have fixed sizes, as for the items of a list. */
  record<F extends Fields>(
    fields: F,
    options?: FieldOptions<Given<F>>,
  ): Plain<Plainly<F>, Given<F>> {
    for (const [name, part] of Object.entries(fields)) {
      if (part instanceof Field && part.spec.bits > 0 && !part.spec.when) continue;
      throw new OptionError(`field.record.${name}`, "expected a field of a fixed size");
    }
    const record = new RecordFormat("field.record", fields);
    return field.custom<Plainly<F>, Given<F>>(record.size, {
      fromBytes: (bytes, at) => record.readAt(bytes, at, at + record.size),
      toBytes: (value, path) => record.writeAs(path, value),
    }, options);
  },

  /** `size` bytes that two functions of your own read and write. */
  custom<Value, Input = Value>(
    size: number,
    storage: Required<Pick<Storage<Value, Input>, "fromBytes" | "toBytes">>,
    options?: FieldOptions<Input>,
  ): Plain<Value, Input> {
    return make({ kind: "other", bits: 8 * size, ...storage }, options);
  },

  /** A value that `parse` sets and `emit` writes. With `undefined` in its type, it may be missing. */
  parsed<Value, Input = Value>(): Field<
    Value,
    Input,
    undefined extends Value ? "sometimes" : "always"
  > {
    return new Field({ kind: "parsed", bits: 0 });
  },
};
