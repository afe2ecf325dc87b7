// JSON, written as bytes with no object or string between.

import { viewOf } from "../base/bytes.ts";
import { HEX_PAIRS } from "../text/digits.ts";
import { byteSet, HARMFUL, Utf8Sink } from "../text/utf8_sink.ts";

const QUOTE = 0x22, COMMA = 0x2c, COLON = 0x3a, BACKSLASH = 0x5c;
const PLAIN = byteSet(/[ !#-[\]-~]/);
/** For the bytes that tcpdump's text often has and JSON escapes, what follows the backslash. */
const SHORT_ESCAPES = new Uint8Array(256);
for (const character of '"\\\n\t\r') {
  SHORT_ESCAPES[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);
}
const PIECE_SIZE = 8;
const decoder = new TextDecoder();

/** Constant ASCII of any length, which is written eight bytes at a time, as a `Phrase` is. */
export class Literal {
  readonly pieces: Float64Array;
  readonly size: number;

  constructor(text: string) {
    const count = Math.ceil(text.length / PIECE_SIZE);
    const view = viewOf(new TextEncoder().encode(text.padEnd(count * PIECE_SIZE)));
    this.pieces = new Float64Array(count).map((_, n) => view.getFloat64(n * PIECE_SIZE, true));
    this.size = text.length;
  }
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Its strings are harmless in a terminal, which those of `JSON.stringify` are not quite. */
export class JsonSink extends Utf8Sink {
  literal({ pieces, size }: Literal): this {
    const { view, length } = this;
    for (let n = 0; n < pieces.length; n++) {
      view.setFloat64(length + n * PIECE_SIZE, pieces[n], true);
    }
    this.length = length + size;
    return this;
  }

  string(text: string): this {
    if (this.byte(QUOTE).tryPlain(text, PLAIN)) return this.byte(QUOTE);
    return this.utf8(JSON.stringify(text).slice(1).replace(HARMFUL, unicodeEscape));
  }

  /** Writes the UTF-8 in `source[0..end)` as a string. */
  stringOf(source: Uint8Array, end: number): this {
    const { bytes } = this.reserve(2 * end);
    let to = this.length;
    bytes[to++] = QUOTE;
    for (let at = 0; at < end; at++) {
      const code = source[at];
      if (PLAIN[code] === 1) {
        bytes[to++] = code;
        continue;
      }
      if (SHORT_ESCAPES[code] === 0) return this.string(decoder.decode(source.subarray(0, end)));
      bytes[to++] = BACKSLASH;
      bytes[to++] = SHORT_ESCAPES[code];
    }
    this.length = to;
    return this.byte(QUOTE);
  }

  /** Writes `source[at..end)` as a string of hex digits. */
  hexString(source: Uint8Array, at: number, end: number): this {
    const { view } = this.reserve(Math.max(0, 2 * (end - at))).byte(QUOTE);
    let to = this.length;
    for (; at < end; at++, to += 2) view.setUint16(to, HEX_PAIRS[source[at]], true);
    this.length = to;
    return this.byte(QUOTE);
  }

  /** Writes what `JSON.stringify` makes of `jsonOf(value)`. */
  value(value: unknown): this {
    this.reserve();
    if (typeof value === "string") return this.string(value);
    if (typeof value === "number" && Number.isFinite(value)) return this.dec(value);
    if (typeof value === "boolean") return this.text(value ? "true" : "false");
    if (typeof value === "bigint") return this.string(String(value));
    if (typeof value !== "object" || value === null) return this.text("null");
    if (value instanceof Uint8Array) return this.hexString(value, 0, value.length);
    return Array.isArray(value) ? this.#list(value) : this.#object(value);
  }

  #list(items: readonly unknown[]): this {
    this.text("[");
    for (let n = 0; n < items.length; n++) {
      if (n > 0) this.byte(COMMA);
      this.value(items[n]);
    }
    return this.text("]");
  }

  #object(object: object): this {
    let count = 0;
    this.text("{");
    for (const key of Object.keys(object)) {
      const value = object[key as keyof object];
      if (value === undefined) continue;
      if (count++ > 0) this.byte(COMMA);
      this.string(key).byte(COLON).value(value);
    }
    return this.text("}");
  }
}
