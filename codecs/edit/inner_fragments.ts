// Shows the defragmenter the fragments inside tunnels, and fits the tunnels to what it joins.

import type { FragmentFinder } from "../flows/defragment_stage.ts";
import type { Batch } from "../packets/batch.ts";
import type { Place } from "../packets/layer_stack.ts";
import { vlan } from "../protocols/link/ethernet.ts";
import { geneve } from "../protocols/tunnel/geneve_codec.ts";
import { ENHANCED, gre } from "../protocols/tunnel/gre_codec.ts";
import { gtp } from "../protocols/tunnel/gtp_codec.ts";
import { vxlan } from "../protocols/tunnel/vxlan_codec.ts";
import { avalanche } from "./digest.ts";
import { Draft } from "./draft.ts";
import { hostsOf } from "./inner_aim.ts";
import { depthOf, fitTunnels, packetAt } from "./through_tunnels.ts";
import { Tunnel } from "./tunnel.ts";

const MAX_IP_LENGTH = 0xffff;

/** The fields that tell virtual networks apart, whose addresses may be the same. */
const NETWORK_IDS = new Map([
  [vlan.format, "id"],
  [vxlan.format, "vni"],
  [geneve.format, "vni"],
  [gre.format, "key"],
  [gtp.format, "teid"],
]);

function networkIdOf(bytes: Uint8Array, { format, at, end }: Place): number {
  const slot = format.slots.get(NETWORK_IDS.get(format) ?? "");
  if (!slot) return 0;
  format.place(bytes, at, end);
  if (!slot.present) return 0;
  // The first half of PPTP's key is the payload's length (RFC 2637 §4.1).
  const isPptp = format === gre.format &&
    format.slots.get("version")!.number(bytes, at) === ENHANCED;
  return slot.number(bytes, at) & (isPptp ? 0xffff : -1);
}

export class InnerFragments implements FragmentFinder {
  #outer = new Draft();
  #tunnel = new Tunnel();
  #depth = 0;

  fragmentIn(batch: Batch, i: number): Draft | undefined {
    this.#open(batch, i);
    this.#depth = depthOf(this.#outer, this.#tunnel);
    const inner = packetAt(this.#outer, this.#tunnel, this.#depth);
    return this.#depth > 0 && inner.fragment ? inner : undefined;
  }

  scope(): number {
    const { bytes, layers } = this.#outer;
    const { network } = packetAt(this.#outer, this.#tunnel, this.#depth);
    let hash = hostsOf(this.#outer);
    for (let n = 0, place; (place = layers.at(n)) && place.at < network; n++) {
      hash = avalanche(hash ^ networkIdOf(bytes, place));
    }
    return hash;
  }

  fit(whole: Batch): boolean {
    const outer = this.#outer;
    this.#open(whole, 0);
    if (outer.end - outer.network > MAX_IP_LENGTH) return false;
    fitTunnels(outer, this.#tunnel, this.#depth, 0);
    return true;
  }

  #open(batch: Batch, i: number): void {
    this.#outer.use(batch);
    this.#outer.open(batch, i, batch.linkType(i));
  }
}
