// What the codecs of messages in a byte stream share.

import { OptionError, quote } from "../base/errors.ts";
import { checkText } from "./checks.ts";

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
  const bytes = new Uint8Array(checkText(text, path).length);
  for (let n = 0; n < text.length; n++) {
    const code = text.charCodeAt(n);
    if (code > 0xff) throw new OptionError(path, `${quote(text)} is not Latin-1: encode it first`);
    bytes[n] = code;
  }
  return bytes;
}
