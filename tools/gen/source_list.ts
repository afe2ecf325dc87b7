// ON/OFF sources from a TOML file.

import { FormatError, OptionError, quote } from "../../codecs/base/errors.ts";
import { checkStructure } from "../../codecs/typed/structured_text.ts";
import { loadToml } from "../../deps.ts";
import { describePath } from "../core/files/file_error.ts";
import { readFreeText } from "../core/files/text_file.ts";
import { validate, z } from "../core/values/schema.ts";
import { MAX_SETTINGS_SIZE } from "./inputs.ts";
import { MAX_SOURCES, type OnOffSource, sourceSchema } from "./selfsimilar_options.ts";

const KEYS = ["version", "title", "source", ...Object.keys(sourceSchema.shape)];
const KEY_OF_SPELLING = new Map(KEYS.map((key) => [key.toLowerCase(), key]));
KEY_OF_SPELLING.set("sources", "source");

const fileSchema = z.strictObject({
  version: z.literal(1, "this release reads version 1").optional(),
  title: z.string().optional(),
  source: z.array(z.unknown(), "expected a [[source]] table for each source").min(1).max(
    MAX_SOURCES,
  ),
});

/** Takes `min_gap`, `min-gap` and `MinGap` for `minGap`. */
function withKnownKeys(table: unknown): unknown {
  if (typeof table !== "object" || table === null) return table;
  const entries = new Map<string, unknown>();
  for (const [typed, value] of Object.entries(table)) {
    const key = KEY_OF_SPELLING.get(typed.toLowerCase().replace(/[-_ ]/g, "")) ?? typed;
    if (entries.has(key)) throw new OptionError("", `${quote(typed)} is given twice`);
    entries.set(key, value);
  }
  return Object.fromEntries(entries);
}

/**
 * Reads a TOML file with a `[[source]]` table for each source.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal((await readSourceList("examples/generators/sources.toml"))[0].size, 64);
 * ```
 */
export async function readSourceList(path: string): Promise<OnOffSource[]> {
  const text = await readFreeText(path, MAX_SETTINGS_SIZE), toml = await loadToml();
  const name = describePath(path, "input");
  checkStructure(text, name, "toml");
  let place = name;
  try {
    return validate(fileSchema, withKnownKeys(toml.parse(text))).source.map((table, i) => {
      place = `${name} source ${i + 1}`;
      return validate(sourceSchema, withKnownKeys(table));
    });
  } catch (cause) {
    if (cause instanceof toml.TomlError) place += ` line ${cause.line}`;
    else if (!(cause instanceof OptionError)) throw cause;
    const reason = cause.message.split("\n")[0].replace("Invalid TOML document: ", "");
    throw new FormatError(`${place}: ${reason}`, { cause });
  }
}
