// What the parsers of JSON and TOML leave out: a bound on their memory, and the place of a fault.

import { FormatError, quote } from "../base/errors.ts";
import { lineAt } from "./text_input.ts";

export const MAX_VALUES = 1_000_000, MAX_NESTING = 64;
/** Tables and lists, each of which takes the TOML parser half a kilobyte. */
const MAX_TABLES = 250_000;

export interface StructureLimits {
  values: number;
  tables: number;
}

const USUAL_LIMITS: StructureLimits = { values: MAX_VALUES, tables: MAX_TABLES };

export const tooManyValues = (name: string, limit = MAX_VALUES): FormatError =>
  new FormatError(`${name} is over the limit of ${limit} values`);

export const tooDeep = (name: string): FormatError =>
  new FormatError(`${name} is over the limit of ${MAX_NESTING} levels of nesting`);

/** Where the string that opens at `at` has its last character. */
function endOfString(text: string, at: number, isToml: boolean): number {
  const mark = text[at],
    closer = isToml && text.startsWith(mark.repeat(3), at) ? mark.repeat(3) : mark;
  for (at += closer.length; at < text.length; at++) {
    if (text[at] === mark && text.startsWith(closer, at)) break;
    if (text[at] === "\\" && mark === '"') at++;
  }
  // TOML's long strings may end in a quote of their own.
  while (closer !== mark && text[at + 1] === mark) at++;
  return at;
}

/**
 * Refuses JSON or TOML that would fill the memory once parsed: two bytes of it can make a table.
 * It counts the marks that start values, and leaves faults of syntax to the parser.
 */
export function checkStructure(
  text: string,
  name: string,
  format: "json" | "toml",
  limits = USUAL_LIMITS,
): void {
  const isToml = format === "toml";
  let values = 0, tables = 0, depth = 0, inKey = isToml;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"' || (mark === "'" && isToml)) at = endOfString(text, at, isToml);
    else if (mark === "#" && isToml) at = (text.indexOf("\n", at) + 1 || text.length + 1) - 2;
    else if (mark === "]" || mark === "}") depth--;
    else if (mark === "\n") inKey = isToml;
    else if (
      mark === "[" || mark === "{" || mark === "," || mark === "=" || (mark === "." && inKey)
    ) {
      inKey = isToml && mark !== "="; // Each dot of a key makes a table.
      if (++values > limits.values) throw tooManyValues(name, limits.values);
      if (mark === "," || mark === "=") continue;
      if (++tables > limits.tables) {
        throw new FormatError(`${name} is over the limit of ${limits.tables} tables and lists`);
      }
      if (mark !== "." && ++depth > MAX_NESTING) throw tooDeep(name);
    }
  }
}

// deno-lint-ignore no-control-regex
const JSON_PLAIN_TEXT = /[^"\\\0-\x1f]*/y, JSON_ESCAPE = /\\(["\\/bfnrt]|u[\da-fA-F]{4})/y;
const JSON_LITERAL = /(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)(?![\w.])/y;
const JSON_SPACE = /[ \t\n\r]*/y, FOUND = /[\w.+-]{1,40}|[^]/uy;

/** Walks JSON (RFC 8259) to its first fault. */
class JsonChecker {
  #at = 0;

  constructor(readonly text: string, readonly name: string) {}

  check(): void {
    this.#value();
    this.#skip(JSON_SPACE);
    if (this.#at < this.text.length) this.#fail("the end of the file");
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #take(mark: string): boolean {
    this.#skip(JSON_SPACE);
    return this.text[this.#at] === mark && ++this.#at > 0;
  }

  #value(): void {
    if (this.#take("[")) this.#items("]", () => this.#value());
    else if (this.#take("{")) this.#items("}", () => this.#member());
    else if (this.#take('"')) this.#string();
    else if (!this.#skip(JSON_LITERAL)) this.#fail("a value");
  }

  #items(closer: string, item: () => void): void {
    if (this.#take(closer)) return;
    do item(); while (this.#take(","));
    if (!this.#take(closer)) this.#fail(`"," or "${closer}"`);
  }

  #member(): void {
    if (!this.#take('"')) this.#fail("a key in double quotes");
    this.#string();
    if (!this.#take(":")) this.#fail('":"');
    this.#value();
  }

  #string(): void {
    do this.#skip(JSON_PLAIN_TEXT); while (this.#skip(JSON_ESCAPE));
    if (this.text[this.#at] === "\\") this.#fail("an escape such as \\\\ for a backslash");
    if (this.text[this.#at] !== '"') this.#fail("a closing quote");
    this.#at++;
  }

  #fail(expected: string): never {
    const { text, name } = this;
    FOUND.lastIndex = this.#at;
    const word = FOUND.exec(text)?.[0];
    const found = !word
      ? "the end of the file"
      : word === "\n"
      ? "the end of the line"
      : quote(word);
    const line = lineAt(text, word ? this.#at : text.trimEnd().length);
    throw new FormatError(`${name}, line ${line}: expected ${expected}, found ${found}`);
  }
}

/** `JSON.parse` within the limits. That tells the place of only some faults, and this of all. */
export function parseJson(text: string, name: string, limits = USUAL_LIMITS): unknown {
  checkStructure(text, name, "json", limits);
  try {
    return JSON.parse(text);
  } catch (error) {
    new JsonChecker(text, name).check();
    throw error;
  }
}
