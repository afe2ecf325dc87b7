// Fields that change from packet to packet.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import type { Format } from "../../codecs/define/format.ts";
import type { Slot } from "../../codecs/define/slot.ts";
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

/** Up to 32 bits of a field, and the source of their values. */
export interface Word {
  /** In bits from the start of the header. */
  start: number;
  bits: number;
  /** After how many values it starts again; 0 if it draws them. */
  period: number;
  next(): number;
}

type Source = Pick<Word, "period" | "next">;

const ADDRESS_KINDS = ["mac", "ipv4", "ipv6"];
const WORD_VALUES = 1n << 32n;

export function isChange(value: unknown): value is Change {
  return typeof value === "object" && value !== null &&
    ("range" in value || "random" in value || "cycle" in value);
}

export const isAddress = ({ spec }: Slot): boolean => ADDRESS_KINDS.includes(spec.kind);

/** Numbers and addresses may, but for those that say where other fields are. */
export function mayVary({ moving }: Format, slot: Slot): boolean {
  const shapes = moving.some(({ flags, sizedBy }) => flags?.includes(slot) || sizedBy === slot);
  return (slot.isNumber || isAddress(slot)) && !shapes;
}

/** One of the values of a change. */
export function firstOf(change: Change): Scalar {
  if ("cycle" in change) return change.cycle[0];
  const range = "range" in change ? change.range : change.random;
  return typeof range === "string" ? range.split("/")[0] : range[0];
}

/** What a field holds for a value, as a number that counts up with it. */
function storedOf(slot: Slot, value: Scalar): bigint {
  const { spec, path } = slot;
  if (!slot.isNumber) return BigInt(`0x${spec.toBytes!(value, path).toHex()}`);
  const header = new Uint8Array(slot.past);
  slot.set(header, 0, value);
  return BigInt(Math.round((slot.number(header, 0) - (spec.bias ?? 0)) / (spec.scale ?? 1)));
}

/** The first and last value of a pair or a network. */
function boundsOf(slot: Slot, range: readonly [Scalar, Scalar] | string): [bigint, bigint] {
  const refuse = (reason: string): never => {
    throw new OptionError(slot.path, reason);
  };
  if (typeof range !== "string") {
    const [first, last] = range.map((value) => storedOf(slot, value));
    if (first > last) refuse(`the range runs backwards, from ${range[0]} to ${range[1]}`);
    if (!slot.isNumber && first >> 32n !== last >> 32n) {
      refuse("the ends of a range may differ in their last 32 bits only");
    }
    return [first, last];
  }
  const [, address, length] = /^(.+)\/(\d+)$/.exec(range) ?? [];
  if (slot.isNumber || !address || +length > slot.bits) {
    const network = slot.isNumber ? "" : ", or a network";
    refuse(`expected a first and a last value${network}, got ${quote(range)}`);
  }
  const hostMask = (1n << BigInt(slot.bits - +length)) - 1n;
  const first = storedOf(slot, address) & ~hostMask;
  return [first, first | hostMask];
}

function byteSwapped(next: () => number, bits: number): () => number {
  return () => {
    const word = next();
    const swapped = word << 24 | (word & 0xff00) << 8 | word >>> 8 & 0xff00 | word >>> 24;
    return swapped >>> 32 - bits;
  };
}

/** The field's words, each with the source that `make` gives for a way to cut out its part. */
function split(
  slot: Slot,
  make: (part: (value: bigint) => number, isLast: boolean) => Source,
): Word[] {
  const words: Word[] = [];
  for (let low = 0; low < slot.bits; low += 32) {
    const bits = Math.min(32, slot.bits - low), start = slot.start + slot.bits - low - bits;
    const part = (value: bigint): number => Number((value >> BigInt(low)) % WORD_VALUES);
    const { period, next } = make(part, low === 0);
    words.push({
      start,
      bits,
      period,
      next: slot.spec.littleEndian ? byteSwapped(next, bits) : next,
    });
  }
  return words;
}

function counting(first: number, last: number, step: number): Source {
  const period = Math.floor((last - first) / step) + 1;
  // In a typed array, since a captured variable would box numbers above 2³¹.
  const turn = new Float64Array(1);
  const next = (): number => {
    const n = turn[0];
    turn[0] = n + 1 === period ? 0 : n + 1;
    return first + n * step | 0;
  };
  return { period, next };
}

function drawing(first: number, last: number, random: Random): Source {
  const count = last - first + 1, mask = last - first | 0;
  if (count === 1) return { period: 0, next: () => first | 0 };
  const next = (mask & mask + 1) === 0
    ? () => first + (random.bits() & mask) | 0
    : () => first + random.below(count) | 0;
  return { period: 0, next };
}

function cycling(values: number[]): Source {
  const list = Int32Array.from(values);
  let turn = -1;
  return { period: list.length, next: () => list[turn = turn + 1 === list.length ? 0 : turn + 1] };
}

/** The words that carry out a change. A network of over 2³² addresses is counted through its first 2³². */
export function wordsOf(slot: Slot, change: Change, random: Random): Word[] {
  if ("cycle" in change) {
    const values = change.cycle.map((value) => storedOf(slot, value));
    return split(slot, (part) => cycling(values.map(part)));
  }
  const [first, last] = boundsOf(slot, "range" in change ? change.range : change.random);
  if (!("range" in change)) return split(slot, (part) => drawing(part(first), part(last), random));
  const { scale = 1 } = slot.spec, step = (change.step ?? scale) / scale;
  if (!Number.isInteger(step)) {
    throw new OptionError(slot.path, `the step must be a multiple of ${scale}`);
  }
  return split(slot, (part, isLast) => counting(part(first), part(isLast ? last : first), step));
}

/** Gives each value so many times. */
function holding(next: () => number, times: number): () => number {
  const left = new Float64Array(1), value = new Int32Array(1);
  return () => {
    if (left[0]-- === 0) {
      left[0] = times - 1;
      value[0] = next();
    }
    return value[0];
  };
}

/** Makes each field that counts or cycles wait until those after it have gone round, as an odometer. */
export function inProduct(fields: readonly Word[][]): Word[][] {
  let times = 1;
  return fields.toReversed().map((words) => {
    const [{ period }] = words, wait = times;
    times *= period || 1;
    if (period === 0 || wait === 1) return words;
    return words.map((word) => ({ ...word, next: holding(word.next, wait) }));
  }).reverse();
}
