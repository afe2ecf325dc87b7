// Fields by pktkit's own names: a layer, one of its fields, and perhaps keys within that.

import type { Shown } from "../define/definition.ts";
import type { Format } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import { jsonOf } from "../define/values.ts";
import { storedReader, textsOf, type WiresharkReader } from "../define/wireshark.ts";

/** Each item of a list is an occurrence, and an object is JSON. */
function occurrencesOf(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(occurrencesOf);
  if (value === null) return [];
  const isRecord = typeof value === "object" && !(value instanceof Uint8Array);
  return isRecord ? [JSON.stringify(jsonOf(value))] : textsOf(value as Shown);
}

/** Reads a field as scripts and JSON have it. */
export function ownReader(format: Format, slot: Slot): WiresharkReader {
  const { kind } = slot.spec;
  if (kind === "parsed") return (_, value) => occurrencesOf(value()[slot.name]);
  const stored = storedReader(format, slot);
  if (kind !== "named" && kind !== "other") return stored;
  return (cursor, value) => {
    const { bytes, at, end } = cursor;
    return stored(cursor, value).length > 0 ? occurrencesOf(slot.get(bytes, at, end)) : [];
  };
}

const MAX_KEYS_SEEN = 256;

/** Keys within a parsed value. No definition lists them, so only packets can show a slip. */
export class KeyPath {
  /** The paths that packets had in place of this one, as far as they went the same way. */
  readonly others: Set<string> = new Set();
  /** Whether any packet had it. */
  found = false;

  constructor(readonly slot: Slot, readonly keys: readonly string[]) {}

  readonly read: WiresharkReader = (_, value) => this.#follow(value()[this.slot.name], 0);

  #follow(value: unknown, depth: number): string[] {
    if (value === undefined || value === null) return [];
    if (depth === this.keys.length) {
      this.found = true;
      return occurrencesOf(value);
    }
    if (Array.isArray(value)) return value.flatMap((item) => this.#follow(item, depth));
    if (typeof value !== "object" || value instanceof Uint8Array) return [];
    const key = this.keys[depth];
    if (Object.hasOwn(value, key)) return this.#follow(value[key as keyof object], depth + 1);
    if (this.found || this.others.size > MAX_KEYS_SEEN) return [];
    for (const other of Object.keys(value)) {
      this.others.add([this.slot.path, ...this.keys.with(depth, other)].join("."));
    }
    return [];
  }
}
