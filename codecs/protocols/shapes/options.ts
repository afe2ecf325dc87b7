// Options as one object, in the order in which they are stored: `{ hostname: "a", option250: … }`.

import { pooledCopy } from "../../base/bytes.ts";
import { OptionError } from "../../base/errors.ts";
import { checkList, checkObject } from "../../define/checks.ts";
import type { Flat } from "../../define/definition.ts";
import { unknownKey } from "../../typed/suggest.ts";
import { OptionCursor } from "../common/option_cursor.ts";
import * as shape from "./shape.ts";
import type { AnyShape, Read, Shape, Source, Target, Written } from "./shape.ts";

/** An option's code and shape. One that may be there several times reads as a list. */
export type OptionRow = readonly [code: number, shape: AnyShape, repeats?: "repeats"];
export type OptionRows = Readonly<Record<string, OptionRow>>;

/** Options that have no name, or not their name's shape, by code. A repeated one is a list. */
export type RawOptions = { [key: `option${number}`]: Uint8Array | Uint8Array[] | undefined };

export type OptionValues<Rows extends OptionRows> = Flat<
  & {
    -readonly [Name in keyof Rows]?: Rows[Name][2] extends "repeats" ? Read<Rows[Name][1]>[]
      : Read<Rows[Name][1]>;
  }
  & RawOptions
>;

export type OptionInputs<Rows extends OptionRows> = Flat<
  & {
    [Name in keyof Rows]?: Rows[Name][2] extends "repeats" ? readonly Written<Rows[Name][1]>[]
      : Written<Rows[Name][1]>;
  }
  & RawOptions
>;

type Values = Record<string, unknown>;

/** How many lists of options may be open around each other. */
export const MAX_DEPTH = 40;

/** The names and shapes of a protocol's options. */
export class OptionTable {
  readonly #rows: OptionRows;
  readonly #names: Map<number, string>;

  constructor(rows: OptionRows) {
    this.#rows = rows;
    this.#names = new Map(Object.keys(rows).map((name) => [rows[name][0], name]));
  }

  /** Adds the option whose value is `at..end` to `options`. */
  add(options: Values, code: number, source: Source, at: number, end: number): void {
    const name = this.#names.get(code);
    if (name !== undefined) {
      const row = this.#rows[name], repeats = row[2] !== undefined;
      const value = repeats || !(name in options) ? source.whole(row[1], at, end) : undefined;
      if (value !== undefined) {
        if (repeats) ((options[name] ??= []) as unknown[]).push(value);
        else options[name] = value;
        return;
      }
    }
    const key = `option${code}`, earlier = options[key], raw = pooledCopy(source.bytes, at, end);
    if (Array.isArray(earlier)) earlier.push(raw);
    else options[key] = earlier ? [earlier, raw] : raw;
  }

  /** For each option to write, its code, its path, and what writes its value. */
  *writers(options: object, path: string): Generator<[number, string, (target: Target) => void]> {
    checkObject(options, path);
    for (const [name, given] of Object.entries(options)) {
      const own = `${path}.${name}`, [code, kind, repeats] = this.#rowOf(name, given, path);
      if (given === undefined) continue;
      for (const [n, value] of (repeats ? checkList(given, own) : [given]).entries()) {
        const itemPath = repeats ? `${own}[${n}]` : own;
        yield [code, itemPath, (target) => kind.write(target, value as never, itemPath)];
      }
    }
  }

  #rowOf(name: string, given: unknown, path: string): OptionRow {
    if (Object.hasOwn(this.#rows, name)) return this.#rows[name];
    const code = /^option(\d+)$/.exec(name)?.[1];
    if (code) return [+code, shape.bytes, Array.isArray(given) ? "repeats" : undefined];
    throw new OptionError(path, unknownKey(name, Object.keys(this.#rows)));
  }
}

/** How a list of options is stored. */
interface OptionFormat {
  /** The size of each code and length. The default is 2. */
  width?: 1 | 2;
  /** They must be in the order of their codes. */
  sorted?: boolean;
}

/** One for each depth and width. */
const cursors: OptionCursor[] = [];

/** Adds the options in `at..end` to `options`, and gives where the last whole one ends. */
export function readOptions(
  options: Values,
  table: OptionTable,
  source: Source,
  at: number,
  end: number,
  width: 1 | 2 = 2,
): number {
  const option = cursors[2 * source.depth + width] ??= new OptionCursor(width);
  option.start(source.bytes, at, end);
  source.depth++;
  while (option.next() && option.fits) {
    table.add(options, option.code, source, option.value, option.after);
    at = option.after;
  }
  source.depth--;
  return at;
}

/** Options up to the end, each after its code and length. */
export function optionsOf<Value, Input extends object>(
  table: () => OptionTable,
  { width = 2, sorted }: OptionFormat = {},
): Shape<Value, Input> {
  return {
    read(source): Value {
      if (source.depth >= MAX_DEPTH) {
        source.fault = `options are nested over ${MAX_DEPTH} deep`;
        throw shape.MISFIT;
      }
      const options: Values = {};
      source.at = readOptions(options, table(), source, source.at, source.end, width);
      return options as Value;
    },
    write(target, options = {} as Input, path): void {
      const writers = [...table().writers(options, path)];
      if (sorted) writers.sort(([one], [other]) => one - other);
      for (const [code, own, write] of writers) {
        target.number(width, code, own);
        target.sized(width, own, () => write(target));
      }
    },
  };
}

/** The same, for rows that don't lead back to themselves. */
export function options<const Rows extends OptionRows>(
  rows: Rows,
  format?: OptionFormat,
): Shape<OptionValues<Rows>, OptionInputs<Rows>> {
  const table = new OptionTable(rows);
  return optionsOf(() => table, format);
}
