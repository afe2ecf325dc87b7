// Makes a codec of a definition, and enters it in the tables that the walker uses.

import { sumBytes } from "../base/checksum.ts";
import { LINK_RAW } from "../links/link_types.ts";
import { type Layer, type Table, TABLE_NAMES } from "../protocols/frame.ts";
import { checkKeys } from "./checks.ts";
import type { Definition, Fields, Given, Plainly, Viewed } from "./definition.ts";
import { buildLayer, checkWritable } from "./emit.ts";
import { Format, type Values } from "./format.ts";

/** A protocol. Call it to get a layer for `build`, or pass it to a packet's `layer`. */
export interface Codec<Name extends string = string, F extends Fields = Fields> {
  /** A layer with these fields. Those left out get defaults, and lengths and checksums are computed. */
  (fields?: Given<F>): Layer;
  /** The protocol's name. */
  readonly name: Name;
  /** Its fields, as declared. */
  readonly fields: F;
  /** The size of the part that every header has. */
  readonly size: number;
  /** The byte at which each field of that part starts. */
  readonly offsets: Readonly<Record<keyof F, number>>;
  /** @internal */
  readonly format: Format;
}

/** Any protocol. */
export type AnyCodec = Pick<Codec, "name" | "fields" | "format">;
/** A protocol's header as a plain object. */
export type ValueOf<C extends AnyCodec> = Plainly<C["fields"]>;
/** What a protocol's builder takes. */
export type InputOf<C extends AnyCodec> = Given<C["fields"]>;
/** A protocol's header in place: setting a field changes the packet, and keeps checksums right. */
export type ViewOf<C extends AnyCodec> = Viewed<C["fields"]>;

/** The protocols that have been loaded, by name. */
export const FORMATS: Map<string, Format> = new Map();
/** For each table and number, the protocols to try, the newest first. */
export const BY_NUMBER = Object.fromEntries(
  TABLE_NAMES.map((table) => [table, new Map()]),
) as Record<Table, Map<number, Format[]>>;
/** 1 for each UDP port on which a protocol with a payload, such as a tunnel, may be. */
export const CARRIER_UDP_PORTS: Uint8Array = new Uint8Array(1 << 16);
/** The protocols to try on a port that leads to none. */
export const BY_CONTENT: Record<"tcpPort" | "udpPort", Format[]> = { tcpPort: [], udpPort: [] };

function forget(old: Format): void {
  const lists = Object.values(BY_NUMBER).flatMap((table) => [...table.values()]);
  for (const list of [...lists, ...Object.values(BY_CONTENT)]) {
    if (list.includes(old)) list.splice(list.indexOf(old), 1);
  }
}

function register(format: Format): void {
  const { definition, name } = format, carries = definition.size !== "rest";
  if (FORMATS.has(name)) forget(FORMATS.get(name)!);
  FORMATS.set(name, format);
  for (const table of TABLE_NAMES) {
    for (const number of [...definition[table] ?? [], ...definition.also?.[table] ?? []]) {
      BY_NUMBER[table].set(number, [format, ...BY_NUMBER[table].get(number) ?? []]);
      if (table === "udpPort" && carries) CARRIER_UDP_PORTS[number] = 1;
    }
  }
  for (const transport of definition.anyPort ?? []) BY_CONTENT[`${transport}Port`].unshift(format);
  if (carries && definition.anyPort?.includes("udp")) CARRIER_UDP_PORTS.fill(1);
}

/** The keys of `fields` that have a value. It refuses one that the protocol lacks. */
export function givenKeys(format: Format, fields: Values): string[] {
  checkKeys(fields, format.names, format.name);
  return Object.keys(fields).filter((key) => fields[key] !== undefined && fields[key] !== null);
}

/** A layer for `build`, with these fields. */
export function layerOf(format: Format, fields: Values): Layer {
  const values: Values = {}, keys = givenKeys(format, fields);
  checkWritable(format, keys);
  for (const key of keys) values[key] = fields[key];
  // A bad value is refused here, where the stack trace shows the line that gave it.
  const header = new Uint8Array(format.size);
  for (const slot of format.stored) {
    const value = values[slot.name] ?? slot.spec.default;
    if (slot.fixed && value !== undefined && typeof value !== "function") {
      slot.set(header, 0, value);
    }
  }
  const addresses = format.role === "ip" && [format.slots.get("src")!, format.slots.get("dst")!];
  return {
    name: format.name,
    declared: true,
    linkType: format.definition.linkType?.[0] ?? (addresses ? LINK_RAW : undefined),
    addressSum: addresses ? sumBytes(header, addresses[0].first, addresses[1].past) : undefined,
    namesPayload: keys.some((key) => key === format.selector?.name),
    hasOptions: keys.some((key) => !format.slots.get(key)!.fixed),
    build: (frame) => buildLayer(format, values, frame),
  };
}

/** The layer that `build` puts between these two, if they need one. */
export function layerBetween(outer: string, inner: string): Layer | undefined {
  for (const format of FORMATS.values()) {
    const { between } = format.definition;
    if (between?.outer.includes(outer) && between.inner.includes(inner)) return layerOf(format, {});
  }
  const carriesFrames = FORMATS.get(outer)?.definition.next?.name === "ethernet";
  if (carriesFrames && FORMATS.get(inner)?.definition.etherType) {
    return layerOf(FORMATS.get("ethernet")!, {});
  }
}

/** `defineProtocol` for a protocol that has a printer of its own, as the built-in ones do. */
export function defineCodec<const Name extends string, F extends Fields>(
  definition: Definition<Name, F>,
): Codec<Name, F> {
  const format = new Format(definition as unknown as Definition);
  const fixed = format.stored.filter((slot) => slot.fixed);
  const offsets = Object.fromEntries(fixed.map((slot) => [slot.name, slot.first]));
  const codec = (fields: Values = {}): Layer => layerOf(format, fields);
  Object.defineProperty(codec, "name", { value: format.name });
  register(format);
  const { fields } = definition, { size } = format;
  return Object.assign(codec, { fields, size, offsets, format }) as unknown as Codec<Name, F>;
}
