// The C library's `strftime`, so that a format means what it does in every other tool.

import { fromCString, openLibrary, toCString } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

const SYMBOLS = {
  localtime_r: { parameters: ["buffer", "buffer"], result: "pointer" },
  strftime: { parameters: ["buffer", "usize", "buffer", "buffer"], result: "usize" },
} as const;

/** Room for a `struct tm`, and for a path. */
const TIME_SIZE = 128, MAX_TEXT_SIZE = 4096;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** A time in the local zone, or "" if the text would be too long for a path. */
export function formatLocalTime(format: string, seconds: number): string {
  const c = symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "times in names need Linux or macOS");
  const time = new Uint8Array(TIME_SIZE), text = new Uint8Array(MAX_TEXT_SIZE);
  c.localtime_r(BigInt64Array.of(BigInt(seconds)), time);
  const size = c.strftime(text, BigInt(text.length), toCString(format), time);
  return fromCString(text.subarray(0, Number(size)));
}
