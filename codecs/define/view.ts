import { NO_BYTES } from "../base/bytes.ts";
import { compile, type Format } from "./format.ts";
import type { Slot } from "./slot.ts";
import { jsonOf } from "./values.ts";

/** Borrows a header inside a batch. Make one, then move it to each packet. */
export interface HeaderView<Value> {
  /** The only bounds check: use the fields only after it returns true. */
  moveTo(bytes: Uint8Array, at: number, end: number): boolean;
  /** Copies the fields into a plain object, which the protocol's builder takes back. */
  value(): Value;
}

/** Stores a value through a view, and keeps checksums right. */
export type Writer = (view: View, slot: Slot, value: unknown) => void;

/** The base of each protocol's view. A `$` keeps its members apart from the protocol's fields. */
export class View implements HeaderView<unknown> {
  $bytes: Uint8Array = NO_BYTES;
  $at = 0;
  $end = 0;

  constructor(readonly $format: Format, readonly $write?: Writer) {}

  moveTo(bytes: Uint8Array, at: number, end: number): boolean {
    this.$bytes = bytes;
    this.$at = at;
    this.$end = end;
    return at >= 0 && end - at >= this.$format.size;
  }

  value(): unknown {
    return valueIn(this);
  }

  toJSON(): unknown {
    return jsonOf(valueIn(this));
  }

  /** What `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return valueIn(this);
  }
}

/** A protocol may have a field named `value`, which hides that method. */
function valueIn({ $format, $bytes, $at, $end }: View): unknown {
  return $format.readAt($bytes, $at, $end);
}

/** A list or an object is a copy, so a change inside it would be lost in silence. */
export function frozen<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  for (const part of Object.values(value)) frozen(part);
  return Object.freeze(value);
}

function getterOf(format: Format, slot: Slot): (this: View) => unknown {
  const mayBeObject = slot.spec.kind === "other" && !slot.isNumber;
  const source = slot.fixed && !mayBeObject &&
    `function () { const bytes = this.$bytes, at = this.$at; return ${slot.source("spec")}; }`;
  const compiled = source ? compile<() => unknown>(source, { spec: slot.spec }) : undefined;
  return compiled ?? function (): unknown {
    const { $bytes, $at, $end } = this;
    if (slot.spec.kind === "parsed") return frozen(format.readAt($bytes, $at, $end)[slot.name]);
    if (!slot.fixed) format.place($bytes, $at, $end);
    return slot.present ? frozen(slot.get($bytes, $at, $end)) : undefined;
  };
}

/** Gives a subclass of {@link View} a getter and a setter for each field that it lacks. */
export function addAccessors(prototype: View, format: Format): void {
  for (const slot of format.slots.values()) {
    if (Object.hasOwn(prototype, slot.name)) continue;
    const set = function (this: View, value: unknown): void {
      this.$write!(this, slot, value);
    };
    // Compiled on first use, since most fields of most protocols never are.
    const get = function (this: View): unknown {
      const compiled = getterOf(format, slot);
      Object.defineProperty(prototype, slot.name, { get: compiled });
      return compiled.call(this);
    };
    Object.defineProperty(prototype, slot.name, { get, set, configurable: true });
  }
}

const classes = new WeakMap<Format, typeof View>();

/** A new view of this protocol. Without `write` it only reads. */
export function newView(format: Format, write?: Writer): View {
  if (!classes.has(format)) {
    const own = class extends View {};
    addAccessors(own.prototype, format);
    classes.set(format, own);
  }
  const view = new (classes.get(format)!)(format, write);
  // So that setting a misspelt field throws.
  return write ? Object.preventExtensions(view) : view;
}
