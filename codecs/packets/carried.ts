// A whole packet inside another.

import { FORMATS } from "../define/codec.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Layer } from "../protocols/frame.ts";
import { LayerStack } from "./layer_stack.ts";

/** What is carried of a packet. */
export interface Carried {
  readonly bytes: Uint8Array;
  readonly wireLength: number;
  readonly linkType: number;
}

function takesDatagrams(name: string): boolean {
  const role = FORMATS.get(name)?.role;
  return role === "ip" || role === "extension" || name === "icmp" || name === "icmpv6";
}

/** The packet as the layer `outer` carries it: whole, or without its link's headers and padding. */
export function carriedBy(outer: string, packet: Carried): Carried {
  if (!takesDatagrams(outer)) return packet;
  const { bytes, wireLength, linkType } = packet;
  const layers = new LayerStack().start(bytes, 0, bytes.length, wireLength, linkType).finish();
  const ip = layers.found().find(({ format }) => format.role === "ip");
  if (!ip || ip.at === 0) return packet;
  return {
    bytes: bytes.subarray(ip.at, ip.end),
    wireLength: ip.wireEnd - ip.at,
    linkType: LINK_RAW,
  };
}

/** A packet as a layer, which those outside it name by its first protocol. */
export function asLayer({ bytes, linkType }: Carried): Layer {
  const first = new LayerStack().start(bytes, 0, bytes.length, bytes.length, linkType).at(0);
  const name = first?.format.name ?? "packet";
  return {
    name,
    linkType,
    declared: true,
    build(frame): void {
      frame.prepend(bytes.length);
      frame.bytes.set(bytes);
      frame.isNowLayer(name, first?.format.definition ?? {});
    },
  };
}
