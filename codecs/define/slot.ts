import { OptionError } from "../base/errors.ts";
import { refuse } from "./checks.ts";
import type { FieldSpec } from "./field_spec.ts";

/** A field at its place in a header. Each method takes `at`, where the header starts. */
export class Slot {
  /** The width. Like `start` and `present`, `Format.place` sets it for a field that is not fixed. */
  bits: number;
  present = true;
  /** Whether it has the same place and size in every header. */
  fixed = true;
  /** The earlier field that gives its size. */
  sizedBy: Slot | undefined = undefined;
  /** The earlier flags, one of which must be set for it to be there. */
  flags: readonly Slot[] | undefined = undefined;
  readonly isNumber: boolean;
  readonly #scale: number;
  readonly #bias: number;
  readonly #signed: boolean;
  readonly #littleEndian: boolean;

  /** `path` names it in errors. `start` counts bits from the start of the header. */
  constructor(
    readonly name: string,
    readonly path: string,
    readonly spec: FieldSpec,
    public start: number,
  ) {
    this.bits = spec.bits;
    this.isNumber = spec.kind !== "parsed" && spec.fromBytes === undefined;
    this.#scale = spec.scale ?? 1;
    this.#bias = spec.bias ?? 0;
    this.#signed = spec.signed ?? false;
    this.#littleEndian = spec.littleEndian ?? false;
  }

  /** The offset of its first byte. */
  get first(): number {
    return this.start >> 3;
  }

  /** The offset past its last byte. */
  get past(): number {
    return this.start + this.bits + 7 >> 3;
  }

  /** The number that it holds, scaled but not named. */
  number(bytes: Uint8Array, at: number): number {
    const { bits } = this, first = at + this.first, past = at + this.past;
    let word = 0;
    if (this.#littleEndian) { for (let n = past - 1; n >= first; n--) word = word << 8 | bytes[n]; }
    else for (let n = first; n < past; n++) word = word << 8 | bytes[n];
    const high = word << 32 - bits - (-(this.start + bits) & 7);
    return (this.#signed ? high >> 32 - bits : high >>> 32 - bits) * this.#scale + this.#bias;
  }

  /** Its value. Bytes of varying size stop at `end`. */
  get(bytes: Uint8Array, at: number, end: number): unknown {
    const { spec } = this;
    if (!this.isNumber) {
      const first = at + this.first;
      return spec.fromBytes!(bytes, first, Math.max(first, Math.min(end, at + this.past)));
    }
    const number = this.number(bytes, at);
    return spec.fromNumber ? spec.fromNumber(number) : number;
  }

  /** JavaScript for {@link Slot.get} of a fixed field, where `spec` names its spec. */
  source(spec: string): string {
    if (!this.isNumber) return `${spec}.fromBytes(bytes, at + ${this.first}, at + ${this.past})`;
    const number = this.numberSource();
    return this.spec.fromNumber ? `${spec}.fromNumber(${number})` : number;
  }

  /** JavaScript for {@link Slot.number} of a fixed field. */
  numberSource(): string {
    const { bits, first, past } = this;
    const terms = Array.from({ length: past - first }, (_, n) => {
      return `bytes[at + ${first + n}] << ${8 * (this.#littleEndian ? n : past - first - n - 1)}`;
    });
    const high = `(${terms.join(" | ")}) << ${32 - bits - (-(this.start + bits) & 7)}`;
    const stored = `(${high} ${this.#signed ? ">>" : ">>>"} ${32 - bits})`;
    return `${stored} * ${this.#scale} + ${this.#bias}`;
  }

  /** Writes a value, or throws an error that names the field and writes nothing. */
  set(bytes: Uint8Array, at: number, value: unknown, path: string = this.path): void {
    const { spec } = this;
    if (!this.isNumber) return this.setBytes(bytes, at, spec.toBytes!(value, path), path);
    this.setNumber(bytes, at, spec.toNumber ? spec.toNumber(value, path) : value as number, path);
  }

  setBytes(bytes: Uint8Array, at: number, content: Uint8Array, path: string = this.path): void {
    const room = this.bits >> 3;
    if (content.length > room) {
      throw new OptionError(path, `expected at most ${room} bytes, got ${content.length}`);
    }
    bytes.set(content, at + this.first);
    bytes.fill(0, at + this.first + content.length, at + this.past);
  }

  setNumber(bytes: Uint8Array, at: number, number: number, path: string = this.path): void {
    const { bits, first, past } = this, shift = -(this.start + bits) & 7;
    let mask = -1 >>> 32 - bits << shift;
    let word = this.#stored(number, path) << shift;
    for (let n = 0; n < past - first; n++, mask >>>= 8, word >>>= 8) {
      const place = at + (this.#littleEndian ? first + n : past - 1 - n);
      bytes[place] = bytes[place] & ~mask | word & mask;
    }
  }

  #stored(number: number, path: string): number {
    const scale = this.#scale, bias = this.#bias, top = -1 >>> 32 - this.bits;
    const least = this.#signed ? -(top + 1) / 2 : 0;
    const exact = typeof number === "number" ? (number - bias) / scale : NaN;
    const stored = Math.round(exact);
    // A scale such as 0.1 does not divide exactly.
    const isWhole = stored === exact || (scale % 1 !== 0 && Math.abs(stored - exact) < 1e-5);
    if (isWhole && stored >= least && stored <= least + top) return stored;
    const sort = scale === 1 ? "a whole number" : `a multiple of ${scale}`;
    const range = `from ${least * scale + bias} to ${(least + top) * scale + bias}`;
    return refuse(path, number, `${sort} ${range}`);
  }
}
