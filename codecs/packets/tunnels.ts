// Finds what is inside a packet's tunnels, for flows, matching and edits. A quote is no tunnel.

import * as codec from "../define/codec.ts";
import * as numbers from "../protocols/numbers.ts";
import type { Place } from "./layer_stack.ts";
import * as layouts from "./layout.ts";

// As constants of this module, V8 folds these into the code.
const { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers, { ABSENT } = layouts;
const { CARRIER_UDP_PORTS } = codec;
const PORTS_SIZE = 4;

/** A quick test that spares most IP packets the walk. `end` is that of the captured bytes. */
export function mayHoldTunnel(layout: layouts.Layout, view: DataView, end: number): boolean {
  const { protocol, transport } = layout;
  if (protocol === IP_TCP) return false;
  if (protocol !== IP_UDP) return protocol !== IP_ICMP && protocol !== IP_ICMPV6;
  if (transport === ABSENT || transport + PORTS_SIZE > end) return false;
  const source = view.getUint16(transport), destination = view.getUint16(transport + 2);
  return (CARRIER_UDP_PORTS[source] | CARRIER_UDP_PORTS[destination]) !== 0;
}

/** Make one, and reuse it. The places are borrowed from the layout. */
export class Tunnels {
  /** After `enter`: the first layer in the innermost tunnel, which need not be IP. */
  first: Place | undefined = undefined;
  /** After `enter`: the innermost IP header, which may be the outermost too. */
  ip: Place | undefined = undefined;

  enter({ layers }: layouts.Layout, entersFragments: boolean): this {
    this.first = undefined;
    this.ip = undefined;
    for (let n = 0, place; (place = layers.at(n)); n++) {
      if (place.quoted || (place.fragment && !entersFragments)) break;
      if (place.level > (this.first?.level ?? 0)) this.first = place;
      if (place.format.role === "ip") this.ip = place;
      if (n + 1 === layers.count && layers.next?.definition.size === "rest") break;
    }
    return this;
  }
}
