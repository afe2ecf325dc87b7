// The schema of a template, which follows from the definitions of its layers.

import { OptionError } from "../../../codecs/base/errors.ts";
import type { Format } from "../../../codecs/define/format.ts";
import type { Slot } from "../../../codecs/define/slot.ts";
import { BUILT_IN } from "../../../codecs/packets/known_layers.ts";
import { MAX_FRAME_SIZE } from "../../../generators/stream/sizes.ts";
import { formatNamed, layerNames } from "../../../generators/stream/template.ts";
import type { Varying } from "../../../generators/stream/variation.ts";
import { listOf, type Schema, validate, z } from "../../core/values/schema.ts";
import type { Template } from "./options.ts";

const MAX_TAGS = 16, MAX_LISTED_LAYERS = 32;

function varying<T>(value: Schema<T>, kind: string): Schema<Varying<T>> {
  const bounds = z.union([z.tuple([value, value]), z.string()]);
  return z.union([
    value,
    z.strictObject({ range: bounds, step: z.int().positive().optional() }),
    z.strictObject({ random: bounds }),
    z.strictObject({ cycle: listOf(value, 1) }),
  ], `expected ${kind}, or one of { range }, { random } and { cycle }`) as Schema<Varying<T>>;
}

const address = z.string().refine(
  (text) => !text.includes("/"),
  "a network goes inside { range } or { random }",
);
const count = z.int().min(0);
const bytes = z.union(
  [listOf(count.max(255)), z.instanceof(Uint8Array)],
  "expected a list of bytes",
).transform((list) => Uint8Array.from(list));

/** For each kind of field, what it takes. Builders check the ranges, and the other kinds. */
const KINDS: Partial<Record<Slot["spec"]["kind"], () => Schema<unknown>>> = {
  number: () => varying(z.int(), "a whole number"),
  flag: () => varying(z.literal([true, false, 0, 1], "expected true or false"), "true or false"),
  named: () => varying(z.union([z.string(), z.int()]), "a name or a whole number"),
  mac: () => varying(address, "a MAC address"),
  ipv4: () => varying(address, "an IPv4 address"),
  ipv6: () => varying(address, "an IPv6 address"),
  bytes: () => bytes,
};

// Making a schema is slow, so each is made once, and when it is first needed.
const kindSchemas = new Map<string, Schema<unknown>>();
const layerSchemas = new WeakMap<Format, Schema<unknown>>();

function fieldSchema({ spec: { kind } }: Slot): Schema<unknown> {
  if (!kindSchemas.has(kind)) kindSchemas.set(kind, (KINDS[kind]?.() ?? z.unknown()).optional());
  return kindSchemas.get(kind)!;
}

function layerSchema(format: Format): Schema<unknown> {
  if (!layerSchemas.has(format)) {
    const fields = Array.from(format.slots, ([name, slot]) => [name, fieldSchema(slot)]);
    layerSchemas.set(format, z.strictObject(Object.fromEntries(fields)));
  }
  return layerSchemas.get(format)!;
}

/** Its protocol is looked up as it is checked, since a script may declare one at any time. */
const listedLayer = z.looseObject({ name: z.string() }).transform((layer, context) => {
  const { name, ...fields } = layer;
  try {
    return { name, ...validate(layerSchema(formatNamed(name)), fields) as object };
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    const keys = error.option.match(/\w+/g) ?? [];
    const path = keys.map((key) => /^\d+$/.test(key) ? Number(key) : key);
    context.issues.push({ code: "custom", input: layer, path, message: error.reason });
    return z.NEVER;
  }
});

function namedLayer(format: Format): Schema<unknown> {
  const layer = layerSchema(format), tags = `expected a tag, or a list of up to ${MAX_TAGS}`;
  return format.name === "vlan" ? z.union([layer, listOf(layer, 0, MAX_TAGS)], tags) : layer;
}

export const templateSchema = z.lazy(() => {
  const names = layerNames();
  const writable = BUILT_IN.filter(({ name }) => names.includes(name));
  return z.strictObject({
    ...Object.fromEntries(writable.map((format) => [format.name, namedLayer(format)])),
    layers: listOf(listedLayer, 0, MAX_LISTED_LAYERS),
    product: z.boolean(),
    payload: z.union([z.string(), bytes], "expected text, or a list of bytes"),
    size: z.union(
      [
        z.literal("imix"),
        z.strictObject({ distribution: z.string().min(1) }),
        varying(count.max(MAX_FRAME_SIZE), "a size"),
      ],
      `expected a size up to ${MAX_FRAME_SIZE}, "imix", or one of { range }, { random }, { cycle } and { distribution }`,
    ),
  }).partial();
}) as Schema<Template>;
