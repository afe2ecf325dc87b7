// Scenarios in TOML, YAML or JSON. Paths in a file count from that file's folder.

import { FormatError, OptionError, quote } from "../../codecs/base/errors.ts";
import { checkStructure, parseJson } from "../../codecs/typed/structured_text.ts";
import { checkDecoded } from "../../codecs/typed/text_input.ts";
import { loadToml } from "../../deps.ts";
import { MAX_SETTINGS_SIZE } from "../gen/inputs.ts";
import { readFreeText } from "../core/files/text_file.ts";
import { checkScenario, type Scenario } from "./scenario.ts";
import { parseYaml } from "./yaml.ts";

const EXTENSION = /\.(toml|ya?ml|json)$/i;

/** The YAML parser takes a hundred times the time and memory of the others. */
const MAX_YAML_SIZE = 256 << 10;

export function isScenarioPath(path: string): boolean {
  return EXTENSION.test(path);
}

async function parse(text: string, path: string): Promise<unknown> {
  const format = EXTENSION.exec(path)?.[1].toLowerCase();
  if (!format) {
    throw new FormatError(`${quote(path)}: a scenario's name ends in .toml, .yaml or .json`);
  }
  if (text.trim() === "") throw new FormatError(`${quote(path)} is empty`);
  try {
    if (format === "json") return parseJson(text, quote(path));
    if (format !== "toml") return await parseYaml(text, quote(path));
    checkStructure(text, quote(path), "toml");
    return (await loadToml()).parse(text);
  } catch (cause) {
    if (cause instanceof FormatError) throw cause;
    const { message, line } = cause as Error & { line?: number };
    const place = line ? `, line ${line}` : "";
    throw new FormatError(`${quote(path)}${place}: ${message.split("\n")[0].replace(/:$/, "")}`, {
      cause,
    });
  }
}

/** A scenario as read from a file, and the folder in which its `dut` command runs. */
export interface ScenarioFile {
  scenario: Scenario;
  folder: string;
}

export async function readScenario(path: string, needsTraffic = true): Promise<ScenarioFile> {
  const limit = /\.ya?ml$/i.test(path) ? MAX_YAML_SIZE : MAX_SETTINGS_SIZE;
  const input = await parse(checkDecoded(await readFreeText(path, limit), quote(path)), path);
  let scenario: Scenario;
  try {
    scenario = structuredClone(checkScenario(input, needsTraffic));
  } catch (cause) {
    throw cause instanceof OptionError
      ? new FormatError(`${quote(path)}: ${cause.message}`, { cause })
      : cause;
  }
  const { basename, dirname, resolve } = globalThis.process.getBuiltinModule("node:path");
  const folder = resolve(dirname(path)),
    beside = (name: string): string => name === "-" ? name : resolve(folder, name);
  for (const stream of scenario.streams) {
    const { classbench, selfsimilar, template: { size } = {}, edit } = stream;
    if (stream.capture) stream.capture = [stream.capture].flat().map(beside);
    if (classbench) classbench.filters = beside(classbench.filters);
    if (selfsimilar?.sizes) selfsimilar.sizes = beside(selfsimilar.sizes);
    if (typeof size === "object" && "distribution" in size) {
      size.distribution = beside(size.distribution);
    }
    if (edit?.fragroute) edit.fragroute = beside(edit.fragroute);
    if (edit?.anonymize) edit.anonymize = beside(edit.anonymize);
  }
  for (const conversation of scenario.conversations ?? []) {
    conversation.capture &&= [conversation.capture].flat().map(beside);
  }
  scenario.name ??= basename(path).replace(EXTENSION, "");
  return { scenario, folder };
}
