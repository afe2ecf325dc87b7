// Reads filter sets: ClassBench's own, Song's, and DPDK's rule files.

import { parseIp } from "../../codecs/addresses.ts";
import { getU32 } from "../../codecs/bytes.ts";
import { FormatError, quote } from "../../codecs/errors.ts";
import * as row from "../header_row.ts";
import { atLine, cellsOf, refuse, tableLines } from "../table_text.ts";
import { type FilterTable, MAX_WORD } from "./filter_table.ts";

/** With flags and the five fields, that is a coin for each bit of a draw. */
const MAX_EXTRAS = 26;
const FIELDS = ["source", "destination", "source ports", "destination ports", "protocol"];
/** The colon of a port range may be a cell of its own. An IPv6 address may start with two. */
const LOOSE_COLON = / ?: ?(?<!:: ?)(?=\d)/g;

/** Flags and extra fields, which few filters have. */
interface Tail {
  flags: readonly [low: number, high: number] | undefined;
  extras: number[];
}

/** A whole number in decimal or `0x` hex. */
export function integer(text: string, max: number, what: string): number {
  const value = /^(\d+(\.0)?|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  return value <= max ? value : refuse(`${what} ${quote(text)} is not a number from 0 to ${max}`);
}

function pair(cell: string, separator: string, what: string, form: string): string[] {
  const parts = cell.split(separator);
  return parts.length === 2 ? parts : refuse(`expected ${what} as ${form}, got ${quote(cell)}`);
}

function masked(cell: string, max: number, what: string): number[] {
  return pair(cell, "/", what, "VALUE/MASK").map((part) => integer(part, max, what));
}

/** Collects filters in wide rows. */
class Rows {
  count = 0;
  wide = false;
  low: Uint32Array;
  high: Uint32Array;
  tails: (Tail | undefined)[] = [];

  constructor(capacity: number) {
    this.low = new Uint32Array(capacity * row.WIDE_ROW);
    this.high = new Uint32Array(capacity * row.WIDE_ROW);
  }

  add(line: string): void {
    const cells = cellsOf(line.replace(/^[@r][\s,;]*/i, "")).join(" ").replace(LOOSE_COLON, ":")
      .split(" ");
    if (cells.length < FIELDS.length) {
      refuse(`expected ${FIELDS.join(", ")}, got ${quote(line)}`);
    }
    const version = this.#prefix(cells[0], row.SRC_WORDS, "the source");
    if (version !== this.#prefix(cells[1], row.DST_WORDS, "the destination")) {
      refuse("one address is IPv4 and the other IPv6");
    }
    this.wide ||= version === 6;
    this.#set(row.VERSION, version, version);
    this.#ports(cells[2], row.SRC_PORT, "the source port");
    this.#ports(cells[3], row.DST_PORT, "the destination port");
    const [protocol, mask] = masked(cells[4], 0xff, "the protocol");
    this.#set(row.PROTOCOL, protocol & mask, protocol | ~mask & 0xff);
    const rest = cells.slice(FIELDS.length);
    if (/^r/i.test(line)) integer(rest.pop() ?? "", MAX_WORD, "the route's output port");
    this.tails.push(rest.length > 0 ? parseTail(rest) : undefined);
    this.count++;
  }

  #set(word: number, low: number, high: number): void {
    this.low[this.count * row.WIDE_ROW + word] = low;
    this.high[this.count * row.WIDE_ROW + word] = high;
  }

  /** Returns the IP version. */
  #prefix(cell: string, words: readonly number[], what: string): number {
    const [text, lengthText] = pair(cell, "/", what, "ADDRESS/LENGTH");
    const address = parseIp(text) ?? refuse(`${what} ${quote(text)} is not an IP address`);
    const length = integer(lengthText, 8 * address.length, "the prefix length");
    for (let i = 0; 4 * i < address.length; i++) {
      const bits = Math.max(length - 32 * i, 0), host = bits >= 32 ? 0 : MAX_WORD >>> bits;
      const word = getU32(address, 4 * i);
      this.#set(words[i], word & ~host, word | host);
    }
    return address.length === 4 ? 4 : 6;
  }

  #ports(cell: string, word: number, what: string): void {
    const [low, high] = pair(cell, ":", `${what}s`, "LOW : HIGH").map((end) =>
      integer(end, 0xffff, what)
    );
    if (low > high) refuse(`${what}s run backwards, from ${low} to ${high}`);
    this.#set(word, low, high);
  }
}

function parseTail(cells: string[]): Tail {
  let flags: Tail["flags"];
  if (cells[0].includes("/")) {
    const [value, mask] = masked(cells.shift()!, 0xffff, "the flags");
    flags = mask === 0 ? [0, MAX_WORD] : [value * 0x10000 + mask, value * 0x10000 + mask];
  }
  if (cells.length > MAX_EXTRAS) refuse(`a filter has at most ${MAX_EXTRAS} extra fields`);
  return { flags, extras: cells.map((cell) => integer(cell, MAX_WORD, "the extra field")) };
}

/** Keeps only the columns that some filter uses. A filter without one takes any value there. */
function pack(rows: Rows): FilterTable {
  const { count, wide, tails } = rows, tuple = wide ? row.WIDE_ROW : row.NARROW_ROW;
  const firstExtra = tuple + (tails.some((tail) => tail?.flags) ? 1 : 0);
  const width = firstExtra + tails.reduce((most, t) => Math.max(most, t?.extras.length ?? 0), 0);
  const low = new Uint32Array(count * width), high = new Uint32Array(count * width).fill(MAX_WORD);
  for (let filter = 0, at = 0; filter < count; filter++, at += width) {
    for (let word = 0; word < tuple; word++) {
      low[at + word] = rows.low[filter * row.WIDE_ROW + word];
      high[at + word] = rows.high[filter * row.WIDE_ROW + word];
    }
    const tail = tails[filter];
    if (tail?.flags) [low[at + tuple], high[at + tuple]] = tail.flags;
    tail?.extras.forEach((value, i) => {
      if (value !== 0) low[at + firstExtra + i] = high[at + firstExtra + i] = value;
    });
  }
  return { count, wide, width, low, high };
}

/** A line with a prefix, or that starts as a filter does, is a filter, good or bad. */
const isTitle = (line: string): boolean =>
  !/[.:][\da-f]*\/|^[@r]?\s*\d+\.\d+\.|^@\s*\d/i.test(line);

export function parseFilterTable(text: string, name: string): FilterTable {
  const lines = [...tableLines(text, isTitle)], rows = new Rows(lines.length);
  if (lines.length === 0) throw new FormatError(`${name} holds no filter`);
  for (const line of lines) atLine(name, line.number, () => rows.add(line.text));
  return pack(rows);
}
