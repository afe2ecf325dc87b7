// Templates as words on a command line: `ipv4 src=random:10.0.0.0/8 udp dstPort=53,123`.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import type { Format, Values } from "../../../codecs/define/format.ts";
import { unknownKey } from "../../../codecs/typed/suggest.ts";
import { depthOf, type Tier } from "../../../generators/stream/stack.ts";
import { formatNamed, layerNames, PLAIN_LAYERS } from "../../../generators/stream/template.ts";
import { isAddress } from "../../../generators/stream/variation.ts";

/** A range of numbers or addresses. */
const RANGE = /^(random:)?([\d.]*\d|[\da-f]*:[\da-f:]*)\.\.[\da-f:][\da-f:.]*$/i;

function scalar(text: string): unknown {
  if (/^(-?\d+|0x[\da-f]+)$/i.test(text)) return Number(text);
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

function parseJson(key: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new OptionError("", `${quote(key)} takes JSON, in single quotes: got ${quote(text)}`);
  }
}

function parseField(format: Format, key: string, text: string): unknown {
  const slot = format.slots.get(key)!;
  if (slot.isNumber || isAddress(slot)) return parseValue(text);
  // The template then says that this field cannot vary.
  if (slot.spec.kind === "parsed" && RANGE.test(text)) return parseValue(text);
  if (/^[[{"]/.test(text)) return parseJson(key, text);
  return slot.spec.kind === "bytes" ? text.split(",").map(scalar) : scalar(text);
}

/** The layers by their names where the order says nothing, as it does not of a plain packet. */
function arranged(tiers: readonly Tier[]): Values {
  const others = tiers.filter(({ format }) => format.name !== "vlan");
  const isPlain = others.every(({ format }) => PLAIN_LAYERS.some((name) => name === format.name));
  if (!isPlain || new Set(others.map(({ format }) => depthOf(format))).size < others.length) {
    return { layers: tiers.map(({ format, fields }) => ({ ...fields, name: format.name })) };
  }
  const tags = tiers.filter((tier) => !others.includes(tier)).map(({ fields }) => fields);
  const named = Object.fromEntries(others.map(({ format, fields }) => [format.name, fields]));
  return tags.length > 0 ? { ...named, vlan: tags } : named;
}

/** The template, not yet checked. */
export function parseTemplateWords(words: readonly string[]): Values {
  const tiers: Tier[] = [], rest: Values = {};
  for (const word of words) {
    const [, key, value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!, lower = key.toLowerCase();
    const tier = tiers.at(-1);
    if (value === undefined) {
      const name = layerNames().find((name) => name.toLowerCase() === lower) ?? word;
      tiers.push({ format: formatNamed(name), fields: {} });
    } else if (lower === "payload") rest.payload = value;
    else if (!tier) {
      throw new OptionError("", `${quote(word)} must come after the name of its layer`);
    } else if (!tier.format.slots.has(key)) {
      throw new OptionError(tier.format.name, unknownKey(key, [...tier.format.slots.keys()]));
    } else if (Object.hasOwn(tier.fields, key)) {
      throw new OptionError("", `the field ${quote(key)} is given twice`);
    } else tier.fields[key] = parseField(tier.format, key, value);
  }
  return { ...arranged(tiers), ...rest };
}

/** A size, `imix`, a varying size, or else the path of a distribution. */
export function parseSize(text: string): unknown {
  if (/^imix$/i.test(text)) return "imix";
  return /^(random:)?[\d.,-]+$/i.test(text) ? parseValue(text) : { distribution: text };
}
