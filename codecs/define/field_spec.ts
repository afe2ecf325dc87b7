// A field of a header, and what can be said of it.

import type { Frame, Table } from "../protocols/frame.ts";

/** What any field may say of itself. */
export interface FieldOptions<Input> {
  /** What the builder writes when it is given nothing. Without it, that is zeros. */
  default?: Input | ((frame: Frame) => Input);
  /** Its first byte, where it does not follow the field before. */
  at?: number;
  /** Its name in Wireshark. */
  wireshark?: string;
}

/** What a field that is stored as a whole number may say of itself. */
export interface NumberOptions<Input = number> extends FieldOptions<Input> {
  /** The least significant byte comes first. */
  littleEndian?: boolean;
  /** The value is the stored number times `scale`, plus `bias`. */
  scale?: number;
  /** See `scale`. */
  bias?: number;
  /** Wireshark shows it in hexadecimal. */
  hex?: boolean;
  /** It says what follows, by this table or the first of these that knows the number. */
  selects?: Table | readonly Table[];
  /** It is the size in bytes of the header, of what follows it, or of both. It is computed. */
  measures?: "header" | "payload" | "packet";
  /**
   * It is the Internet checksum of the header, of header and payload, or of those and IP's
   * pseudo-header; or what a function gives for header and payload with this field at zero.
   */
  checksum?: "header" | "packet" | "pseudo" | ((packet: Uint8Array) => number);
  /** A length or checksum of zero means that there is none. */
  zeroIsNone?: boolean;
  /** The protocol's `emit` computes it, so `with` does not carry the old value over. */
  computed?: boolean;
}

/** How far a field of varying size goes. With neither, it takes the rest of its header. */
export interface SizeOptions<Input> extends FieldOptions<Input> {
  /** The size in bytes, or the name of an earlier field that gives it and is then computed. */
  length?: number | string;
  /** The builder pads the header with zeros to a multiple of this. */
  align?: number;
}

/** How a field is stored: as a number, as bytes, or (with neither) by `parse` and `emit`. */
export interface Storage<Value, Input> {
  /** Its sort, for templates and listings. */
  kind: "number" | "flag" | "named" | "mac" | "ipv4" | "ipv6" | "bytes" | "other" | "parsed";
  /** The width, or 0 if it varies. */
  bits: number;
  /** The stored number is in two's complement. */
  signed?: boolean;
  /** The value of a stored number. */
  fromNumber?(stored: number): Value;
  /** The number to store. `path` names the field in an error. */
  toNumber?(value: Input, path: string): number;
  /** The value of `bytes[at..end)`, which it must not keep. */
  fromBytes?(bytes: Uint8Array, at: number, end: number): Value;
  /** The bytes to store. */
  toBytes?(value: Input, path: string): Uint8Array;
  /** The bytes in each unit that the field named by `length` counts. */
  unit?: number;
}

/** All that is said of a field. */
export interface FieldSpec
  extends Storage<unknown, unknown>, NumberOptions<unknown>, SizeOptions<unknown> {
  /** It is left out of plain values. */
  hidden?: boolean;
  /** The flags, one of which must be set for it to be there. */
  when?: readonly string[];
}

/** A field of a header, which reads as `Value` and is built from `Input`. */
export class Field<Value = unknown, Input = Value, Shown = "always" | "sometimes" | "never"> {
  /** @internal Carries the types, and is never set. */
  declare readonly types: { value: Value; input: Input; shown: Shown };

  /** @internal Use `field`. */
  constructor(readonly spec: FieldSpec) {}

  /** Leaves it out of plain values and JSON. Builders, views and `with` still have it. */
  hidden(): Field<Value, Input, "never"> {
    return new Field({ ...this.spec, hidden: true });
  }

  /** It is there only if one of these earlier flags is set. Giving it sets the first. */
  when(...flags: string[]): Field<Value | undefined, Input, "sometimes"> {
    return new Field({ ...this.spec, when: flags });
  }
}

/** A field that every header of its protocol has. */
export type Plain<Value, Input = Value> = Field<Value, Input, "always">;
