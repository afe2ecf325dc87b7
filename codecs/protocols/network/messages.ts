// Headers whose `type` says which fields follow, as in ICMPv6 and IGMP.

import { OptionError } from "../../base/errors.ts";
import type { Cursor } from "../../define/cursor.ts";
import type { Fields } from "../../define/definition.ts";
import type { Values } from "../../define/format.ts";
import { RecordFormat } from "../../define/record.ts";

/** One type of message. Its offsets count from the start of the header. */
export interface Message {
  /** The parsed fields that it has. */
  readonly keys: readonly string[];
  /** Its size, from a cursor whose bytes may be cut short. */
  size(cursor: Cursor): number;
  parse(value: Values, cursor: Cursor): void;
  /** All of its bytes. Those that no value speaks of come from `base`. */
  write(values: Values, base?: Uint8Array): Uint8Array;
}

export function sizeOnWire({ at, wireEnd }: Cursor): number {
  return wireEnd - at;
}

/** A message that is these fields. */
export function plainMessage(name: string, fields: Fields): Message & { fixedSize: number } {
  const record = new RecordFormat(name, fields);
  return {
    keys: Object.keys(fields),
    fixedSize: record.size,
    size: () => record.size,
    parse(value, cursor): void {
      Object.assign(value, record.read(cursor, 0, cursor.length));
      record.sizeAt(cursor, 0);
    },
    write: (values, base) => record.write(values, base),
  };
}

/**
 * The parsed fields among `value` that go into its message, or nothing if there are none. It refuses
 * one that the type lacks, unless that is left over from the `old` type.
 */
export function valuesFor(
  name: string,
  parsed: Fields,
  message: Message | undefined,
  value: Values,
  old?: Values,
): Values | undefined {
  const given = Object.keys(parsed).filter((key) => value[key] !== undefined);
  const stray = given.find((key) => !message?.keys.includes(key) && value[key] !== old?.[key]);
  if (stray) throw new OptionError(`${name}.${stray}`, "this `type` of message has no such field");
  const own = given.filter((key) => message?.keys.includes(key));
  return own.length > 0 ? Object.fromEntries(own.map((key) => [key, value[key]])) : undefined;
}
