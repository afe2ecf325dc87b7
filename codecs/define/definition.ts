// The declaration of a protocol, and the types that follow from it.

import type { Frame, Table } from "../protocols/frame.ts";
import type { Cursor } from "./cursor.ts";
import type { Field } from "./field_spec.ts";

/** The fields of a header, in the order in which they are stored. */
export type Fields = Readonly<Record<string, Field>>;

/** Makes editors show an intersection as one object. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & unknown;

/** A header as a plain object. */
export type Plainly<F extends Fields> = Flat<
  & {
    -readonly [K in keyof F as F[K]["types"]["shown"] extends "always" ? K : never]:
      F[K]["types"]["value"];
  }
  & {
    -readonly [K in keyof F as F[K]["types"]["shown"] extends "sometimes" ? K : never]?:
      F[K]["types"]["value"];
  }
>;

/** What a builder takes. */
export type Given<F extends Fields> = { -readonly [K in keyof F]?: F[K]["types"]["input"] };

/** Every field of a header, as a view has them. */
export type Viewed<F extends Fields> = { -readonly [K in keyof F]: F[K]["types"]["value"] };

/** A value as Wireshark shows it. A list is several occurrences, and `undefined` is none. */
export type Shown = string | number | boolean | Uint8Array | undefined | readonly Shown[];

/** The numbers that lead to a protocol. A builder outside it writes the first of a list. */
export type Numbers = { readonly [Key in Table]?: readonly number[] };

/** All that there is to say of a protocol. */
export interface Definition<Name extends string = string, F extends Fields = Fields>
  extends Numbers {
  /** A lower-case letter, then letters, digits and `_`. */
  name: Name;
  /** The fields, in the order in which they are stored. */
  fields: F;
  /** The header's size, where its fields end sooner. With `"rest"` it has no payload. */
  size?: number | "rest";
  /** The protocol that always follows. */
  next?: { readonly name: string };
  /** More numbers that lead to it, which no builder chooses. */
  also?: Numbers;
  /** The source and destination ports for UDP outside it, where they depend on the message. */
  ports?(value: Given<F>): readonly [number, number];
  /** It may be on any port of these transports, where `recognize` says so. */
  anyPort?: readonly ("tcp" | "udp")[];
  /** Whether the bytes look like this protocol. It must check `cursor.has` before it reads. */
  recognize?(cursor: Cursor): boolean;
  /** Whether it can start with this byte. Tabulated once, it spares most calls of `recognize`. */
  firstByte?(byte: number): boolean;
  /** Corrects the header's size and what follows, where the fields alone don't tell. */
  step?(cursor: Cursor, header: Readonly<Viewed<F>>): void;
  /** Sets the `field.parsed` values. What it has set before a fault is kept. */
  parse?(value: Plainly<F>, cursor: Cursor): void;
  /**
   * Gives the bytes that follow the declared fields, and may fill in fields of `value`. `with` calls
   * it only when a parsed value changes, and passes the header as it was in `old`, and what
   * followed its declared fields in `oldBytes`.
   */
  emit?(
    value: Given<F>,
    frame: Frame,
    old?: Readonly<Viewed<F>>,
    oldBytes?: Uint8Array,
  ): Uint8Array | void;
  /** The changes that keep a header right when its payload grows, beside those of `measures`. */
  resize?(header: Readonly<Viewed<F>>, growth: number): Given<F> | undefined;
  /** Wireshark's names for values that are not one stored field. */
  wireshark?: Readonly<Record<string, (value: Plainly<F>, cursor: Cursor) => Shown>>;
  /**
   * Makes a function that sees each of a run's layers once, in order, and gives the value for
   * `wireshark`, with what earlier packets add to it.
   */
  joiner?(): (value: Plainly<F>, cursor: Cursor) => Plainly<F>;
  /** More of them, which are read from the bytes, and so spare `parse`. */
  wiresharkInPlace?: Readonly<Record<string, (cursor: Cursor) => Shown>>;
  /** It can be neither built nor changed. */
  readOnly?: boolean;
  /** After its length, another of its kind may follow in the same payload. */
  repeats?: boolean;
  /** `build` puts it between any of `outer` and any of `inner`, where it was left out. */
  between?: { readonly outer: readonly string[]; readonly inner: readonly string[] };
  /**
   * `"link"` for a header before IP, which edits look behind. `"ip"` has the addresses that
   * checksums cover, and an `"extension"` stands between it and its payload.
   */
  role?: "link" | "ip" | "extension";
}
