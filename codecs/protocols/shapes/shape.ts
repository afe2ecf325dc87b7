// The shapes of the values in records and options. One declaration both reads and writes a value.

import { NO_BYTES, pooledCopy } from "../../base/bytes.ts";
import { OptionError, quote } from "../../base/errors.ts";
import {
  checkBytes,
  checkKeys,
  checkList,
  checkText,
  refuse,
  wholeNumber,
} from "../../define/checks.ts";
import type { Flat } from "../../define/definition.ts";
import { field } from "../../define/field.ts";
import type { Plain } from "../../define/field_spec.ts";
import { didYouMean } from "../../typed/suggest.ts";
import { bytesOfText, textOfBytes } from "./escapes.ts";

/** What a shape throws at bytes that don't have it. It has no stack trace. */
export const MISFIT: object = Object.freeze({ misfit: true });

/** The borrowed bytes of a value, which are used up from `at` to `end`. */
export class Source {
  bytes = NO_BYTES;
  at = 0;
  end = 0;
  /** Where compression pointers count from, or -1 if there may be none. */
  message = -1;
  /** How many values with options of their own are open. */
  depth = 0;
  /** What was last found wrong, as it reads after a layer's name. */
  fault: string | undefined = undefined;

  start(bytes: Uint8Array, message = -1): this {
    this.bytes = bytes;
    this.message = message;
    this.depth = 0;
    this.fault = undefined;
    return this;
  }

  /** Uses up `size` bytes, and gives their position. */
  take(size: number): number {
    const { at } = this;
    if (at + size > this.end) throw MISFIT;
    this.at = at + size;
    return at;
  }

  /** The value that fills `at..end`, or `undefined` if those bytes have another shape. */
  whole<Value>(shape: Shape<Value, never>, at: number, end: number): Value | undefined {
    const outerEnd = this.end;
    this.at = at;
    this.end = end;
    try {
      const value = shape.read(this);
      return this.at === end ? value : undefined;
    } catch (error) {
      if (error !== MISFIT) throw error;
    } finally {
      this.at = end;
      this.end = outerEnd;
    }
  }
}

/** Bytes being written. */
export class Target {
  readonly bytes: number[] = [];

  /** `names` has the offset of each name so far, where names are to be compressed. */
  constructor(readonly names?: Map<string, number>) {}

  add(bytes: Iterable<number>): void {
    for (const byte of bytes) this.bytes.push(byte);
  }

  /** Adds a checked, unsigned number of `size` bytes. */
  number(size: number, value: unknown, path: string): void {
    const checked = wholeNumber(value, 0, 256 ** size - 1, path);
    for (let n = size - 1; n >= 0; n--) this.bytes.push(Math.floor(checked / 256 ** n) % 256);
  }

  /** Adds a length of `size` bytes, and then what `write` adds. */
  sized(size: number, path: string, write: () => void): void {
    const { bytes } = this, start = bytes.length + size, most = 256 ** size - 1;
    this.number(size, 0, path);
    write();
    const length = bytes.length - start;
    if (length > most) throw new OptionError(path, `expected at most ${most} bytes, got ${length}`);
    for (let n = 0; n < size; n++) bytes[start - 1 - n] = length >> 8 * n & 0xff;
  }
}

/** How a value is stored. */
export interface Shape<Value = unknown, Input = Value> {
  /** Reads it, or throws `MISFIT`. */
  read(source: Source): Value;
  /** Writes it, or zeros or nothing for a value left out. `path` names it in an error. */
  write(target: Target, value: Input | undefined, path: string): void;
}

export type AnyShape = Shape<unknown, never>;
export type Shapes = Readonly<Record<string, AnyShape>>;
export type Read<S> = S extends { read(source: Source): infer Value } ? Value : never;
export type Written<S extends AnyShape> = Exclude<Parameters<S["write"]>[1], undefined>;

function unsigned(size: number): Shape<number> {
  return {
    read(source): number {
      let value = 0;
      for (let at = source.take(size); at < source.at; at++) value = value * 256 + source.bytes[at];
      return value;
    },
    write: (target, value = 0, path) => target.number(size, value, path),
  };
}

export const u8 = unsigned(1), u16 = unsigned(2), u24 = unsigned(3), u32 = unsigned(4);
export const u48 = unsigned(6);

export const i32: Shape<number> = {
  read: (source) => u32.read(source) | 0,
  write(target, value = 0, path): void {
    target.number(4, wholeNumber(value, -(2 ** 31), 2 ** 31 - 1, path) >>> 0, path);
  },
};

function address({ spec }: Plain<string>): Shape<string> {
  const size = spec.bits / 8;
  return {
    read: (source) => spec.fromBytes!(source.bytes, source.take(size), source.at) as string,
    write: (target, value, path) => target.add(spec.toBytes!(value, path)),
  };
}

export const mac = address(field.mac());
export const ipv4 = address(field.ipv4());
export const ipv6 = address(field.ipv6());

/** All that is left. */
export const bytes: Shape<Uint8Array> = {
  read: (source) => pooledCopy(source.bytes, source.take(source.end - source.at), source.end),
  write: (target, value = NO_BYTES, path) => target.add(checkBytes(value, path)),
};

/** All that is left, as text. */
export const text: Shape<string> = {
  read: (source) => textOfBytes(source.bytes, source.take(source.end - source.at), source.end),
  write: (target, value = "", path) => target.add(bytesOfText(checkText(value, path))),
};

/** An option that says all by being there. */
export const present: Shape<true> = {
  read: () => true,
  write: (_, value, path) => void (value === true || refuse(path, value, "true")),
};

/** A value after its size in bytes. */
export function sized<Value, Input>(
  size: number,
  shape: Shape<Value, Input>,
): Shape<Value, Input> {
  const length = unsigned(size);
  return {
    read(source): Value {
      const at = source.take(length.read(source)), value = source.whole(shape, at, source.at);
      if (value === undefined) throw MISFIT;
      return value;
    },
    write: (target, value, path) =>
      target.sized(size, path, () => shape.write(target, value, path)),
  };
}

/** Items, up to the end. */
export function list<Value, Input>(item: Shape<Value, Input>): Shape<Value[], readonly Input[]> {
  return {
    read(source): Value[] {
      const items: Value[] = [];
      while (source.at < source.end) items.push(item.read(source));
      return items;
    },
    write(target, items = [], path): void {
      checkList(items, path).forEach((value, n) => item.write(target, value, `${path}[${n}]`));
    },
  };
}

/** Parts with names, one after the other. */
export function struct<Parts extends Shapes>(parts: Parts): Shape<
  Flat<{ -readonly [Key in keyof Parts]: Read<Parts[Key]> }>,
  Flat<{ [Key in keyof Parts]?: Written<Parts[Key]> }>
> {
  const keys = Object.keys(parts), shapes = Object.values(parts);
  return {
    read(source): never {
      const value: Record<string, unknown> = {};
      for (let n = 0; n < keys.length; n++) value[keys[n]] = shapes[n].read(source);
      return value as never;
    },
    write(target, value = {} as never, path): void {
      checkKeys(value, keys, path);
      keys.forEach((key, n) => shapes[n].write(target, value[key] as never, `${path}.${key}`));
    },
  };
}

/** A number that reads as its name, if it has one. */
export interface Named<Name extends string> extends Shape<Name | number> {
  nameOf(number: number): Name | number;
  /** The checked number of a name in any letter case, or of a number. */
  numberOf(value: Name | number | undefined, path?: string): number;
}

export function named<Name extends string>(
  size: number,
  numbers: Readonly<Record<Name, number>>,
): Named<Name> {
  const stored = unsigned(size), known = Object.keys(numbers) as Name[];
  const names = new Map(known.map((name) => [numbers[name], name]));
  const nameOf = (number: number) => names.get(number) ?? number;
  function numberOf(value: Name | number | undefined, path = ""): number {
    if (typeof value === "number") return wholeNumber(value, 0, 256 ** size - 1, path);
    if (typeof value !== "string") return refuse(path, value, `a number or a name, as ${known[0]}`);
    if (Object.hasOwn(numbers, value)) return numbers[value];
    const name = known.find((name) => name.toLowerCase() === value.toLowerCase());
    if (name) return numbers[name];
    const remedy = didYouMean(value, known) || ": give its number";
    throw new OptionError(path, `${quote(value)} is no known name${remedy}`);
  }
  return {
    nameOf,
    numberOf,
    read: (source) => nameOf(stored.read(source)),
    write: (target, value, path) => stored.write(target, numberOf(value, path), path),
  };
}
