// Values by Wireshark's names, as the text that `tshark -T fields` prints for them.

import { hexOf } from "../base/bytes.ts";
import { FORMATS } from "./codec.ts";
import { type Cursor, FAULT } from "./cursor.ts";
import type { Shown } from "./definition.ts";
import type { Format, Values } from "./format.ts";
import type { Slot } from "./slot.ts";
import { hexText } from "./values.ts";

/** Gives a field's occurrences in the layer at the cursor. `value` is asked for only if needed. */
export interface WiresharkReader {
  (cursor: Cursor, value: () => Values): string[];
  /** The stored field that it shows, where it shows nothing else. */
  slot?: Slot;
  /** How many hexadecimal digits that has, if it is a number that is shown so. */
  hexDigits?: number;
}

/** Adds the text of each occurrence to `texts`. */
export function textsOf(shown: Shown, texts: string[] = []): string[] {
  if (Array.isArray(shown)) {
    for (const part of shown) textsOf(part, texts);
  } else if (shown instanceof Uint8Array) {
    if (shown.length > 0) texts.push(hexOf(shown));
  } else if (shown !== undefined) texts.push(String(typeof shown === "boolean" ? +shown : shown));
  return texts;
}

/** A fixed field is read even from a header that is cut short after it. */
export function storedReader(format: Format, slot: Slot, hex = false): WiresharkReader {
  const hexDigits = hex ? 2 * Math.ceil(slot.spec.bits / 8) : 0;
  const read = ({ bytes, at, end }: Cursor): string[] => {
    if (!slot.fixed && at + format.size > end) return [];
    if (!slot.fixed) format.place(bytes, at, end);
    if (!slot.present || at + slot.past > end) return [];
    if (!slot.isNumber) return textsOf(slot.get(bytes, at, end) as Shown);
    const number = slot.number(bytes, at);
    return [hex ? hexText(number, hexDigits)! : String(number)];
  };
  return Object.assign(read, { slot, hexDigits });
}

/** A new joiner of this protocol, which all of a layer's readers may ask. */
function sharedJoiner({ definition }: Format): (value: Values, cursor: Cursor) => Values {
  const join = definition.joiner?.(), joined = new WeakMap<Values, Values>();
  if (!join) return (value) => value;
  return (value, cursor) => {
    if (!joined.has(value)) joined.set(value, join(value, cursor));
    return joined.get(value)!;
  };
}

function computedReader(
  format: Format,
  show: (cursor: Cursor, value: () => Values) => Shown,
): WiresharkReader {
  return (cursor, value) => {
    try {
      return cursor.has(0, format.size) ? textsOf(show(cursor, value)) : [];
    } catch (error) {
      if (error !== FAULT) throw error;
      return [];
    }
  };
}

/** For each of Wireshark's names, how each loaded protocol that has it reads it. Make one a run. */
export function wiresharkFields(): Map<string, Map<Format, WiresharkReader>> {
  const fields = new Map<string, Map<Format, WiresharkReader>>();
  const add = (name: string, format: Format, reader: WiresharkReader): void => {
    fields.set(name, (fields.get(name) ?? new Map()).set(format, reader));
  };
  for (const format of FORMATS.values()) {
    for (const slot of format.stored) {
      const { wireshark, hex } = slot.spec;
      if (wireshark) add(wireshark, format, storedReader(format, slot, hex));
    }
    const join = sharedJoiner(format);
    const { wireshark = {}, wiresharkInPlace = {} } = format.definition;
    for (const [name, show] of Object.entries(wireshark)) {
      add(
        name,
        format,
        computedReader(format, (cursor, value) => show(join(value(), cursor), cursor)),
      );
    }
    for (const [name, show] of Object.entries(wiresharkInPlace)) {
      add(name, format, computedReader(format, show));
    }
  }
  return fields;
}
