// A header's values as JSON and as text, which is the same for every protocol.

import { hexOf } from "../base/bytes.ts";
import { withoutControls } from "../base/errors.ts";

/** A copy for `JSON.stringify`: bytes become hex digits, and a `bigint` decimal ones. */
export function jsonOf(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return hexOf(value);
  if (Array.isArray(value)) return value.map(jsonOf);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, jsonOf(part)]));
}

/** One harmless line. */
export function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return value.length > 0 ? `0x${hexOf(value)}` : "none";
  if (Array.isArray(value)) return `[${value.map(textOf).join(", ")}]`;
  if (typeof value === "object" && value !== null) return `{${fieldsText(value)}}`;
  return withoutControls(String(value));
}

/** `kind 1, value -5` */
export function fieldsText(values: object): string {
  const present = Object.entries(values).filter(([, value]) => value !== undefined);
  return present.map(([key, value]) => `${withoutControls(key)} ${textOf(value)}`).join(", ");
}

/** `0x002a`, as Wireshark shows a number in hexadecimal; or nothing for none. */
export function hexText(number: number | undefined, digits: number): string | undefined {
  return number === undefined ? undefined : `0x${number.toString(16).padStart(digits, "0")}`;
}
