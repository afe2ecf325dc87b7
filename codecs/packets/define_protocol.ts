// Protocols of a user's own: a codec like the built-in ones, and a printer made from it.

import { OptionError, quote } from "../base/errors.ts";
import { checkBits, checkKeys, checkList, refuse } from "../define/checks.ts";
import { type Codec, defineCodec } from "../define/codec.ts";
import { Cursor, FAULT } from "../define/cursor.ts";
import type { Definition, Fields } from "../define/definition.ts";
import { Field, type FieldSpec } from "../define/field_spec.ts";
import type { Format } from "../define/format.ts";
import { fieldsText } from "../define/values.ts";
import { TABLE_NAMES } from "../protocols/frame.ts";
import { addOwnRow, type Printer, protocolNamed, TABLES } from "../text/dispatch.ts";
import type { Reader } from "../text/reader.ts";
import type { Sink } from "../text/sink.ts";
import { BUILT_IN } from "./known_layers.ts";
import { LayerStack } from "./layer_stack.ts";

const NAME = /^[a-z]\w*$/;
const DIGIT_0 = 0x30, DIGIT_9 = 0x39;
const TAKEN = ["payload", "inner", ...BUILT_IN.map(({ name }) => name)];
const keysOf = (words: string) => words.split(" ");
const KEYS = keysOf(
  `name fields size next also ports anyPort recognize firstByte step parse emit resize ` +
    `wireshark wiresharkInPlace joiner readOnly repeats between role ${TABLE_NAMES.join(" ")}`,
);
const FIELD_KEYS = keysOf(
  "default at wireshark littleEndian scale bias hex selects measures checksum zeroIsNone computed " +
    "length align hidden when kind bits signed unit fromNumber toNumber fromBytes toBytes",
);

function checkChoice(value: unknown, choices: readonly string[], path: string): void {
  if (value === undefined || choices.includes(value as string)) return;
  refuse(path, value, `one of ${choices.join(", ")}`);
}

function checkSpec(spec: FieldSpec, path: string): void {
  checkKeys(spec, FIELD_KEYS, path);
  checkChoice(spec.measures, ["header", "payload", "packet"], `${path}.measures`);
  if (typeof spec.checksum !== "function") {
    checkChoice(spec.checksum, ["header", "packet", "pseudo"], `${path}.checksum`);
  }
  for (const table of [spec.selects].flat()) checkChoice(table, TABLE_NAMES, `${path}.selects`);
}

/** No field could be read after one that takes the rest. */
function checkRestIsLast({ name, fields }: Definition): void {
  const stored = Object.entries(fields).filter(([, { spec }]) => spec.kind !== "parsed");
  for (const [key, { spec }] of stored.slice(0, -1)) {
    if (spec.bits > 0 || spec.length !== undefined || spec.when) continue;
    throw new OptionError(`${name}.${key}`, "needs a `length`, since other fields follow it");
  }
}

/** Refuses the slips that `deno run` lets through unchecked. */
function check(definition: Definition): void {
  checkKeys(definition, KEYS, "defineProtocol");
  const { name, fields } = definition;
  if (typeof name !== "string" || !NAME.test(name)) {
    throw new OptionError("name", "expected a lower-case letter, then letters, digits and _");
  }
  if (TAKEN.includes(name)) throw new OptionError("name", `${quote(name)} is built in`);
  if (typeof fields !== "object" || !fields) throw new OptionError("fields", "expected an object");
  for (const [key, value] of Object.entries(fields)) {
    const path = `${name}.${key}`;
    if (!(value instanceof Field)) {
      throw new OptionError(path, "expected a field, as in field.u8()");
    }
    checkSpec(value.spec, path);
    if (key === "name") throw new OptionError(path, "`name` tells layers apart: choose another");
    if (!/^[a-z]\w*$/i.test(key)) throw new OptionError(path, "expected letters, digits and _");
  }
  checkRestIsLast(definition);
  const { next, size, anyPort = [] } = definition;
  if (next !== undefined && typeof next?.name !== "string") {
    refuse("next", next, "a protocol, as in next: ethernet");
  }
  if (size !== undefined && size !== "rest") checkBits(size, 16, "size");
  for (const port of checkList(anyPort, "anyPort")) checkChoice(port, ["tcp", "udp"], "anyPort");
  for (const table of TABLE_NAMES) {
    const numbers = definition[table] ?? [], top = /^(ip|llc)/.test(table) ? 0xff : 0xffff;
    if (Array.isArray(numbers) && numbers.every((number) => number === (number & top))) continue;
    throw new OptionError(table, `expected a list of whole numbers from 0 to ${top}`);
  }
  if (definition.anyPort && !definition.recognize) {
    throw new OptionError("anyPort", "needs `recognize`");
  }
}

function recognizes({ definition }: Format, { bytes, at, end, wireLength }: Reader): boolean {
  const cursor = Object.assign(new Cursor(), { bytes, at, end, wireEnd: at + wireLength });
  try {
    return definition.recognize?.(cursor) ?? true;
  } catch (error) {
    if (error !== FAULT) throw error;
    return false;
  }
}

/** TCP's text ends in its payload's length, where other carriers leave a separator. */
function followsLength({ bytes, length }: Sink): boolean {
  return bytes[length - 1] >= DIGIT_0 && bytes[length - 1] <= DIGIT_9;
}

/** Prints `sensor kind 1, value -5`, and then what follows. */
function printerOf(format: Format): Printer {
  const layers = new LayerStack();
  return (packet, out) => {
    const { bytes, at, end, wireLength } = packet, { cursor } = layers;
    packet.protocol = format.name;
    if (!recognizes(format, packet)) {
      if (!followsLength(out)) out.text("length ").dec(wireLength);
      return;
    }
    if (followsLength(out)) out.text(": ");
    out.text(format.name);
    const place = layers.start(bytes, at, end, at + wireLength, format).at(0);
    if (place?.format !== format) {
      return cursor.reason === "malformed" ? out.invalid() : packet.truncated();
    }
    // A sink takes text as Latin-1.
    for (const byte of new TextEncoder().encode(` ${fieldsText(layers.value(place))}`)) {
      out.byte(byte);
    }
    packet.need(0, place.size);
    packet.limit(place.wireEnd - at).skip(place.size);
    const { table, selector } = cursor;
    const next = typeof table === "string" && table !== "tunnelType"
      ? TABLES[table].get(selector)
      : layers.next && protocolNamed(layers.next.name);
    if (next?.row) next.print(packet, out.text(": "));
    else if (packet.wireLength > 0) out.text(", length ").dec(packet.wireLength);
  };
}

/**
 * Declares a protocol. The result builds it, and packets, `dump` and `toString` then know it. It
 * takes over the numbers that it names, and replaces an earlier one of yours with the same name.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, defineProtocol, field, ipv4, udp } from "../mod.ts";
 *
 * const sensor = defineProtocol({
 *   name: "sensor",
 *   udpPort: [47808],
 *   fields: { kind: field.u8(), value: field.i16() },
 * });
 * assert.equal(build(ipv4(), udp(), sensor({ kind: 1, value: -5 })).layer(sensor)?.value, -5);
 * ```
 */
export function defineProtocol<const Name extends string, F extends Fields>(
  definition: Definition<Name, F>,
): Codec<Name, F> {
  check(definition as unknown as Definition);
  const codec = defineCodec(definition), { format } = codec, { name, also, anyPort } = definition;
  const numbers = TABLE_NAMES.map((table) => {
    return [table, [...definition[table] ?? [], ...also?.[table] ?? []]];
  });
  addOwnRow({
    ...Object.fromEntries(numbers),
    name,
    print: printerOf(format),
    anyPort,
    recognize: (payload) => recognizes(format, payload),
  });
  return codec;
}
