// The object names in MIB modules (RFC 1155, RFC 2578). All else in a module is passed over.

import { FormatError, quote } from "../../../base/errors.ts";
import { KNOWN_PATHS, ObjectNode } from "./objects.ts";

/** The most arcs in an identifier, and the largest arc (RFC 2578 §3.5). */
const MAX_ARCS = 128, MAX_ARC = 2 ** 32 - 1;
/** A comment, a string with or without its end, an assignment, a word, or any other sign. */
/** Each word or mark may become a node of the tree. */
const MAX_TOKENS = 1_000_000;
const TOKEN = /-{2,}.*?(?:-{2,}|$)|"[^"]*"?|::=|\w(?:\w|-(?!-))*|\S/gm;
const WORD = /^[A-Za-z][\w-]*$/, NUMBER = /^\d+$/, ESCAPE = "\x1b";
// deno-fmt-ignore
const OBJECT_MACROS = new Set([
  "OBJECT-TYPE", "OBJECT-IDENTITY", "MODULE-IDENTITY", "NOTIFICATION-TYPE", "OBJECT-GROUP",
  "NOTIFICATION-GROUP", "MODULE-COMPLIANCE", "AGENT-CAPABILITIES",
]);
/** What modules import from the SMI itself, beyond the known names. */
const STANDARD_PATHS = new Map<string, readonly number[]>([
  ["ccitt", [0]],
  ["zeroDotZero", [0, 0]],
  ["joint-iso-ccitt", [2]],
  ["mib-2", [1, 3, 6, 1, 2, 1]],
  ["snmpDomains", [1, 3, 6, 1, 6, 1]],
  ["snmpProxys", [1, 3, 6, 1, 6, 2]],
  ["snmpTraps", [1, 3, 6, 1, 6, 3, 1, 1, 5]],
]);

interface Definition {
  name: string;
  module: string;
  /** The name that the arcs start from, or none for the root. */
  parent: string | undefined;
  arcs: number[];
  /** The file and line, for messages. */
  place: string;
}

class ModuleReader {
  readonly #tokens: { text: string; line: number }[] = [];
  #next = 0;

  constructor(text: string, readonly source: string) {
    let line = 1, lineEnd = text.indexOf("\n");
    for (const { 0: token, index } of text.matchAll(TOKEN)) {
      for (; lineEnd !== -1 && lineEnd < index; line++) lineEnd = text.indexOf("\n", lineEnd + 1);
      if (token[0] === '"' && (token.length === 1 || !token.endsWith('"'))) {
        throw new FormatError(`${source}, line ${line}: a string has no closing quote`);
      }
      if (token === ESCAPE) {
        throw new FormatError(`${source}, line ${line}: remove the terminal escape codes`);
      }
      if (!token.startsWith("--") && this.#tokens.push({ text: token, line }) > MAX_TOKENS) {
        throw new FormatError(`${source} is over the limit of ${MAX_TOKENS} words and marks`);
      }
    }
  }

  #peek(ahead = 0): string {
    return this.#tokens[this.#next + ahead]?.text ?? "";
  }

  get #place(): string {
    return `${this.source}, line ${(this.#tokens[this.#next] ?? this.#tokens.at(-1))?.line ?? 1}`;
  }

  #expected(what: string): never {
    const found = this.#peek() === "" ? "the end of the file" : quote(this.#peek());
    throw new FormatError(`${this.#place}: expected ${what}, found ${found}`);
  }

  #take(token: string): void {
    if (this.#peek() !== token) this.#expected(quote(token));
    this.#next++;
  }

  #skipPast(token: string): void {
    while (this.#peek() !== token && this.#peek() !== "") this.#next++;
    this.#take(token);
  }

  /** Reads `3` or `org(3)`. */
  #arc(): number {
    const named = WORD.test(this.#peek()) && this.#peek(1) === "(";
    if (named) this.#next += 2;
    const arc = Number(this.#peek());
    if (!NUMBER.test(this.#peek()) || arc > MAX_ARC) this.#expected(`a number up to ${MAX_ARC}`);
    this.#next++;
    if (named) this.#take(")");
    return arc;
  }

  #definition(module: string): Definition {
    const name = this.#peek(), arcs: number[] = [];
    do this.#next++; while (this.#peek() !== "::=" && this.#peek() !== "" && !this.#atDefinition);
    this.#take("::=");
    this.#take("{");
    const place = this.#place;
    const parent = WORD.test(this.#peek()) && this.#peek(1) !== "(" ? this.#peek() : undefined;
    if (parent === undefined) arcs.push(this.#arc());
    else this.#next++;
    while (this.#peek() !== "}") arcs.push(this.#arc());
    return { name, module, parent, arcs, place };
  }

  get #atDefinition(): boolean {
    if (!WORD.test(this.#peek())) return false;
    const plain = this.#peek(1) === "OBJECT" && this.#peek(2) === "IDENTIFIER";
    return plain ? this.#peek(3) === "::=" : OBJECT_MACROS.has(this.#peek(1)) &&
      this.#peek(2) !== "MACRO";
  }

  /** The definitions of every module in the text. */
  *definitions(): Generator<Definition> {
    const lastModule = this.#tokens.findLastIndex(({ text }) => text === "DEFINITIONS");
    do {
      // Text before a module, such as a title, is passed over.
      while (this.#peek(1) !== "DEFINITIONS" && this.#peek(1) !== "") this.#next++;
      const module = this.#peek();
      if (this.#peek(1) === "" || !WORD.test(module)) {
        throw new FormatError(
          `${this.#place}: found no "NAME DEFINITIONS ::= BEGIN" of a MIB module`,
        );
      }
      this.#skipPast("BEGIN");
      while (this.#peek() !== "END" && this.#peek() !== "") {
        if (this.#peek() === "IMPORTS" || this.#peek() === "EXPORTS") this.#skipPast(";");
        else if (this.#peek() === "MACRO") this.#skipPast("END");
        else if (this.#atDefinition) yield this.#definition(module);
        else this.#next++;
      }
      this.#take("END");
    } while (lastModule > this.#next);
  }
}

/**
 * The tree of the objects that MIB modules name. They may come in any order. A fault throws a
 * `FormatError` with its source (from `sources`), line and cause.
 */
export function parseMibModules(
  texts: readonly string[],
  sources: readonly string[] = [],
): ObjectNode {
  const definitions = texts.flatMap((text, i) => [
    ...new ModuleReader(text, sources[i] ?? `MIB module ${i + 1}`).definitions(),
  ]);
  const byName = new Map<string, Definition>(), tree = new ObjectNode();
  for (const each of definitions) {
    byName.set(each.name, each).set(`${each.module}::${each.name}`, each);
  }

  function pathOf({ name, module, parent, arcs, place }: Definition, depth: number): number[] {
    if (depth > MAX_ARCS) {
      throw new FormatError(`${place}: ${quote(name)} is defined by itself or too deep`);
    }
    if (parent === undefined) return arcs;
    const defined = byName.get(`${module}::${parent}`) ?? byName.get(parent);
    const start = defined
      ? pathOf(defined, depth + 1)
      : STANDARD_PATHS.get(parent) ?? KNOWN_PATHS.get(parent);
    if (start === undefined) {
      throw new FormatError(
        `${place}: ${quote(parent)} is not defined; add the module that defines it`,
      );
    }
    if (start.length + arcs.length > MAX_ARCS) {
      throw new FormatError(`${place}: ${quote(name)} has more than ${MAX_ARCS} numbers`);
    }
    return [...start, ...arcs];
  }

  for (const definition of definitions) {
    const node = tree.reach(pathOf(definition, 0));
    node.name = definition.name;
    node.module = definition.module;
  }
  return tree;
}
