// YAML, in time and memory that grow no faster than the text.

import { FormatError, quote } from "../../codecs/base/errors.ts";
import {
  checkStructure,
  MAX_NESTING,
  MAX_VALUES,
  tooDeep,
  tooManyValues,
} from "../../codecs/typed/structured_text.ts";
import { lineAt } from "../../codecs/typed/text_input.ts";
import { loadYaml } from "../../deps.ts";

/** The parser's pretty errors and its search for repeated keys both take quadratic time. */
const OPTIONS = { logLevel: "error", prettyErrors: false, uniqueKeys: false } as const;

/** An alias repeats a whole table for a few bytes, so only the result shows its size. */
function checkExpanded(root: unknown, name: string): void {
  let values = 0;
  function count(value: unknown, depth: number): void {
    if (++values > MAX_VALUES) throw tooManyValues(name);
    if (typeof value !== "object" || value === null) return;
    if (depth > MAX_NESTING) throw tooDeep(name);
    for (const inner of Object.values(value)) count(inner, depth + 1);
  }
  count(root, 1);
}

export async function parseYaml(text: string, name: string): Promise<unknown> {
  checkStructure(text, name, "json"); // Brackets nest as they do there, and cost the parser most.
  const yaml = await loadYaml(), document = yaml.parseDocument(text, OPTIONS);
  const fault = (at: number, reason: string): FormatError =>
    new FormatError(`${name}, line ${lineAt(text, at)}: ${reason}`);
  const [error] = document.errors;
  if (error?.code === "RESOURCE_EXHAUSTION") throw tooDeep(name);
  if (error) throw fault(error.pos[0], error.message.split("\n")[0]);
  yaml.visit(document, {
    Map(_, { items }): void {
      const seen = new Set<string>();
      for (const { key } of items) {
        if (!yaml.isScalar(key)) continue;
        const word = String(key.value);
        if (seen.has(word)) throw fault(key.range![0], `${quote(word)} is given twice`);
        seen.add(word);
      }
    },
  });
  const value: unknown = document.toJS();
  checkExpanded(value, name);
  return value;
}
