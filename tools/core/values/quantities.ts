// Times and shares as people write them.

import { z } from "./schema.ts";
import { NANOS_PER_UNIT } from "./time_units.ts";

/** Seconds, or text with a unit: `"250us"`, `"1.5 ms"`, `"10s"`, `"2min"`. */
export type Time = number | string;

/** A fraction, or text in per cent: `0.001` or `"0.1%"`. */
export type Share = number | string;

const NANOS_PER_MS = 1e6;
const NUMBER = String.raw`(\d+\.?\d*|\.\d+)`;
const TIME = new RegExp(`^${NUMBER} ?(${Object.keys(NANOS_PER_UNIT).join("|")})$`, "i");
const PERCENT = new RegExp(`^${NUMBER} ?%$`);

const TIME_FORMS = 'expected seconds, or a time such as "250us", "5ms" or "10s"';
export const timeSchema = z.union([
  z.number().positive(TIME_FORMS),
  z.string().refine((text) => TIME.test(text) && millisOf(text) > 0, TIME_FORMS),
], TIME_FORMS);

const SHARE_FORMS =
  'expected a fraction between 0 and 1, or a share such as "0.1%"; for no loss, expect "all"';
export const shareSchema = z.union([
  z.number().positive(SHARE_FORMS).lt(1, SHARE_FORMS),
  z.string().refine(
    (text) => PERCENT.test(text) && fractionOf(text) > 0 && fractionOf(text) <= 1,
    SHARE_FORMS,
  ),
], SHARE_FORMS);

/** A time from a command line, where a bare number is seconds. */
export function typedTime(text: unknown): Time | undefined {
  return text === undefined ? undefined : Number(text) || String(text);
}

export function millisOf(time: Time): number {
  if (typeof time === "number") return time * 1000;
  const [, value, unit] = TIME.exec(time)!;
  return Number(value) * (NANOS_PER_UNIT[unit.toLowerCase()] / NANOS_PER_MS);
}

export function fractionOf(share: Share): number {
  return typeof share === "number" ? share : parseFloat(share) / 100;
}
