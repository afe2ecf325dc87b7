// The lines of the generators' input files, as editors and spreadsheets save them.

import { FormatError } from "../codecs/base/errors.ts";
import { contentLines, type Line } from "../codecs/typed/text_input.ts";

/** A title and a row of column names, with room for a spreadsheet's `sep=` line. */
export const MAX_TITLE_LINES = 3;

/** Runs `read`, and puts the file and the line before the message of a `FormatError` from it. */
export function atLine<T>(name: string, number: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new FormatError(`${name} line ${number}: ${error.message}`);
  }
}

/** Refuses a line, inside {@link atLine}. */
export function refuse(reason: string): never {
  throw new FormatError(reason);
}

/** A line without its comment, quotes and empty outer cells. */
export function bareLine(line: string): string {
  const text = line.replace(/(?:^|[\s,;])(?:#|\/\/\s).*/s, "").replaceAll('"', "");
  let start = 0, end = text.length;
  while (start < end && /[\s,;]/.test(text[start])) start++;
  while (end > start && /[\s,;]/.test(text[end - 1])) end--;
  return text.slice(start, end);
}

/** The bare lines that hold something, without the first few if they pass `isTitle`. */
export function* tableLines(text: string, isTitle: (line: string) => boolean): Generator<Line> {
  let titlesLeft = MAX_TITLE_LINES;
  for (const { number, text: raw } of contentLines(text)) {
    const line = bareLine(raw);
    if (line === "" || (titlesLeft-- > 0 && isTitle(line))) continue;
    titlesLeft = 0;
    yield { number, text: line };
  }
}

/** The cells of a bare line, between white space, commas or semicolons. */
export function cellsOf(line: string): string[] {
  return line.split(/[\s,;]+/);
}

/** The value of a decimal such as `12`, `.5` or `3.16e+06`, or NaN. */
export function decimal(text: string): number {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
}
