// Moments and spans of time as people type them, exact to the nanosecond. `option` is the key to blame.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import type { Bound } from "../../../codecs/edit/timing.ts";
import { NANOS_PER_SECOND } from "../../../codecs/files/format.ts";
import { NANOS_PER_UNIT } from "../values/time_units.ts";

const MAX_LENGTH = 100, SECOND = BigInt(NANOS_PER_SECOND), MILLISECOND = SECOND / 1000n;
const MINUTE_MS = 60_000, DAY_MS = 86_400_000;
/** As far as the clock of a pcap file goes: 136 years. */
const MAX_SPAN = 2n ** 32n * SECOND;

// deno-fmt-ignore
const UNIT_NAMES = new Map(Object.entries({
  sec: "s", secs: "s", second: "s", seconds: "s", m: "min", mins: "min", minute: "min",
  minutes: "min", hour: "h", hours: "h", day: "d", days: "d",
}));
const PART = /(\d+\.?\d*|\.\d+) ?([a-zµμ]+) ?/g, NUMBER = /^(\d+\.?\d*|\.\d+)$/;
const CLOCK_SPAN = /^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$/;
const DATE = /^(\d{4})(?:-(\d\d)-(\d\d)|\/(\d\d)\/(\d\d)|(\d\d)(\d\d)(?=t))(?:[t ](.+))?$/;
const CLOCK = /^(\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)? ?(.*)$/;
const ZONE = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d|2[0-3])(?::?([0-5]\d))?(?: utc)?)$/;
const LIKE_A_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/;

const SPAN_FORMS = "seconds, or a time such as 250ms, 4s or 1h30min";
const MOMENT_FORMS = "a time such as 2023-11-14T22:13:21Z, seconds since 1970, or +4s";

function refuse(option: string, expected: string, given: string | number): never {
  throw new OptionError(option, `expected ${expected}, got ${quote(String(given))}`);
}

/** In lower case, with plain blanks and minus signs. Nothing is left of a text too long for a time. */
function tidied(given: string | number): string {
  const text = String(given).trim();
  if (text.length > MAX_LENGTH) return "";
  return text.toLowerCase().replace(/\s+/g, " ").replace(/[−–]/g, "-");
}

/** The nanoseconds in a decimal number of units. */
function scaled(decimal: string, unit: number): bigint {
  const [whole, fraction = ""] = decimal.split(".");
  return BigInt(whole + fraction) * BigInt(unit) / 10n ** BigInt(fraction.length);
}

function spanOf(text: string): bigint | undefined {
  if (NUMBER.test(text)) return scaled(text, NANOS_PER_SECOND);
  const withUnits = text.replace(CLOCK_SPAN, "$1h$2min$3s");
  if (withUnits === "" || withUnits.replace(PART, "") !== "") return undefined;
  let span = 0n;
  for (const [, number, name] of withUnits.matchAll(PART)) {
    const unit = UNIT_NAMES.get(name) ?? name;
    if (!Object.hasOwn(NANOS_PER_UNIT, unit)) return undefined;
    span += scaled(number, NANOS_PER_UNIT[unit]);
  }
  return span;
}

/** The nanoseconds in `-0.5`, `4s`, `1h30min` or `1:30:00`. */
export function parseSpan(option: string, given: string | number): bigint {
  const [, sign, text] = /^([+-]?) ?(.*)$/.exec(tidied(given))!;
  const span = spanOf(text) ?? refuse(option, SPAN_FORMS, given);
  if (span >= MAX_SPAN) refuse(option, "a time of under 136 years", given);
  return sign === "-" ? -span : span;
}

/** Where clocks change, a local time may come twice, or never. */
function localMillis(option: string, given: string | number, utc: number): number {
  const candidates = [-DAY_MS, DAY_MS].map((distance) => {
    const offset = new Date(utc + distance).getTimezoneOffset();
    return { offset, millis: utc + offset * MINUTE_MS };
  }).filter(({ offset, millis }) => new Date(millis).getTimezoneOffset() === offset);
  const moments = new Set(candidates.map(({ millis }) => millis));
  if (moments.size === 1) return candidates[0].millis;
  const fault = moments.size === 0 ? "never comes" : "comes twice";
  const reason = `${
    quote(String(given))
  } ${fault} in local time: add Z, or an offset such as +01:00`;
  throw new OptionError(option, reason);
}

/** Nanoseconds since 1970. As in ISO 8601, a time without a zone is local. */
function dateOf(option: string, given: string | number): bigint {
  const fail = (): never => refuse(option, MOMENT_FORMS, given);
  const parts = DATE.exec(tidied(given)) ?? fail();
  const [, year, month, day, clock = "00:00"] = parts.filter((part) => part !== undefined);
  const [, hour, minute, second = "00", fraction = "0", zone] = CLOCK.exec(clock) ?? fail();
  const stamp = `${year}-${month}-${day}T${hour}:${minute}:${second}.000Z`, utc = new Date(stamp);
  if (utc.toJSON() !== stamp) refuse(option, "a date and a time that exist", given);
  const nanos = scaled(`.${fraction}`, NANOS_PER_SECOND);
  if (zone === "") return BigInt(localMillis(option, given, utc.getTime())) * MILLISECOND + nanos;
  const [, sign = "+", hours = "00", minutes = "00"] = ZONE.exec(zone) ??
    refuse(option, "Z or an offset such as +01:00 after the time", given);
  return BigInt(Date.parse(stamp.replace("Z", `${sign}${hours}:${minutes}`))) * MILLISECOND + nanos;
}

/** ISO 8601, seconds since 1970, or `+4s` from the first packet. */
export function parseBound(option: string, given: string | number): Bound {
  const text = tidied(given);
  if (/^\+[^+-]/.test(text)) return { nanos: parseSpan(option, given), isRelative: true };
  if (LIKE_A_DATE.test(text)) {
    refuse(option, "a date with hyphens, or seconds since 1970 with a decimal point", given);
  }
  const nanos = NUMBER.test(text) ? scaled(text, NANOS_PER_SECOND) : dateOf(option, given);
  if (nanos < 0n || nanos > MAX_SPAN) refuse(option, "a time between 1970 and 2106", given);
  return { nanos, isRelative: false };
}
