// NTP's two formats of time (RFC 5905 §6) as fields.

import { getU32, setU32 } from "../../../base/bytes.ts";
import { refuse } from "../../../define/checks.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { field } from "../../../define/field.ts";
import type { Plain } from "../../../define/field_spec.ts";
import { SECONDS_TO_1970 } from "./wire.ts";

const ERA = 2 ** 32, SHORT_UNITS = 2 ** 16, ISO_SECONDS_SIZE = "2000-01-01T00:00:00".length;
const MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

/** Without the top bit, a time is after the wrap in 2036 (RFC 4330 §3). */
function isoSeconds(seconds: number): string {
  const unix = seconds + (seconds < ERA / 2 ? ERA : 0) - SECONDS_TO_1970;
  return new Date(unix * 1000).toISOString().slice(0, ISO_SECONDS_SIZE);
}

function fractionOf(decimals: number, digits: number): number {
  return Math.min(ERA - 1, Math.round(decimals / 10 ** digits * ERA));
}

/** With as few decimals as give the same bits back. Ten always do. */
function readTime(bytes: Uint8Array, at: number): string {
  const seconds = getU32(bytes, at), fraction = getU32(bytes, at + 4);
  if (seconds === 0 && fraction === 0) return "";
  for (let digits = 3;; digits = Math.min(10, digits + 3)) {
    const decimals = Math.min(10 ** digits - 1, Math.round(fraction / ERA * 10 ** digits));
    if (digits < 10 && fractionOf(decimals, digits) !== fraction) continue;
    return `${isoSeconds(seconds)}.${String(decimals).padStart(digits, "0")}Z`;
  }
}

function writeTime(time: string | Date, path: string): Uint8Array {
  const bytes = new Uint8Array(8), text = time instanceof Date ? time.toJSON() : time;
  if (text === "") return bytes;
  const [, whole, decimals = "0"] = /^([\d-]{10}T[\d:]{8})(?:\.(\d{1,15}))?Z$/.exec(text) ?? [];
  const seconds = Date.parse(`${whole}Z`) / 1000 + SECONDS_TO_1970 >>> 0;
  if (isoSeconds(seconds) !== whole) {
    refuse(path, text, "a Date, or a time as 2024-01-31T12:00:00.5Z, from 1968 to 2104");
  }
  setU32(bytes, 0, seconds);
  setU32(bytes, 4, fractionOf(+decimals, decimals.length));
  return bytes;
}

/** A time in UTC as ISO 8601 text that loses no bit, or `""` for none. */
export function timestamp(at: number): Plain<string, string | Date> {
  return field.custom(8, { fromBytes: readTime, toBytes: writeTime }, { at });
}

/** Seconds, stored to the nearest 65536th. */
export function duration(at: number): Plain<number> {
  return field.custom(4, {
    fromBytes: (bytes, at) => getU32(bytes, at) / SHORT_UNITS,
    toBytes(seconds: number, path): Uint8Array {
      const units = typeof seconds === "number" ? Math.round(seconds * SHORT_UNITS) : NaN;
      if (!(units >= 0 && units < ERA)) refuse(path, seconds, "seconds from 0 to under 65536");
      const bytes = new Uint8Array(4);
      setU32(bytes, 0, units);
      return bytes;
    },
  }, { at });
}

/** The timestamp at `offset`, as tshark shows it: `Mar  7, 2023 10:06:24.125490196 UTC`. */
export function shownTime(cursor: Cursor, offset: number): string {
  const seconds = cursor.u32(offset), fraction = cursor.u32(offset + 4);
  if (seconds === 0 && fraction === 0) return "NULL";
  const [year, month, day, clock] = isoSeconds(seconds).split(/[-T]/);
  const date = `${MONTHS.slice(3 * +month - 3, 3 * +month)} ${String(+day).padStart(2)}, ${year}`;
  return `${date} ${clock}.${String(Math.floor(fraction / ERA * 1e9)).padStart(9, "0")} UTC`;
}
