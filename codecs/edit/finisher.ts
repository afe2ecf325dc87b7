// The editor's last steps for a packet: lengths and checksums, through any tunnels.

import { DEFAULT_SNAP_LENGTH } from "../packets/batch.ts";
import { ABSENT } from "../packets/layout.ts";
import { computeChecksums } from "./checksums.ts";
import type { Draft } from "./draft.ts";
import { pad, stretchToFrame } from "./lengths.ts";
import type { EditPlan, Warn } from "./plan.ts";
import { computeAllChecksums, cutAllAt } from "./through_tunnels.ts";
import { Tunnel } from "./tunnel.ts";

export class Finisher {
  #plan: EditPlan;
  #warn: Warn;
  #tunnel = new Tunnel();

  constructor(plan: EditPlan, warn: Warn) {
    this.#plan = plan;
    this.#warn = warn;
  }

  /** False if the packet is to be dropped. The MTU is that of `aimed`: itself, or one inside it. */
  finish(draft: Draft, aimed: Draft): boolean {
    const { fixLength, cutToMtu, fixHeaderLength, fixChecksums } = this.#plan;
    let changed = false;
    if (fixLength !== undefined && draft.ipVersion !== 0 && draft.missing > 0) {
      if (fixLength === "del") return false;
      if (fixLength === "trunc") changed = cutAllAt(draft, this.#tunnel, draft.end);
      else if (this.pads(draft)) changed = pad(draft);
      else this.#warn(`packets of over ${DEFAULT_SNAP_LENGTH} bytes are not padded`);
    }
    if (cutToMtu !== undefined && aimed.network !== ABSENT) {
      const end = aimed.network + cutToMtu;
      if (Math.min(draft.wireEnd, aimed.wireEnd) > end) {
        changed = cutAllAt(draft, this.#tunnel, end) || changed;
      }
    }
    if (draft.ipVersion === 0) return true;
    if (fixHeaderLength && aimed === draft) changed = stretchToFrame(draft) || changed;
    if (changed || fixChecksums) computeAllChecksums(draft, this.#tunnel);
    return true;
  }

  /** For a packet in a tunnel, before the tunnel's checksums follow it. */
  stretchInner(packet: Draft): void {
    if (!this.#plan.fixHeaderLength || packet.ipVersion === 0) return;
    if (stretchToFrame(packet)) computeChecksums(packet);
  }

  /** Whether the packet will be filled up to its length on the wire. */
  pads(draft: Draft): boolean {
    return this.#plan.fixLength === "pad" && draft.ipVersion !== 0 && draft.missing > 0 &&
      draft.wireEnd - draft.network <= DEFAULT_SNAP_LENGTH;
  }
}
