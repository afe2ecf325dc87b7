// The names that `--fields` takes, all of which follow from the definitions.

import { OptionError, quote } from "../base/errors.ts";
import { FORMATS } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import { wiresharkFields, type WiresharkReader } from "../define/wireshark.ts";
import "../protocols/families/all.ts";
import { didYouMean } from "../typed/suggest.ts";
import { FRAME_FIELDS, LAYERS_FIELD } from "./frame_fields.ts";
import { KeyPath, ownReader } from "./own_fields.ts";

/** A name that `dump` takes in `fields`. */
export interface FieldName {
  /** As in `ip.src` or `ipv4.src`. */
  name: string;
  /** Whose name it is, and so whose way of showing the value. */
  source: "wireshark" | "pktkit";
  /** The layers that have it: none for a field of the whole packet. */
  layers: string[];
}

/** A name, and how each layer that has it reads it. */
export interface NamedField {
  name: string;
  source: FieldName["source"];
  readers: ReadonlyMap<Format, WiresharkReader>;
  /** Set where the name goes on into a parsed value. */
  path?: KeyPath;
}

/** Where both have the same name, it is Wireshark's. */
function allFields(): Map<string, NamedField> {
  const fields = new Map<string, NamedField>();
  const add = (name: string, source: FieldName["source"], readers = new Map()): void => {
    if (!fields.has(name)) fields.set(name, { name, source, readers });
  };
  for (const name of Object.keys(FRAME_FIELDS)) add(name, "wireshark");
  for (const [name, readers] of wiresharkFields()) add(name, "wireshark", readers);
  add(LAYERS_FIELD, "pktkit");
  for (const format of FORMATS.values()) {
    for (const slot of format.slots.values()) {
      add(slot.path, "pktkit", new Map([[format, ownReader(format, slot)]]));
    }
  }
  return fields;
}

/**
 * The names that `dump` takes in `fields`, in order, with those of your own protocols.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { listFields } from "../../mod.ts";
 *
 * assert.deepEqual(listFields().find(({ name }) => name === "ip.ttl")?.layers, ["ipv4"]);
 * ```
 */
export function listFields(): FieldName[] {
  const list = Array.from(allFields().values(), ({ name, source, readers }) => {
    return { name, source, layers: Array.from(readers.keys(), (format) => format.name) };
  });
  return list.sort((a, b) => a.name < b.name ? -1 : 1);
}

/** A name such as `dns.questions.name`. */
function keyPathField(name: string): NamedField | undefined {
  const [layer, field, ...keys] = name.split(".");
  const format = FORMATS.get(layer), slot = format?.slots.get(field);
  if (slot?.spec.kind !== "parsed" || !keys.every((key) => /^[\w-]+$/.test(key))) return undefined;
  const path = new KeyPath(slot, keys);
  return { name, source: "pktkit", readers: new Map([[format!, path.read]]), path };
}

/** Finds each name, in any letter case, or says which was probably meant. */
export function fieldsNamed(names: readonly string[]): NamedField[] {
  const fields = allFields(), known = [...fields.keys()];
  return names.map((name) => {
    const spelt = fields.has(name)
      ? name
      : known.find((other) => other.toLowerCase() === name.toLowerCase());
    if (spelt !== undefined) return fields.get(spelt)!;
    const hint = didYouMean(name, known.filter((other) => !name.startsWith(`${other}.`)));
    const nested = hint === "" && keyPathField(name);
    if (nested) return nested;
    const remedy = hint || didYouMean(name, known) || "; `listFields` lists them";
    throw new OptionError("fields", `no field is named ${quote(name)}${remedy}`);
  });
}
