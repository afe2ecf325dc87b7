// The VLANs of a packet as one word: the two innermost IDs, of 12 bits each. A priority tag has none.

import { getU16 } from "../base/bytes.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ABSENT, type Layout } from "../packets/layout.ts";
import { ETHERNET_SIZE, vlan } from "../protocols/link/ethernet.ts";

const ID_BITS = 12, ID_MASK = 0xfff;

/** Of the tags between an IP header and the tunnel or the start of the packet before it. */
export function vlansBefore(ip: Place, bytes: Uint8Array): number {
  let vlans = 0;
  for (let place = ip.outer; place?.level === ip.level; place = place.outer) {
    const id = place.format === vlan.format ? getU16(bytes, place.at) & ID_MASK : 0;
    if (id === 0) continue;
    if (vlans !== 0) return id << ID_BITS | vlans;
    vlans = id;
  }
  return vlans;
}

/** Of the tags before the first IP header. */
export function vlansOf(layout: Layout, bytes: Uint8Array): number {
  if (layout.ethernet !== ABSENT && layout.network === layout.ethernet + ETHERNET_SIZE) return 0;
  let vlans = 0;
  for (let n = 0, place; (place = layout.layers.at(n)) && place.format.role === "link"; n++) {
    const id = place.format === vlan.format ? getU16(bytes, place.at) & ID_MASK : 0;
    if (id !== 0) vlans = (vlans & ID_MASK) << ID_BITS | id;
  }
  return vlans;
}

/** The IDs, from the outermost. */
export function vlanIds(vlans: number): number[] {
  return [vlans >> ID_BITS, vlans & ID_MASK].filter((id) => id !== 0);
}
