// Damages an input, in the ways that find faults in a parser of bytes or of text.

import { concatBytes, viewOf } from "../../../codecs/base/bytes.ts";

export type Random = (bound: number) => number;

const pick = <T>(list: readonly T[], random: Random) => list[random(list.length)];

// deno-fmt-ignore
const LENGTHS = [
  0, 1, 3, 4, 8, 12, 16, 0x7f, 0x80, 0xff, 0xffff, 0x10000, 1 << 20, (1 << 20) + 4, 1 << 24,
  0x7ffffffc, 0x7fffffff, 0x80000000, 0xfffffffc, 0xffffffff,
];
// deno-fmt-ignore
const NUMBERS = [
  "0", "1", "-1", "0.5", "33", "129", "256", "65535", "65536", "2147483648", "4294967296", "1e9",
  "1e15", "1e29", "1e308", "1e999", "1e-9", "1e-320", "9007199254740993", "0x10", "NaN", ".inf",
];
// deno-fmt-ignore
const WORDS = [
  "", "null", "true", "[]", "{}", '""', "__proto__", "constructor", "toString", "*a", "&a", "::",
  "\x1b[2J", "\u2028", "é", "😀", "(", "[", "{", '"', "'", "\\", "#", "--", "=", ",", "\n", "%",
];
/** Runs of these show a pattern that backtracks, and a parser that recurses. */
const RUNS = [..." \t\r\n-0.a,:@([{\"'\\#", "not ", "1 ", "a.", "a: ", "- "];
const RUN_LENGTH = 100_000;

function changeBytes(bytes: Uint8Array, random: Random): Uint8Array {
  const at = random(bytes.length), copy = bytes.slice(), kind = random(8);
  if (kind === 0) return copy.subarray(0, at);
  if (kind === 1) return concatBytes([bytes.subarray(0, at), bytes.subarray(random(bytes.length))]);
  if (kind === 2) copy[at] ^= 1 << random(8);
  else if (kind === 3 || bytes.length < 4) copy[at] = random(256);
  else viewOf(copy).setUint32(random(bytes.length >> 2) * 4, pick(LENGTHS, random), kind > 4);
  return copy;
}

function replaceOne(text: string, pattern: RegExp, by: string, random: Random): string {
  const { 0: found = "", index = 0 } = pick([...text.matchAll(pattern)], random) ?? {};
  return text.slice(0, index) + by + text.slice(index + found.length);
}

function changeText(text: string, random: Random): string {
  const kind = random(16), at = random(text.length), lines = text.split("\n");
  if (kind < 7) return replaceOne(text, /\d+(\.\d+)?/g, pick(NUMBERS, random), random);
  if (kind < 9) return replaceOne(text, /"[^"]*"|\w+|\S/g, pick(WORDS, random), random);
  if (kind < 11) return replaceOne(text, /\w+/g, pick(text.match(/\w+/g) ?? [""], random), random);
  if (kind === 11) return text.slice(0, at);
  if (kind === 12) {
    return text.slice(0, at) + pick(RUNS, random).repeat(RUN_LENGTH) + text.slice(at);
  }
  if (kind === 13) return lines.toSpliced(random(lines.length), 1).join("\n");
  return lines.toSpliced(random(lines.length), 0, pick(lines, random)).join("\n");
}

/** A copy with one to three changes. */
export function mutate(sample: Uint8Array | string, random: Random): Uint8Array {
  let changes = Math.max(1, random(4)), input = sample;
  for (; typeof input === "string" && changes > 0 && random(12) > 0; changes--) {
    input = changeText(input, random);
  }
  let bytes = typeof input === "string" ? new TextEncoder().encode(input) : input;
  for (; changes > 0; changes--) bytes = changeBytes(bytes, random);
  return bytes;
}
