// Checks of the values that builders are given, which `deno run` would let through unchecked.
// In each, `path` names the value in the error.

import { OptionError, quote } from "../base/errors.ts";
import { unknownKey } from "../typed/suggest.ts";

function described(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (value instanceof Uint8Array) return "bytes";
  if (Array.isArray(value)) return "a list";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function refuse(path: string, value: unknown, expected: string): never {
  throw new OptionError(path, `expected ${expected}, got ${described(value)}`);
}

export function wholeNumber(value: unknown, least: number, most: number, path: string): number {
  const fits = typeof value === "number" && Number.isInteger(value) && value >= least;
  if (fits && value <= most) return value;
  return refuse(path, value, `a whole number from ${least} to ${most}`);
}

export function checkBits(value: unknown, bits: number, path: string): number {
  return wholeNumber(value, 0, 2 ** bits - 1, path);
}

/** 0 and 1 will do too. */
export function checkFlag(value: unknown, path: string): boolean {
  if (value === true || value === 1) return true;
  if (value === false || value === 0) return false;
  return refuse(path, value, "true or false");
}

export function checkText(value: unknown, path: string): string {
  return typeof value === "string" ? value : refuse(path, value, "text");
}

/** A list of numbers will do too, as JSON has no other way to give bytes. */
export function checkBytes(value: unknown, path: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (!Array.isArray(value)) refuse(path, value, "a Uint8Array");
  return Uint8Array.from(value, (byte, n) => checkBits(byte, 8, `${path}[${n}]`));
}

export function checkList<Item>(value: readonly Item[], path: string): readonly Item[] {
  return Array.isArray(value) ? value : refuse(path, value, "a list");
}

export function checkObject(value: unknown, path: string): void {
  const isObject = typeof value === "object" && value !== null;
  if (!isObject || Symbol.iterator in value) refuse(path, value, "an object");
}

/** Refuses what is no object, or has a key that is not among `keys`. */
export function checkKeys(value: unknown, keys: readonly string[], path: string): void {
  checkObject(value, path);
  const stray = Object.keys(value as object).find((key) => !keys.includes(key));
  if (stray !== undefined) throw new OptionError(path, unknownKey(stray, keys));
}
