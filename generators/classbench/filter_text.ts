// Reads filter sets: ClassBench's own, Song's, and DPDK's rule files.

import { parseIp } from "../../codecs/base/addresses.ts";
import { getU32 } from "../../codecs/base/bytes.ts";
import { FormatError, quote } from "../../codecs/base/errors.ts";
import { lineAt } from "../../codecs/typed/text_input.ts";
import * as row from "../header_row.ts";
import { atLine, cellsOf, refuse, tableLines } from "../table_text.ts";
import { type FilterTable, MAX_WORD } from "./filter_table.ts";

/** With flags and the five fields, that is a coin for each bit of a draw. */
const MAX_EXTRAS = 26;
const SHORTEST_FILTER = "::/0 ::/0 0:0 0:0 0/0".length;
const FIELDS = ["source", "destination", "source ports", "destination ports", "protocol"];
/** The colon of a port range may be a cell of its own. An IPv6 address may start with two. */
const LOOSE_COLON = / ?: ?(?<!:: ?)(?=\d)/g;

/** A tail holds flags and extra fields: the count of the extras, the two ends of the flags, the extras. */
const TAIL_FLAGS = 1, TAIL_EXTRAS = 3;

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
  hasFlags = false;
  mostExtras = 0;
  /** The tails of all filters, end to end. */
  tails: Uint32Array = new Uint32Array(1 << 10);
  #tailsEnd = 0;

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
    this.#tail(rest);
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

  #tail(cells: string[]): void {
    let low = 0, high = MAX_WORD;
    if (cells[0]?.includes("/")) {
      const [value, mask] = masked(cells.shift()!, 0xffff, "the flags");
      if (mask !== 0) low = high = value * 0x10000 + mask;
      this.hasFlags = true;
    }
    if (cells.length > MAX_EXTRAS) refuse(`a filter has at most ${MAX_EXTRAS} extra fields`);
    this.mostExtras = Math.max(this.mostExtras, cells.length);
    const tail = [cells.length, low, high];
    for (const cell of cells) tail.push(integer(cell, MAX_WORD, "the extra field"));
    if (this.#tailsEnd + tail.length > this.tails.length) {
      const former = this.tails;
      (this.tails = new Uint32Array(2 * former.length)).set(former);
    }
    for (const word of tail) this.tails[this.#tailsEnd++] = word;
  }
}

/** Keeps only the columns that some filter uses. A filter without one takes any value there. */
function pack(rows: Rows): FilterTable {
  const { count, wide, tails } = rows, tuple = wide ? row.WIDE_ROW : row.NARROW_ROW;
  const firstExtra = tuple + Number(rows.hasFlags), width = firstExtra + rows.mostExtras;
  const low = new Uint32Array(count * width), high = new Uint32Array(count * width).fill(MAX_WORD);
  for (let filter = 0, at = 0, tail = 0; filter < count; filter++, at += width) {
    for (let word = 0; word < tuple; word++) {
      low[at + word] = rows.low[filter * row.WIDE_ROW + word];
      high[at + word] = rows.high[filter * row.WIDE_ROW + word];
    }
    if (rows.hasFlags) {
      low[at + tuple] = tails[tail + TAIL_FLAGS];
      high[at + tuple] = tails[tail + TAIL_FLAGS + 1];
    }
    for (let i = 0; i < tails[tail]; i++) {
      const value = tails[tail + TAIL_EXTRAS + i];
      if (value !== 0) low[at + firstExtra + i] = high[at + firstExtra + i] = value;
    }
    tail += TAIL_EXTRAS + tails[tail];
  }
  return { count, wide, width, low, high };
}

/** A line with a prefix, or that starts as a filter does, is a filter, good or bad. */
const isTitle = (line: string): boolean =>
  !/[.:][\da-f]*\/|^[@r]?\s*\d+\.\d+\.|^@\s*\d/i.test(line);

export function parseFilterTable(text: string, name: string): FilterTable {
  const rows = new Rows(
    Math.min(lineAt(text, text.length), Math.ceil(text.length / SHORTEST_FILTER)),
  );
  for (const line of tableLines(text, isTitle)) {
    atLine(name, line.number, () => rows.add(line.text));
  }
  if (rows.count === 0) throw new FormatError(`${name} holds no filter`);
  return pack(rows);
}
