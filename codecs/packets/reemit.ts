// A header that is already in a packet, written again with some values changed.

import { NO_BYTES } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import { givenKeys } from "../define/codec.ts";
import { checkWritable, emitHeader } from "../define/emit.ts";
import type { Format, Values } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import { Frame } from "../protocols/frame.ts";

/** `value`, the plain object of the header at `at`, with the hidden fields too. */
export function withHidden(
  format: Format,
  value: Values,
  bytes: Uint8Array,
  at: number,
  end: number,
): Values {
  format.place(bytes, at, end);
  for (const slot of format.stored) {
    if (slot.spec.hidden && slot.present) value[slot.name] = slot.get(bytes, at, end);
  }
  return value;
}

function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length &&
    keys.every((key) => isSame((a as Values)[key], (b as Values)[key]));
}

/** Those of `fields` that differ from `old`, so that a spread header changes only what it says. */
export function changesIn(format: Format, fields: Values, old: Values): Values {
  const keys = givenKeys(format, fields).filter((key) => !isSame(fields[key], old[key]));
  if (keys.length > 0) checkWritable(format, keys);
  return Object.fromEntries(keys.map((key) => [key, fields[key]]));
}

/** Whether a change to this field may move others. */
export function reshapes(format: Format, slot: Slot): boolean {
  return !slot.fixed || format.moving.some(({ flags }) => flags?.includes(slot));
}

/**
 * A copy of `header` with these changes. `old` has all of its values, and `size` is its size if it
 * was captured whole. Its checksum and its payload's length stay as they were.
 */
export function reemit(
  format: Format,
  header: Uint8Array,
  size: number,
  old: Values,
  changes: Values,
  outer: string,
): Uint8Array {
  const slots = Object.keys(changes).map((key) => format.slots.get(key)!);
  if (!slots.some((slot) => reshapes(format, slot))) {
    const copy = new Uint8Array(header);
    for (const slot of slots) slot.set(copy, 0, changes[slot.name]);
    return copy;
  }
  if (header.length < size) {
    throw new OptionError(format.name, "is cut short, so only its fixed fields can change");
  }
  const frame = new Frame(), values = { ...old };
  frame.layer = format.name;
  frame.outer = outer;
  const emits = slots.some(({ spec }) => spec.kind === "parsed");
  for (const { name, spec, sizedBy } of format.stored) {
    if (sizedBy) values[sizedBy.name] = undefined;
    if (spec.measures === "header" || (spec.computed && emits)) values[name] = undefined;
  }
  // A flag that is cleared takes its field along, and one that is needed is set.
  for (const { name, flags } of format.moving) {
    if (!flags) continue;
    if (name in changes && !old[flags[0].name]) values[flags[0].name] = undefined;
    if (flags.every((flag) => !(changes[flag.name] ?? old[flag.name]))) values[name] = undefined;
  }
  Object.assign(values, changes);
  const oldTail = header.subarray(format.place(header, 0, header.length));
  const tail = emits ? format.definition.emit!(values, frame, old, oldTail) ?? NO_BYTES : oldTail;
  // Not every value gives its bytes back: text stops at a zero.
  for (const { name, fixed } of format.stored) {
    const isKept = fixed && values[name] === old[name] && !format.slots.get(name)!.isNumber;
    if (isKept) values[name] = undefined;
  }
  return emitHeader(format, values, tail, frame, header);
}
