import { getU16, NO_BYTES } from "../../base/bytes.ts";

export const PAD = 0, END = 255;

/**
 * Walks options that are a code, a length and a value, in place. With a `width` of 2 bytes for code
 * and length they are those of DHCPv6 and EDNS. With 1 they are DHCP's, where `PAD` and `END` are a
 * code alone. It allocates nothing and never throws. Positions are in the borrowed buffer.
 */
export class OptionCursor {
  /** Where the option starts. */
  at = 0;
  /** Its code, or -1 if that is cut. */
  code = 0;
  /** Where its value starts. If that is past the end, the length is cut, and is taken as 0. */
  value = 0;
  /** Where it ends. */
  after = 0;
  #bytes = NO_BYTES;
  #end = 0;

  constructor(readonly width: 1 | 2) {}

  /** Stands before the first option in `bytes[at..end)`. */
  start(bytes: Uint8Array, at: number, end: number): this {
    this.#bytes = bytes;
    this.after = at;
    this.#end = end;
    return this;
  }

  /** The size of the value. */
  get size(): number {
    return this.after - this.value;
  }

  /** Whether all of it is there. One that is not is the last. */
  get fits(): boolean {
    return this.after <= this.#end;
  }

  /** Moves on, if any byte is left. */
  next(): boolean {
    const { width, after: at } = this, end = this.#end;
    if (at >= end) return false;
    const code = this.code = at + width <= end ? this.#number(at) : -1;
    const isBare = width === 1 && (code === PAD || code === END);
    const value = this.value = at + (isBare ? 1 : 2 * width);
    this.at = at;
    this.after = isBare || value > end ? value : value + this.#number(at + width);
    return true;
  }

  #number(at: number): number {
    return this.width === 1 ? this.#bytes[at] : getU16(this.#bytes, at);
  }
}
