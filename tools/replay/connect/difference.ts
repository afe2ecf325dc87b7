// Where two runs of bytes part, as harmless text.

import type { ReplyDifference } from "./types.ts";

const BYTES_BEFORE = 16;
export const BYTES_AFTER = 32;
const ESCAPES: Record<string, string> = {
  "\r": "\\r",
  "\n": "\\n",
  "\t": "\\t",
  "\\": "\\\\",
  '"': '\\"',
};

export function commonLength(one: Uint8Array, other: Uint8Array): number {
  const most = Math.min(one.length, other.length);
  let length = 0;
  while (length < most && one[length] === other[length]) length++;
  return length;
}

function escaped(bytes: Uint8Array): string {
  const escape = (letter: string): string =>
    ESCAPES[letter] ?? `\\x${letter.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return String.fromCharCode(...bytes).replace(/[^ -~]|["\\]/g, escape);
}

/** `instead` is what came in place of the expected bytes from `offset` on. */
export function differenceAt(
  expected: Uint8Array,
  offset: number,
  instead: Uint8Array,
): Omit<ReplyDifference, "turn"> {
  const excerptOffset = Math.max(0, offset - BYTES_BEFORE);
  const common = escaped(expected.subarray(excerptOffset, offset));
  return {
    offset,
    excerptOffset,
    expected: common + escaped(expected.subarray(offset, offset + BYTES_AFTER)),
    received: common + escaped(instead.subarray(0, BYTES_AFTER)),
  };
}
