// What the codecs of messages in a byte stream share.

import { OptionError, quote } from "../base/errors.ts";

/**
 * A message from the start of a stream, and how many bytes it took. `"incomplete"` asks for more
 * bytes, and `"unrecognized"` says that no more would help.
 */
export type ParseResult<Value> = { value: Value; size: number } | "incomplete" | "unrecognized";

const CHUNK = 4096;

/** Text with one character for each byte, so that any bytes can be written back. */
export function latin1Of(bytes: Uint8Array, at = 0, end: number = bytes.length): string {
  let text = "";
  for (; at < end; at += CHUNK) {
    const codes = bytes.subarray(at, Math.min(end, at + CHUNK));
    text += String.fromCharCode.apply(null, codes as unknown as number[]);
  }
  return text;
}

/** The reverse. `path` names the field in an error. */
export function latin1Bytes(text: string, path = ""): Uint8Array {
  if (typeof text !== "string") throw new OptionError(path, `expected text, got ${String(text)}`);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) {
    const code = text.charCodeAt(n);
    if (code > 0xff) throw new OptionError(path, `${quote(text)} is not Latin-1: encode it first`);
    bytes[n] = code;
  }
  return bytes;
}

/** Wireshark reads such text as ASCII, up to a zero. */
export function shownAscii(text: string | undefined): string | undefined {
  return text?.split("\0", 1)[0].replace(/[\x80-\xff]/g, "\ufffd");
}

/** `0x0303`, as Wireshark shows a field of so many digits. */
export function shownHex(number: number | undefined, digits = 4): string | undefined {
  return number === undefined ? undefined : `0x${number.toString(16).padStart(digits, "0")}`;
}

/** `value` if it is a whole number that fits `bits` bits. */
export function checkedNumber(value: number, bits: number, path: string): number {
  if (Number.isInteger(value) && value >= 0 && value < 2 ** bits) return value;
  const got = typeof value === "string" ? quote(value) : String(value);
  throw new OptionError(path, `expected a whole number from 0 to ${2 ** bits - 1}, got ${got}`);
}

export function checkedList<Item>(list: readonly Item[], path: string): readonly Item[] {
  if (Array.isArray(list)) return list;
  throw new OptionError(path, "expected a list");
}

export function checkedBytes(bytes: Uint8Array, path: string): Uint8Array {
  if (bytes instanceof Uint8Array) return bytes;
  throw new OptionError(path, "expected a Uint8Array");
}
