// Helpers for the tests of the traffic generators.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";

export function near(actual: number, expected: number, tolerance: number) {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${actual} is not ${expected} ± ${tolerance}`,
  );
}

export function between(actual: number, low: number, high: number) {
  assert.ok(actual >= low && actual <= high, `${actual} is not in ${low}..${high}`);
}

/** The share of `items` that pass `test`. */
export function share<T>(items: T[], test: (item: T) => boolean) {
  return items.filter(test).length / items.length;
}

/** A table with spaces between its cells, as editors and spreadsheets save it. */
export function savedForms(text: string): Uint8Array[] {
  const texts = [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    text.replaceAll("\n", "\r"),
    text.trimEnd(),
    text.replaceAll(" ", "\t").replaceAll("\n", "\t\n"),
    text.replaceAll(" ", ","),
    text.replaceAll(" ", "\u00a0"),
    text.replaceAll("\n", "\n\n  "),
    `# A comment of five or more words\n${text.replaceAll("\n", " # why\n")}`,
    `My own data\n\n${text}`,
  ];
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  return [...texts.map((form) => Buffer.from(form)), wide, Buffer.from(wide).swap16()];
}
