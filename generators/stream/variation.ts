// Fields that change from packet to packet.

import { parseIpv4, parseIpv6, parseMac } from "../../codecs/base/addresses.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import type { Random } from "../random.ts";

/** A value that is the same in every packet, or one of the ways in which it changes. */
export type Varying<T> =
  | T
  /** Counts from the first to the last and starts again. An address may be a network, `10.0.0.0/8`. */
  | { range: readonly [T, T] | string; step?: number }
  /** Is drawn evenly from such a range. */
  | { random: readonly [T, T] | string }
  /** Takes these values in turn. */
  | { cycle: readonly T[] };

export type Scalar = string | number;
export type Change = Exclude<Varying<Scalar>, Scalar>;

/** A field's place in its header, in bits, and its kind if it is an address. */
export type Place = readonly [start: number, bits: number, kind?: keyof typeof PARSERS];

/** Up to 32 bits of a field, and the source of their values. */
export interface Word {
  /** In bits from the start of the header. */
  start: number;
  bits: number;
  next(): number;
}

const PARSERS = { MAC: parseMac, IPv4: parseIpv4, IPv6: parseIpv6 };
const WORD_VALUES = 1n << 32n;

export function isChange(value: unknown): value is Change {
  return typeof value === "object" && value !== null &&
    ("range" in value || "random" in value || "cycle" in value);
}

class Field {
  readonly start: number;
  readonly bits: number;
  #kind: Place[2];

  constructor(readonly name: string, place: Place) {
    [this.start, this.bits, this.#kind] = place;
  }

  refuse(reason: string): never {
    throw new OptionError(this.name, reason);
  }

  parse(value: Scalar): bigint {
    if (this.#kind) {
      const bytes = PARSERS[this.#kind](String(value));
      return bytes
        ? BigInt(`0x${bytes.toHex()}`)
        : this.refuse(`${quote(String(value))} is no ${this.#kind} address`);
    }
    if (Number.isInteger(value) && +value >= 0 && +value < 2 ** this.bits) return BigInt(value);
    return this.refuse(
      `expected a whole number from 0 to ${2 ** this.bits - 1}, got ${quote(String(value))}`,
    );
  }

  /** The first and last value of a pair or a network. */
  bounds(range: readonly [Scalar, Scalar] | string): [bigint, bigint] {
    if (typeof range !== "string") {
      const [first, last] = range.map((value) => this.parse(value));
      if (first > last) this.refuse(`the range runs backwards, from ${range[0]} to ${range[1]}`);
      if (first >> 32n !== last >> 32n) {
        this.refuse("the ends of a range may differ in their last 32 bits only");
      }
      return [first, last];
    }
    const [, address, length] = /^(.+)\/(\d+)$/.exec(range) ?? [];
    if (!this.#kind || !address || +length > this.bits) {
      this.refuse(
        `expected a first and a last value${this.#kind ? ", or a network" : ""}, got ${
          quote(range)
        }`,
      );
    }
    const hostMask = (1n << BigInt(this.bits - +length)) - 1n,
      first = this.parse(address) & ~hostMask;
    return [first, first | hostMask];
  }

  /** The field's words, each with the source that `source` makes from a way to cut out its part. */
  words(source: (part: (value: bigint) => number, isLast: boolean) => () => number): Word[] {
    const words: Word[] = [];
    for (let low = 0; low < this.bits; low += 32) {
      const bits = Math.min(32, this.bits - low);
      const part = (value: bigint): number => Number((value >> BigInt(low)) % WORD_VALUES);
      words.push({
        start: this.start + this.bits - low - bits,
        bits,
        next: source(part, low === 0),
      });
    }
    return words;
  }
}

function counting(first: number, last: number, step: number): () => number {
  const count = Math.floor((last - first) / step) + 1;
  // In a typed array, since a captured variable would box numbers above 2³¹.
  const turn = new Float64Array(1);
  return () => {
    const n = turn[0];
    turn[0] = n + 1 === count ? 0 : n + 1;
    return first + n * step | 0;
  };
}

function drawing(first: number, last: number, random: Random): () => number {
  const count = last - first + 1, mask = last - first | 0;
  if (count === 1) return () => first | 0;
  return (mask & mask + 1) === 0
    ? () => first + (random.bits() & mask) | 0
    : () => first + random.below(count) | 0;
}

function cycling(values: number[]): () => number {
  const list = Int32Array.from(values);
  let turn = -1;
  return () => list[turn = turn + 1 === list.length ? 0 : turn + 1];
}

/** The words that carry out a change. A network of over 2³² addresses is counted through its first 2³². */
export function wordsOf(name: string, place: Place, change: Change, random: Random): Word[] {
  const field = new Field(name, place);
  if ("cycle" in change) {
    const values = change.cycle.map((value) => field.parse(value));
    return field.words((part) => cycling(values.map(part)));
  }
  const [first, last] = field.bounds("range" in change ? change.range : change.random);
  return field.words((part, isLast) =>
    "range" in change
      ? counting(part(first), part(isLast ? last : first), change.step ?? 1)
      : drawing(part(first), part(last), random)
  );
}
