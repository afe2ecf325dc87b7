// The text of one field of one packet, which must stay one cell in a terminal or a spreadsheet.

import { byteSet, HARMFUL, Utf8Sink } from "../text/utf8_sink.ts";

const COMMA = 0x2c;
const PRINTABLE = byteSet(/[ -~]/);
/** Some locales separate cells with a semicolon. */
const CALM_IN_CSV = byteSet(/[^",; =+@-]/);
/** tshark's escapes. It lets other controls through. */
const SHORT_ESCAPES: Readonly<Record<string, string>> = {
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\f": "\\f",
  "\r": "\\r",
};
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?$/;
/** Where a spreadsheet may start a cell with a formula: it heeds no quotes if it splits at `;`. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+@-])/g;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function escape(character: string): string {
  const code = character.charCodeAt(0), digits = code.toString(16).padStart(2, "0");
  return SHORT_ESCAPES[character] ?? (code > 0xff ? `\\u${digits}` : `\\x${digits}`);
}

/** A sink that knows where the current cell starts. */
export class Cell extends Utf8Sink {
  #start = 0;
  #occurrences = 0;

  begin(): void {
    this.#start = this.reserve().length;
    this.#occurrences = 0;
  }

  /** Starts an occurrence of the field. */
  next(): this {
    return this.#occurrences++ > 0 ? this.byte(COMMA) : this;
  }

  /** Writes text from a packet, with its control characters as escapes. */
  harmless(text: string): void {
    if (!this.tryPlain(text, PRINTABLE)) this.utf8(text.replace(HARMFUL, escape));
  }

  /** Quotes the cell as RFC 4180 has it, with an apostrophe before anything like a formula. */
  endAsCsv(): void {
    const { bytes, length } = this;
    let at = this.#start;
    while (at < length && CALM_IN_CSV[bytes[at]] === 1) at++;
    if (at === length) return;
    const text = decoder.decode(bytes.subarray(this.#start, length));
    const inert = NEGATIVE_NUMBER.test(text) ? text : text.replace(FORMULA_START, "$1'");
    this.length = this.#start;
    this.utf8(/[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert);
  }

  /** Whether nothing has been written since `begin`. */
  get isEmpty(): boolean {
    return this.length === this.#start;
  }
}
