// The built-in protocols as packets offer them: their types by name, and where each getter looks.

import { OptionError } from "../base/errors.ts";
import type { AnyCodec, InputOf, ValueOf, ViewOf } from "../define/codec.ts";
import type { Flat } from "../define/definition.ts";
import type { Format } from "../define/format.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import * as all from "../protocols/families/all.ts";
import { isPlainArp } from "../protocols/network/arp.ts";
import * as numbers from "../protocols/numbers.ts";
import { TCP_DATA_OFFSET } from "../protocols/transport/tcp.ts";
import type { LayerStack, Place } from "./layer_stack.ts";
import * as layouts from "./layout.ts";
import type { Layout } from "./layout.ts";

/** The built-in codecs, by name. */
export type Codecs = {
  [Key in keyof typeof all as (typeof all)[Key] extends AnyCodec ? Key : never]: (typeof all)[Key];
};

/** For each built-in protocol, its first header in a packet. */
export type PacketHeaders = {
  readonly [Name in keyof Codecs]: Readonly<ValueOf<Codecs[Name]>> | undefined;
};

/** The same, in place. */
export type HeaderViews = { readonly [Name in keyof Codecs]: ViewOf<Codecs[Name]> | undefined };

/** For each built-in protocol, the fields to change. */
export type HeaderChanges = { [Name in keyof Codecs]?: InputOf<Codecs[Name]> };

/** A layer of a packet, told apart by `name`. */
export type PacketLayer = {
  [Name in keyof Codecs]: Readonly<Flat<{ name: Name } & ValueOf<Codecs[Name]>>>;
}[keyof Codecs];

export const BUILT_IN: readonly Format[] = Object.values<unknown>(all)
  .flatMap((value) => (value as AnyCodec).format ?? []);

const { ETHER_ARP, IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers, { ABSENT } = layouts;
const ICMP_OR_UDP_SIZE = 8, TCP_SIZE = all.tcp.size;

// These need no walk beyond the shortcuts, and see only the first IP header and what it carries.

export function ethernetAt(linkType: number, start: number): number {
  return linkType === LINK_ETHERNET ? start : ABSENT;
}

export function arpAt({ etherType, network }: Layout, bytes: Uint8Array): number {
  return etherType === ETHER_ARP && isPlainArp(bytes, network) ? network : ABSENT;
}

export function ipAt(layout: Layout, version: number): number {
  return layout.ipVersion === version ? layout.network : ABSENT;
}

export function transportAt(layout: Layout, protocol: number): number {
  return layout.ipVersion !== 0 && layout.protocol === protocol ? layout.transport : ABSENT;
}

/** Where the payload of TCP, UDP, ICMP or ICMPv6 starts, in a packet captured up to `end`. */
export function payloadAt(layout: Layout, bytes: Uint8Array, end: number): number {
  const { ipVersion, protocol, transport } = layout;
  if (ipVersion === 0 || transport === ABSENT) return ABSENT;
  if (protocol === IP_TCP && transport + TCP_SIZE <= end) {
    return transport + (bytes[transport + TCP_DATA_OFFSET] >> 4) * 4;
  }
  const isFixed = protocol === IP_UDP || protocol === IP_ICMP || protocol === IP_ICMPV6;
  return isFixed ? transport + ICMP_OR_UDP_SIZE : ABSENT;
}

/** Any other getter looks into tunnels, but not into the packet that an error quotes. */
export function firstUnquoted(layers: LayerStack, format: Format): Place | undefined {
  const place = layers.find(format);
  return place?.quoted ? undefined : place;
}

/** Gives `prototype` a getter for each built-in protocol that it has none for. */
export function addGetters<This>(
  prototype: This,
  get: (self: This, format: Format) => unknown,
): void {
  for (const format of BUILT_IN) {
    if (Object.hasOwn(prototype as object, format.name)) continue;
    Object.defineProperty(prototype, format.name, {
      get(this: This): unknown {
        return get(this, format);
      },
    });
  }
}

/** Refuses a name or a layer in place of a codec, which `deno run` would let through unchecked. */
export function formatOf(codec: AnyCodec): Format {
  if (codec?.format) return codec.format;
  throw new OptionError("layer", "expected a protocol, as in layer(vxlan)");
}
