// Lists of raw pcapng options, as links, sections and notes hold them.

import { alignUp, concatBytes, getU16, getU16le } from "../base/bytes.ts";
import { OPTION_END, OPTION_HEADER_SIZE } from "./pcapng_blocks.ts";

export interface RawOption {
  code: number;
  size: number;
  /** Where its value starts, and where the next option does. */
  value: number;
  end: number;
}

/** The options from `at` on, up to the end marker or one that does not fit. */
export function* optionsIn(bytes: Uint8Array, little: boolean, at = 0): Generator<RawOption> {
  const get = little ? getU16le : getU16;
  while (at + OPTION_HEADER_SIZE <= bytes.length) {
    const code = get(bytes, at), size = get(bytes, at + 2), value = at + OPTION_HEADER_SIZE;
    at = value + alignUp(size, 4);
    if (code === OPTION_END || at > bytes.length) return;
    yield { code, size, value, end: at };
  }
}

/** Where the value of the first option with this code and size starts, or -1. It allocates nothing. */
export function findOption(bytes: Uint8Array, little: boolean, code: number, size: number): number {
  const get = little ? getU16le : getU16;
  for (let at = 0; at + OPTION_HEADER_SIZE + size <= bytes.length;) {
    const itsCode = get(bytes, at), itsSize = get(bytes, at + 2);
    if (itsCode === code && itsSize === size) return at + OPTION_HEADER_SIZE;
    if (itsCode === OPTION_END) break;
    at += OPTION_HEADER_SIZE + alignUp(itsSize, 4);
  }
  return -1;
}

/** A copy of the options that `keeps` wants, without an end marker. */
export function keptOptions(
  bytes: Uint8Array,
  little: boolean,
  keeps: (code: number) => boolean,
): Uint8Array {
  const kept = [...optionsIn(bytes, little)].filter(({ code }) => keeps(code));
  return concatBytes(kept.map(({ value, end }) => bytes.subarray(value - OPTION_HEADER_SIZE, end)));
}
