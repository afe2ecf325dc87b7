// How one protocol's header is copied. Its definition tells numbers from addresses.

import type { AnyCodec } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import type { Place } from "../packets/layer_stack.ts";
import type { Copy } from "./copy.ts";

/** What a definition does not say. */
export interface Particulars {
  /** Numbers that are not kept. */
  without?: readonly string[];
  /** How much of the header is understood, if not all. Then nothing after that is kept. */
  size?(bytes: Uint8Array, place: Place): number;
  /** Copies what is not a declared number or address. */
  rest?(copy: Copy, place: Place): void;
}

/** Keeps a header's numbers and maps its addresses. Checksums, bytes and text stay zeros. */
export class Rule {
  readonly format: Format;
  readonly size: Particulars["size"];
  readonly #rest: Particulars["rest"];
  /** The bits of the fixed part that are kept. */
  readonly #mask: Uint8Array;
  readonly #optional: readonly Slot[];
  readonly #macs: Int32Array;
  readonly #ipv4s: Int32Array;
  readonly #ipv6s: Int32Array;

  constructor({ format }: AnyCodec, { without = [], size, rest }: Particulars = {}) {
    this.format = format;
    this.size = size;
    this.#rest = rest;
    const named = format.stored.filter(({ name }) => !without.includes(name));
    const numbers = named.filter(({ isNumber, spec }) => isNumber && !spec.checksum);
    this.#optional = numbers.filter(({ fixed }) => !fixed);
    this.#mask = new Uint8Array(format.size);
    for (const { start, bits } of numbers.filter(({ fixed }) => fixed)) {
      for (let bit = start; bit < start + bits; bit++) this.#mask[bit >> 3] |= 0x80 >> (bit & 7);
    }
    const offsetsOf = (kind: string): Int32Array =>
      Int32Array.from(named.filter((s) => s.fixed && s.spec.kind === kind), ({ first }) => first);
    this.#macs = offsetsOf("mac");
    this.#ipv4s = offsetsOf("ipv4");
    this.#ipv6s = offsetsOf("ipv6");
  }

  copy(copy: Copy, place: Place): void {
    const { bytes, out, shift } = copy, { at } = place, mask = this.#mask;
    const size = Math.min(mask.length, copy.end - at);
    for (let n = 0; n < size; n++) out[at + shift + n] = bytes[at + n] & mask[n];
    for (let n = 0; n < this.#macs.length; n++) copy.mac(at + this.#macs[n]);
    for (let n = 0; n < this.#ipv4s.length; n++) copy.ipv4(at + this.#ipv4s[n]);
    for (let n = 0; n < this.#ipv6s.length; n++) copy.ipv6(at + this.#ipv6s[n]);
    if (this.#optional.length > 0) this.#copyOptional(copy, place);
    this.#rest?.(copy, place);
  }

  #copyOptional(copy: Copy, { at, end }: Place): void {
    this.format.place(copy.bytes, at, end);
    for (const { present, first, past } of this.#optional) {
      if (present) copy.keep(at + first, past - first);
    }
  }
}

/** For a short header that has no room for an address or a name. */
export const WHOLE: Particulars = { rest: (copy, { at, size }) => copy.keep(at, size) };
