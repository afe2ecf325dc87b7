// A definition, worked out once: where each field lies, and how a header is read.

import { OptionError } from "../base/errors.ts";
import { Cursor, FAULT } from "./cursor.ts";
import type { Definition } from "./definition.ts";
import { Slot } from "./slot.ts";

/** A header's values, by the names of its fields. */
export type Values = Record<string, unknown>;

type Read = (bytes: Uint8Array, at: number, end: number) => Values;

/**
 * Makes a function from text, in which `names` are bound. Code of its own for each protocol is
 * several times as fast as a loop over fields. Gives nothing where a page's policy forbids it.
 */
export function compile<Made>(source: string, names: Values = {}): Made | undefined {
  try {
    return new Function(...Object.keys(names), `return ${source}`)(...Object.values(names));
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}

const scratch = new Cursor();

export class Format {
  readonly name: string;
  readonly role: Definition["role"];
  /** Every field, by name. */
  readonly slots: ReadonlyMap<string, Slot>;
  /** Their names. */
  readonly names: readonly string[];
  /** The fields that have bytes of their own, in order. */
  readonly stored: readonly Slot[];
  /** Those from the first that is optional or varies in size. */
  readonly moving: readonly Slot[];
  /** The size of the part that every header has. */
  readonly size: number;
  readonly headerLength: Slot | undefined;
  /** The field that measures the payload, or the header with it. */
  readonly length: Slot | undefined;
  readonly checksum: Slot | undefined;
  readonly selector: Slot | undefined;
  /** For each byte, 1 if the protocol can start with it. */
  readonly firstBytes: Uint8Array | undefined;
  // The walker asks for these at each layer, and finds them sooner here than in the definition.
  readonly recognize: Definition["recognize"];
  readonly repeats: boolean;
  /** The walker makes it when it first needs it. */
  enter: ((cursor: Cursor) => void) | undefined = undefined;
  readonly #parse: Definition["parse"];
  #read: Read | undefined;

  constructor(readonly definition: Definition) {
    this.name = definition.name;
    this.role = definition.role;
    this.#parse = definition.parse;
    this.recognize = definition.recognize?.bind(definition);
    this.repeats = definition.repeats ?? false;
    const { firstByte } = definition;
    this.firstBytes = firstByte && new Uint8Array(256).map((_, byte) => Number(firstByte(byte)));
    this.slots = slotsOf(definition);
    this.names = [...this.slots.keys()];
    const stored = this.stored = [...this.slots.values()].filter((s) => s.spec.kind !== "parsed");
    this.moving = stored.filter((slot) => !slot.fixed);
    const least = typeof definition.size === "number" ? definition.size : 0;
    this.size = Math.max(least, ...stored.map((slot) => slot.fixed ? slot.past : 0));
    this.headerLength = stored.find(({ spec }) => spec.measures === "header");
    this.length = stored.find(({ spec }) => spec.measures && spec.measures !== "header");
    this.checksum = stored.find(({ spec }) => spec.checksum);
    this.selector = stored.find(({ spec }) => spec.selects);
  }

  /**
   * Moves the fields that are not fixed to their places in this header, and gives the size of all
   * fields, which may reach past `end`. The fixed part must be there.
   */
  place(bytes: Uint8Array, at: number, end: number): number {
    const { moving, headerLength } = this;
    let start = 8 * this.size;
    for (let n = 0; n < moving.length; n++) {
      const slot = moving[n], { flags, sizedBy, spec } = slot;
      let bits = spec.bits;
      if (sizedBy) bits = sizedBy.present ? 8 * sizedBy.number(bytes, at) * (spec.unit ?? 1) : 0;
      else if (bits === 0) bits = 8 * (headerLength?.number(bytes, at) ?? end - at) - start;
      const isThere = flags === undefined || anySet(flags, bytes, at);
      slot.start = start;
      slot.bits = isThere ? Math.max(0, Math.min(bits, MAX_BITS - start)) : 0;
      start += slot.bits;
      slot.present = isThere && (spec.bits === 0 || at + slot.past <= end);
    }
    return start + 7 >> 3;
  }

  /** The header at the cursor, as a plain object. A fault in it is noted in the cursor. */
  read(cursor: Cursor): Values {
    const { bytes, at, end } = cursor;
    cursor.size = this.place(bytes, at, end);
    const value = (this.#read ??= this.#reader())(bytes, at, end);
    try {
      this.#parse?.(value, cursor);
    } catch (error) {
      if (error !== FAULT) throw error;
    }
    return value;
  }

  /** The same, for a header outside a walk, whose fixed part is in `bytes[at..end)`. */
  readAt(bytes: Uint8Array, at: number, end: number): Values {
    scratch.bytes = bytes;
    scratch.at = at;
    scratch.end = scratch.wireEnd = end;
    return this.read(scratch);
  }

  #reader(): Read {
    const shown = this.stored.filter((slot) => !slot.spec.hidden), names: Values = {};
    const always: string[] = [], sometimes: string[] = [];
    for (const [n, slot] of shown.entries()) {
      const key = JSON.stringify(slot.name), own = `field${n}`;
      const get = slot.fixed ? slot.source(own) : `${own}.get(bytes, at, end)`;
      names[own] = slot.fixed ? slot.spec : slot;
      const isAlways = slot.fixed || (slot.spec.bits === 0 && !slot.flags);
      if (isAlways && sometimes.length === 0) always.push(`${key}: ${get}`);
      // Keys stay in the order of their fields.
      else if (isAlways) sometimes.push(`value[${key}] = ${get};`);
      else sometimes.push(`if (${own}.present) value[${key}] = ${get};`);
    }
    const body = `const value = { ${always.join(", ")} }; ${sometimes.join(" ")} return value;`;
    return compile<Read>(`(bytes, at, end) => { ${body} }`, names) ?? ((bytes, at, end) => {
      const present = shown.filter((slot) => slot.present);
      return Object.fromEntries(present.map((slot) => [slot.name, slot.get(bytes, at, end)]));
    });
  }
}

/** Keeps positions within small integers, whatever a length field claims. */
const MAX_BITS = 1 << 29;

function anySet(flags: readonly Slot[], bytes: Uint8Array, at: number): boolean {
  for (const flag of flags) if (flag.present && flag.number(bytes, at) !== 0) return true;
  return false;
}

function slotsOf({ name, fields }: Definition): Map<string, Slot> {
  const slots = new Map<string, Slot>();
  let start = 0, fixed = true;
  for (const [key, { spec }] of Object.entries(fields)) {
    const slot = new Slot(key, `${name}.${key}`, spec, spec.at === undefined ? start : 8 * spec.at);
    const earlier = (other: string): Slot => {
      if (slots.get(other)?.isNumber) return slots.get(other)!;
      throw new OptionError(slot.path, `${other} is not an earlier number or flag`);
    };
    if (typeof spec.length === "string") slot.sizedBy = earlier(spec.length);
    slot.flags = spec.when?.map(earlier);
    slots.set(key, slot);
    if (spec.kind === "parsed") {
      slot.fixed = false;
      continue;
    }
    slot.fixed = fixed &&= spec.bits > 0 && !spec.when;
    checkPlace(slot);
    start = slot.start + spec.bits;
  }
  return slots;
}

function checkPlace({ spec, start, isNumber, fixed, path }: Slot): void {
  const skipped = start & 7, { bits } = spec;
  if (isNumber && !(Number.isInteger(bits) && bits > 0 && skipped + bits <= 32)) {
    throw new OptionError(path, "a number has 1 to 32 bits, and lies within four bytes");
  }
  if ((!isNumber || spec.littleEndian) && (skipped > 0 || bits % 8 !== 0)) {
    throw new OptionError(path, "must start and end on a whole byte");
  }
  if (!fixed && spec.at !== undefined) {
    throw new OptionError(path, "`at` does not go with, or after, a field that varies");
  }
}
