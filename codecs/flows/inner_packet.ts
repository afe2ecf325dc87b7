// The IP packet that a flow goes by: the innermost one, but never one that an error quotes.

import { NO_BYTES, viewOf } from "../base/bytes.ts";
import { MAX_MISSING } from "../edit/draft.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import { mayHoldTunnel, Tunnels } from "../packets/tunnels.ts";
import "../protocols/families/all.ts";
import * as numbers from "../protocols/numbers.ts";
import { vlansBefore, vlansOf } from "./vlans.ts";

const { ETHER_IPV4, ETHER_IPV6 } = numbers;

/** Make one, and move it. It looks for a tunnel in a fragment only when told to. */
export class InnerPacket {
  #outer = new Layout();
  #inner = new Layout();
  #tunnels = new Tunnels();
  /** Of that IP header and what it carries. */
  layout: Layout = this.#outer;
  vlans = 0;
  /** Where its captured bytes end. */
  end = 0;
  bytes: Uint8Array = NO_BYTES;
  view: DataView = viewOf(NO_BYTES);

  /** Says whether packet `i` has a whole IP header. */
  of(batch: Batch, i: number): boolean {
    if (!this.#locate(batch, i, 0, batch.linkType(i))) return false;
    this.vlans = vlansOf(this.#outer, batch.bytes);
    if (!this.#outer.fragment) this.#enterTunnels(false);
    return true;
  }

  /** The same from the IP header `network` bytes into the packet, which has these VLANs. */
  from(batch: Batch, i: number, network: number, vlans: number, entersFragments: boolean): boolean {
    if (!this.#locate(batch, i, network, LINK_RAW)) return false;
    this.vlans = vlans;
    if (entersFragments || !this.#outer.fragment) this.#enterTunnels(entersFragments);
    return true;
  }

  #locate(batch: Batch, i: number, skipped: number, linkType: number): boolean {
    const { bytes } = batch, at = batch.offset[i], end = at + batch.captured[i];
    const missing = Math.max(0, Math.min(batch.wire[i] - batch.captured[i], MAX_MISSING)) | 0;
    const layout = this.#outer.locate(bytes, at + skipped, end, end + missing, linkType);
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = batch.view;
    }
    this.layout = layout;
    this.end = Math.min(end, layout.ipEnd);
    return layout.ipVersion !== 0;
  }

  #enterTunnels(entersFragments: boolean): void {
    if (!mayHoldTunnel(this.#outer, this.view, this.end)) return;
    const innermost = this.#tunnels.enter(this.#outer, entersFragments).ip;
    if (!innermost || innermost.at === this.#outer.network) return;
    const inner = this.#inner, { at, end, wireEnd } = innermost;
    inner.etherType = this.bytes[at] >> 4 === 4 ? ETHER_IPV4 : ETHER_IPV6;
    inner.locateFrom(this.bytes, at, end, wireEnd);
    if (inner.ipVersion === 0) return;
    this.layout = inner;
    this.vlans = vlansBefore(innermost, this.bytes);
    this.end = Math.min(end, inner.ipEnd);
  }
}
