// A packet template: the builders' layers, with fields that may change from packet to packet.

import { OptionError, PktkitError, quote } from "../../codecs/base/errors.ts";
import { FORMATS, type InputOf, layerOf } from "../../codecs/define/codec.ts";
import type { Format, Values } from "../../codecs/define/format.ts";
import type { Slot } from "../../codecs/define/slot.ts";
import { buildBytes } from "../../codecs/packets/build.ts";
import type { Codecs } from "../../codecs/packets/known_layers.ts";
import type { Layer } from "../../codecs/protocols/frame.ts";
import type { Ethernet, Vlan } from "../../codecs/protocols/link/ethernet.ts";
import type { Arp } from "../../codecs/protocols/network/arp.ts";
import type { Icmp } from "../../codecs/protocols/network/icmp_header.ts";
import type { Ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import type { Ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import type { Tcp } from "../../codecs/protocols/transport/tcp.ts";
import type { Udp } from "../../codecs/protocols/transport/udp.ts";
import { didYouMean } from "../../codecs/typed/suggest.ts";
import { Random } from "../random.ts";
import {
  completed,
  type Defaults,
  inUsualOrder,
  reversed,
  type Tier,
  withDefaults,
} from "./stack.ts";
import {
  type Change,
  firstOf,
  inProduct,
  isChange,
  mayVary,
  type Varying,
  type Word,
  wordsOf,
} from "./variation.ts";

/** A builder's fields. Addresses, ports, identifiers and the like may vary. */
export type TemplateFields<Fields> = {
  [Key in keyof Fields]?: Fields[Key] extends string | number | boolean ? Varying<Fields[Key]>
    : Fields[Key];
};

/** For each built-in protocol, its fields in a template. */
export type TemplateHeaders = {
  [Name in keyof Codecs]?: TemplateFields<Required<InputOf<Codecs[Name]>>>;
};

/** A layer in a template's list: a protocol's name, and its fields. */
export type TemplateLayer =
  | { [Name in keyof Codecs]: { name: Name } & TemplateHeaders[Name] }[keyof Codecs]
  | { name: string; [field: string]: unknown };

/** The layers that a template takes in any order, on the command line too. */
export const PLAIN_LAYERS = [
  "ethernet",
  "vlan",
  "arp",
  "ipv4",
  "ipv6",
  "tcp",
  "udp",
  "icmp",
  "icmpv6",
] as const;

/**
 * The layers of a generated packet: each under its protocol's name, or all in `layers`. Ethernet,
 * IPv4 and UDP stand in for those left out.
 */
export interface TemplateLayers extends
  Omit<
    TemplateHeaders,
    "ethernet" | "vlan" | "arp" | "ipv4" | "ipv6" | "tcp" | "udp" | "icmp" | "icmpv6"
  > {
  /** The layers from the outermost, for tunnels, repeats and protocols of your own. */
  layers?: readonly TemplateLayer[];
  /** Fields that count or cycle go through every combination, the last field fastest. */
  product?: boolean;
  /** The Ethernet header. */
  ethernet?: TemplateFields<Ethernet>;
  /** A tag, or several from the outermost. */
  vlan?: TemplateFields<Vlan> | TemplateFields<Vlan>[];
  /** An ARP message, in place of IP. */
  arp?: TemplateFields<Arp>;
  /** An IPv4 header. */
  ipv4?: TemplateFields<Ipv4>;
  /** An IPv6 header. */
  ipv6?: TemplateFields<Ipv6>;
  /** A TCP header. */
  tcp?: TemplateFields<Tcp>;
  /** A UDP header. */
  udp?: TemplateFields<Udp>;
  /** An ICMP header. */
  icmp?: TemplateFields<Icmp>;
  /** An ICMPv6 header. */
  icmpv6?: TemplateFields<Icmp>;
  /** What the payload starts with. Zeros fill the rest, up to the signature. */
  payload?: string | Uint8Array;
}

/** A header of the built template. */
export interface Header extends Tier {
  at: number;
  size: number;
}

export interface BuiltTemplate {
  /** The headers and the start of the payload. */
  bytes: Uint8Array;
  headers: Header[];
  /** Their `start` counts from the start of the frame. */
  words: Word[];
}

/** The names of the protocols that a template takes. */
export function layerNames(): string[] {
  const fitsInEthernet = ({ definition }: Format): boolean =>
    !definition.readOnly && (!definition.linkType || definition.tunnelType !== undefined);
  return [...FORMATS.values()].filter(fitsInEthernet).map(({ name }) => name);
}

export function formatNamed(name: string): Format {
  const format = FORMATS.get(name);
  if (format) return format;
  const hint = didYouMean(name, layerNames()) || `: expected one of ${layerNames().join(", ")}`;
  throw new OptionError("", `${quote(name)} is no layer${hint}`);
}

function tiersOf({ layers, payload: _, product: __, ...named }: TemplateLayers): Tier[] {
  const tiers = Object.entries(named).flatMap(([name, value]) => {
    return [value ?? []].flat().map((fields) => ({ format: formatNamed(name), fields }) as Tier);
  });
  if (!layers) return inUsualOrder(tiers);
  if (tiers.length > 0) throw new OptionError(tiers[0].format.name, "goes inside `layers`");
  return layers.map(({ name, ...fields }) => ({ format: formatNamed(name), fields }));
}

/** HTTP's headers may have a `range`, and a TLS hello has a `random`. */
function isOwnValue({ spec }: Slot, change: object): boolean {
  const isEnds = (value: unknown): boolean => Array.isArray(value) && value.length === 2;
  return spec.kind === "parsed" && !("cycle" in change) && !Object.values(change).every(isEnds);
}

/** The fields to build with. One that varies and has no fixed place gets a value, and so a place. */
function constantsOf({ format, fields }: Tier): Values {
  const constants: Values = {};
  for (const [name, value] of Object.entries(fields)) {
    const slot = format.slots.get(name);
    if (!slot || !isChange(value) || isOwnValue(slot, value)) constants[name] = value;
    else if (!mayVary(format, slot)) throw new OptionError(slot.path, "cannot vary");
    else if (!slot.fixed) constants[name] = firstOf(value);
  }
  return constants;
}

/** A layer that notes in `header` its size, and in `at` that of all from its start on. */
function measuring(header: Header): Layer {
  const layer = layerOf(header.format, constantsOf(header));
  return {
    ...layer,
    build(frame): void {
      const inner = frame.length;
      try {
        layer.build(frame);
      } catch (cause) {
        // No schema describes what a codec parses, and a file may hold anything there.
        if (cause instanceof PktkitError) throw cause;
        throw new OptionError(layer.name, `a value has the wrong form (${cause})`);
      }
      header.at = frame.length;
      header.size = frame.length - inner;
    },
  };
}

/** Each varying field draws from a stream of the seed of its own, from stream 1 on. */
function varyingWords(bytes: Uint8Array, headers: readonly Header[], seed: number): Word[][] {
  const fields: Word[][] = [];
  let stream = 1;
  for (const { format, fields: given, at, size } of headers) {
    format.place(bytes, at, at + size);
    for (const slot of format.stored.filter(({ name }) => isChange(given[name]))) {
      if (!slot.present) throw new OptionError(slot.path, "cannot vary while its flag is clear");
      const words = wordsOf(slot, given[slot.name] as Change, new Random(seed, stream));
      fields.push(words.map((word) => ({ ...word, start: 8 * at + word.start })));
      stream += words.length;
    }
  }
  return fields;
}

/** With `reverse`, the default addresses are swapped. */
export function buildTemplate(
  template: TemplateLayers,
  seed: number,
  reverse = false,
  defaults: Defaults = {},
): BuiltTemplate {
  const given = tiersOf(template);
  const headers = withDefaults(completed(given), given, defaults).map((tier): Header => {
    return { ...reverse ? reversed(tier) : tier, at: 0, size: 0 };
  });
  const bytes = buildBytes(...headers.map(measuring), template.payload ?? "");
  for (const header of headers) header.at = bytes.length - header.at;
  const fields = varyingWords(bytes, headers, seed);
  return { bytes, headers, words: (template.product ? inProduct(fields) : fields).flat() };
}
