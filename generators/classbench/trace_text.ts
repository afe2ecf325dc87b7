// Header traces as text: writing them, and classifying the lines of existing ones.

import { parseIp } from "../../codecs/base/addresses.ts";
import { quote } from "../../codecs/base/errors.ts";
import { Sink } from "../../codecs/text/sink.ts";
import * as row from "../header_row.ts";
import { atLine, bareLine, cellsOf, MAX_TITLE_LINES, refuse } from "../table_text.ts";
import { Classifier } from "./classifier.ts";
import { putAddress } from "./filter_set.ts";
import { type FilterTable, MAX_WORD, tupleWidth } from "./filter_table.ts";
import { integer } from "./filter_text.ts";
import { CHUNK_SIZE, type Headers } from "./headers.ts";

const TAB = 9, NEWLINE = 10, SPACE = 32, ZERO = 48, COLON = 58;
/** Room for a word in decimal with its tab, and for the sink's four-byte writes. */
const CELL_ROOM = 12;

/** Writes chunks of headers as lines. */
export class TraceFormatter {
  #headers: Headers;
  #firstMatch: boolean;
  #out: Sink;

  constructor(headers: Headers, firstMatch: boolean) {
    this.#headers = headers;
    this.#firstMatch = firstMatch;
    this.#out = new Sink(CHUNK_SIZE * (headers.table.width + 2) * CELL_ROOM);
  }

  /** Borrows the text of the current chunk. */
  format(): Uint8Array {
    const headers = this.#headers, out = this.#out, { rows, table } = headers;
    const tuple = tupleWidth(table);
    out.length = 0;
    for (let i = 0, at = 0; i < headers.size; i++, at += table.width) {
      if (headers.isIpv6(i)) {
        this.#ipv6(at, row.SRC_WORDS);
        this.#ipv6(at, row.DST_WORDS);
      } else out.dec(rows[at + row.SRC]).byte(TAB).dec(rows[at + row.DST]).byte(TAB);
      for (let word = row.SRC_PORT; word <= row.PROTOCOL; word++) {
        out.dec(rows[at + word]).byte(TAB);
      }
      for (let word = tuple; word < table.width; word++) out.dec(rows[at + word]).byte(TAB);
      out.dec(headers.filter[i]);
      if (this.#firstMatch) out.byte(TAB).dec(headers.firstMatch(i));
      out.byte(NEWLINE);
    }
    return out.bytes.subarray(0, out.length);
  }

  /** All eight groups in full, which the simplest reader can take. */
  #ipv6(at: number, words: readonly number[]): void {
    for (let i = 0; i < 4; i++) {
      const word = this.#headers.rows[at + words[i]];
      this.#out.hex(word >>> 16, 4).byte(COLON).hex(word & 0xffff, 4).byte(i < 3 ? COLON : TAB);
    }
  }
}

const MAX_COLUMNS = 64;
const NO_HEADER = -1;

/** Gives the first match of each line of a trace. */
export class TraceClassifier {
  /** Lines with a header so far. */
  count = 0;
  #table: FilterTable;
  #name: string;
  #tailColumns: number;
  #onlyIpv6: boolean;
  #fiveTuple: boolean;
  #classifiers: (Classifier | undefined)[] = [];
  #header: Uint32Array;
  #cells = new Float64Array(MAX_COLUMNS);
  #line = 0;
  #columns = 0;
  #titlesLeft = MAX_TITLE_LINES;
  #out = new Sink(1 << 16);

  constructor(table: FilterTable, name: string, fiveTuple: boolean) {
    this.#table = table;
    this.#name = name;
    this.#fiveTuple = fiveTuple;
    this.#tailColumns = table.width - tupleWidth(table);
    this.#header = new Uint32Array(row.WIDE_ROW + this.#tailColumns);
    this.#onlyIpv6 = table.wide &&
      table.low.every((value, i) => i % table.width !== row.VERSION || value === 6);
  }

  /** Takes whole lines, and borrows the text of their answers. */
  classify(text: string): Uint8Array {
    const out = this.#out;
    out.length = 0;
    for (let start = 0, end; start < text.length; start = end + 1) {
      if ((end = text.indexOf("\n", start)) < 0) end = text.length;
      this.#line++;
      const columns = this.#onlyIpv6 ? 0 : this.#readPlain(text, start, end);
      const isPlain = columns > 0 && columns === this.#columns;
      const match = isPlain ? this.#match(columns) : this.#classifyAny(text.slice(start, end));
      if (match === NO_HEADER) continue;
      if (out.length + CELL_ROOM > out.bytes.length) out.grow();
      out.dec(match).byte(NEWLINE);
      this.count++;
    }
    return out.bytes.subarray(0, out.length);
  }

  #classifyAny(line: string): number {
    return atLine(this.#name, this.#line, () => {
      const bare = bareLine(line);
      if (bare === "") return NO_HEADER;
      const cells = cellsOf(bare), numbers = cells.filter((cell) => /^\d|:.*:/.test(cell));
      if (this.count === 0 && numbers.length < cells.length - 1 && numbers.length < 3) {
        if (this.#titlesLeft-- > 0) return NO_HEADER;
      }
      return this.#readCells(cells) === 6 && !this.#table.wide ? 0 : this.#match(cells.length);
    });
  }

  /** A trace has the set's flags and extras only if it has a filter number after them too. */
  #hasTail(columns: number): boolean {
    return !this.#fiveTuple && columns > row.NARROW_ROW + this.#tailColumns;
  }

  #match(columns: number): number {
    // A missing cell would shift the others, and give a wrong answer without a word.
    if (columns !== (this.#columns ||= columns)) {
      refuse(`it has ${columns} columns, and the first header has ${this.#columns}`);
    }
    const table = this.#table, width = this.#hasTail(columns) ? table.width : tupleWidth(table);
    return (this.#classifiers[width] ??= new Classifier(table, width)).firstMatch(this.#header, 0);
  }

  /** Reads a line of decimals in range, and returns its columns. Anything else gives 0. */
  #readPlain(text: string, start: number, end: number): number {
    const cells = this.#cells, header = this.#header;
    let columns = 0;
    for (let at = start; at < end; at++) {
      const first = at;
      let value = 0, code = 0;
      for (; at < end && (code = text.charCodeAt(at)) - ZERO >>> 0 < 10; at++) {
        value = value * 10 + (code - ZERO);
      }
      if (at < end && code !== TAB && code !== SPACE) return 0;
      if (value > MAX_WORD || columns === MAX_COLUMNS) return 0;
      if (at > first) cells[columns++] = value;
    }
    if (columns < row.NARROW_ROW || cells[row.PROTOCOL] > 0xff) return 0;
    if (cells[row.SRC_PORT] > 0xffff || cells[row.DST_PORT] > 0xffff) return 0;
    for (let word = 0; word < row.NARROW_ROW; word++) header[word] = cells[word];
    if (this.#table.wide) header.fill(0, row.SRC_REST, row.WIDE_ROW)[row.VERSION] = 4;
    const tuple = tupleWidth(this.#table);
    for (let i = 0; i < this.#tailColumns; i++) header[tuple + i] = cells[row.NARROW_ROW + i];
    return columns;
  }

  /** Returns the IP version. */
  #readCells(cells: string[]): number {
    if (cells.length < row.NARROW_ROW) {
      refuse(`expected two addresses, two ports and a protocol, got ${quote(cells.join(" "))}`);
    }
    const header = this.#header;
    const version = putAddress(this.#address(cells[0]), header, row.SRC_WORDS);
    if (version !== putAddress(this.#address(cells[1]), header, row.DST_WORDS)) {
      refuse("one address is IPv4 and the other IPv6");
    }
    header[row.SRC_PORT] = integer(cells[2], 0xffff, "the source port");
    header[row.DST_PORT] = integer(cells[3], 0xffff, "the destination port");
    header[row.PROTOCOL] = integer(cells[4], 0xff, "the protocol");
    header[row.VERSION] = version;
    for (let i = 0; this.#hasTail(cells.length) && i < this.#tailColumns; i++) {
      const value = integer(cells[row.NARROW_ROW + i], MAX_WORD, "the field");
      header[tupleWidth(this.#table) + i] = value;
    }
    return version;
  }

  /** A number is an IPv4 address, unless every filter is IPv6. */
  #address(cell: string): Uint8Array {
    const digits = this.#onlyIpv6 ? 32 : 8;
    const hex = /^(\d{1,39}|0x[\da-f]{1,32})$/i.test(cell) ? BigInt(cell).toString(16) : undefined;
    if (hex && hex.length <= digits) return Uint8Array.fromHex(hex.padStart(digits, "0"));
    return parseIp(cell) ?? refuse(`${quote(cell)} is not an address`);
  }
}
