// Templates as words on a command line: `ipv4 src=random:10.0.0.0/8 udp dstPort=53,123`.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { LAYERS } from "../../../generators/stream/template.ts";

function scalar(text: string): unknown {
  if (/^(\d+|0x[\da-f]+)$/i.test(text)) return Number(text);
  return text === "true" ? true : text === "false" ? false : text;
}

/** `A..B` or a network counts, `random:` before either draws, and `A,B,C` cycles. */
function parseValue(text: string): unknown {
  const [, random, rest] = /^(random:)?(.*)$/is.exec(text)!;
  const range = rest.includes("..") ? rest.split("..").map(scalar) : rest;
  if (/^\d+-\d+$/.test(rest)) {
    throw new OptionError("", `write the range ${rest} as ${rest.replace("-", "..")}`);
  }
  if (random) return { random: range };
  if (range !== rest || rest.includes("/")) return { range };
  return rest.includes(",") ? { cycle: rest.split(",").map(scalar) } : scalar(rest);
}

/** The template, not yet checked. */
export function parseTemplateWords(words: readonly string[]): Record<string, unknown> {
  const template: Record<string, unknown> = {};
  let layer: Record<string, unknown> | undefined;
  for (const word of words) {
    const [, key, value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!, name = key.toLowerCase();
    if (value === undefined) {
      if (!Object.hasOwn(LAYERS, name)) {
        throw new OptionError(
          "",
          `${quote(word)} is no layer: expected one of ${Object.keys(LAYERS).join(", ")}`,
        );
      }
      if (name in template && name !== "vlan") {
        throw new OptionError("", `the layer ${name} is given twice`);
      }
      layer = {};
      template[name] = name === "vlan" ? [...template.vlan as object[] ?? [], layer] : layer;
    } else if (name === "payload") template.payload = value;
    else if (!layer) {
      throw new OptionError("", `${quote(word)} must come after the name of its layer`);
    } else if (key in layer) throw new OptionError("", `the field ${quote(key)} is given twice`);
    else layer[key] = key === "options" ? value.split(",").map(scalar) : parseValue(value);
  }
  return template;
}

/** A size, `imix`, a varying size, or else the path of a distribution. */
export function parseSize(text: string): unknown {
  if (/^imix$/i.test(text)) return "imix";
  return /^(random:)?[\d.,-]+$/i.test(text) ? parseValue(text) : { distribution: text };
}
