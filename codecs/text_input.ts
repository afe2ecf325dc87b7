// The one place where text that people saved becomes lines.

import { FormatError } from "./errors.ts";

/** The encoding of a text that starts with these bytes, of which it needs two. */
export function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows in the zero half of its first, ASCII, character.
  if (bytes[0] !== 0 && bytes[1] === 0) return "utf-16le";
  if (bytes[0] === 0 && bytes[1] > 0) return "utf-16be";
  return "utf-8";
}

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark. Lines end in `\n`, and no-break
 * spaces become spaces. Bytes of a legacy code page become U+FFFD: harmless in a comment or a
 * title, and refused in a value, by its parser or by {@link checkDecoded}.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  return normalizeText(new TextDecoder(encodingOf(bytes)).decode(bytes), name);
}

/** What {@link decodeText} does after decoding, for text that is read in pieces. */
export function normalizeText(text: string, name: string): string {
  if (text.includes("\0")) throw new FormatError(`${name} is not text in UTF-8 or UTF-16`);
  return text.replace(/\r+\n?/g, "\n").replace(/[\u00a0\u202f]/g, " ").replace(/\ufeff/g, "");
}

/** For a format whose values may be any text: refuses an undecoded byte outside a `#` comment. */
export function checkDecoded(text: string, name: string): string {
  for (const line of text.includes("\ufffd") ? contentLines(text) : []) {
    if (!line.text.split(/\s#/, 1)[0].includes("\ufffd")) continue;
    throw new FormatError(
      `${name}, line ${line.number}: this is not UTF-8; save the file as UTF-8`,
    );
  }
  return text;
}

/** A line with content, and its number in the file, from 1. */
export interface Line {
  number: number;
  text: string;
}

/** The trimmed lines of `text`, without blank ones and those that start with `#`. */
export function* contentLines(text: string): Generator<Line> {
  for (let number = 1, start = 0, end; start < text.length; number++, start = end + 1) {
    if ((end = text.indexOf("\n", start)) < 0) end = text.length;
    const line = text.slice(start, end).trim();
    if (line !== "" && !line.startsWith("#")) yield { number, text: line };
  }
}
