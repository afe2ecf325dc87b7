// The IP packet that a flow goes by: the innermost one, but never one that an error quotes.

import { NO_BYTES, viewOf } from "../base/bytes.ts";
import { BY_CONTENT, BY_NUMBER } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import { MAX_MISSING } from "../edit/draft.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ABSENT, Layout } from "../packets/layout.ts";
import "../protocols/families/all.ts";
import * as numbers from "../protocols/numbers.ts";
import { isIcmp } from "./key.ts";
import { vlansBefore, vlansOf } from "./vlans.ts";

const { ETHER_IPV4, ETHER_IPV6, IP_TCP, IP_UDP } = numbers;
const PORTS_SIZE = 4, PORT_COUNT = 1 << 16;

/** For each UDP port, 1 if a protocol that has a payload may be on it. */
function carrierPorts(): Uint8Array {
  const carries = (formats: readonly Format[]): boolean =>
    formats.some(({ definition }) => definition.size !== "rest");
  const ports = new Uint8Array(PORT_COUNT).fill(carries(BY_CONTENT.udpPort) ? 1 : 0);
  for (const [port, formats] of BY_NUMBER.udpPort) if (carries(formats)) ports[port] = 1;
  return ports;
}

/** Make one, and move it. It goes into no fragment that is not told to. */
export class InnerPacket {
  /** Of that IP header and what it carries. */
  layout: Layout;
  vlans = 0;
  /** Where its captured bytes end. */
  end = 0;
  bytes: Uint8Array = NO_BYTES;
  view: DataView = viewOf(NO_BYTES);
  #outer = new Layout();
  #inner = new Layout();
  #carrierPorts = carrierPorts();

  constructor() {
    this.layout = this.#outer;
  }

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

  #mayBeTunnel(udp: number): boolean {
    if (udp === ABSENT || udp + PORTS_SIZE > this.end) return false;
    const ports = this.#carrierPorts, { view } = this;
    return (ports[view.getUint16(udp)] | ports[view.getUint16(udp + 2)]) !== 0;
  }

  #enterTunnels(entersFragments: boolean): void {
    const { protocol, transport } = this.#outer;
    if (protocol === IP_TCP || isIcmp(protocol)) return;
    if (protocol === IP_UDP && !this.#mayBeTunnel(transport)) return;
    const stack = this.#outer.layers;
    let innermost: Place | undefined;
    for (let n = 0, place; (place = stack.at(n)); n++) {
      if (place.quoted || (place.fragment && !entersFragments)) break;
      if (place.format.role === "ip") innermost = place;
      if (n + 1 === stack.count && stack.next?.definition.size === "rest") break;
    }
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
