// The one place where text that people saved becomes lines.

import { FormatError } from "../base/errors.ts";

/** A replacement takes dozens of bytes for each match, so long text is cleaned in parts. */
const PART_SIZE = 1 << 16;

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
  if (!["\r", "\u00a0", "\u202f", "\ufeff"].some((odd) => text.includes(odd))) return text;
  const parts: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    for (end = start + PART_SIZE; text[end - 1] === "\r";) end++;
    const part = text.slice(start, end).split(/\r+\n?/).join("\n");
    parts.push(part.split(/[\u00a0\u202f]/).join(" ").split("\ufeff").join(""));
  }
  return parts.join("");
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

/** The line, from 1, that holds `text[at]`. */
export function lineAt(text: string, at: number): number {
  let line = 1;
  for (let end = -1; (end = text.indexOf("\n", end + 1)) >= 0 && end < at;) line++;
  return line;
}
