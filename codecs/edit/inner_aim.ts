// Aims edits at the innermost headers of a packet, and makes the tunnels around them follow.

import { ABSENT } from "../packets/layout.ts";
import { IPV4_DST, IPV4_ID, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { IP_GRE, IP_IPV4, IP_IPV6, IP_UDP } from "../protocols/numbers.ts";
import { avalanche, mixWords } from "./digest.ts";
import type { Draft } from "./draft.ts";
import { cutAt, setIpEnd } from "./lengths.ts";
import { Tunnel } from "./tunnel.ts";

const SLOTS = 1 << 14, IPV6_ID_FROM_END = 4;

/** A hash of the IP addresses, which is the same for both directions. */
export function hostsOf({ view, network, ipVersion }: Draft): number {
  const source = network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC);
  const destination = network + (ipVersion === 4 ? IPV4_DST : IPV6_DST);
  const end = destination + (destination - source);
  return mixWords(1, view, source, destination) + mixWords(1, view, destination, end) | 0;
}

function datagramOf(draft: Draft): number {
  const { view, network, ipPayload } = draft;
  const id = draft.ipVersion === 4
    ? view.getUint16(network + IPV4_ID)
    : view.getInt32(ipPayload - IPV6_ID_FROM_END);
  return avalanche(hostsOf(draft) ^ id);
}

/** A set of recent hashes. A newer one may take the place of an older. */
class Recent {
  #slots = new Int32Array(SLOTS);

  add(hash: number): void {
    this.#slots[hash & SLOTS - 1] = ~hash;
  }

  has(hash: number): boolean {
    return this.#slots[hash & SLOTS - 1] === ~hash;
  }
}

/** Make one, and move it: `enter`, edit, `leave`. */
export class InnerAim {
  /** The innermost packet. */
  packet!: Draft;
  /** The innermost one that has an Ethernet header, or else the outermost. */
  frame!: Draft;
  /** Whether `packet` belongs to a tunnel, yet has no packet inside to edit. */
  isHollow = false;
  /** Whether there was any packet so far, and any of a tunnel. */
  sawPacket = false;
  sawTunnel = false;
  #first = new Tunnel();
  /** The tunnels that were entered, and the packet around each. */
  #tunnels: Tunnel[] = [];
  #outers: Draft[] = [];
  #depth = 0;
  // A later fragment has no UDP header, so what came before must tell whether it is of a tunnel.
  #tunnelHosts = new Recent();
  #plainDatagrams = new Recent();

  /** Whether `frame` is in an IP fragment, where it cannot change its size. */
  get isFrameFixed(): boolean {
    for (let n = 0; n < this.#depth && this.#outers[n] !== this.frame; n++) {
      if (this.#outers[n].fragment) return true;
    }
    return false;
  }

  enter(draft: Draft): void {
    let tunnel = this.#first;
    this.frame = draft;
    for (this.#depth = 0; tunnel.open(draft); tunnel = tunnel.deeper) {
      if (draft.protocol === IP_UDP) this.#tunnelHosts.add(hostsOf(draft));
      tunnel.remember();
      this.#tunnels[this.#depth] = tunnel;
      this.#outers[this.#depth++] = draft;
      draft = tunnel.inner;
      if (draft.ethernet !== ABSENT) this.frame = draft;
    }
    this.packet = draft;
    this.sawPacket = true;
    this.isHollow = tunnel.hasHeader || this.#continuesTunnel(draft);
    if (this.#depth > 0 || this.isHollow || draft.customer !== ABSENT) this.sawTunnel = true;
    const { frame } = this;
    if (frame.customer === ABSENT) return;
    frame.ethernet = frame.customer;
    frame.customer = ABSENT;
  }

  leave(): void {
    for (let n = this.#depth - 1; n >= 0; n--) {
      const tunnel = this.#tunnels[n], outer = this.#outers[n];
      if (!tunnel.follow()) continue;
      if (tunnel.isCut) cutAt(outer, tunnel.inner.end);
      setIpEnd(outer, outer.ipEnd);
    }
  }

  #continuesTunnel(draft: Draft): boolean {
    const { protocol } = draft;
    if (draft.ipVersion === 0 || !draft.fragment) return false;
    if (protocol !== IP_UDP) {
      return protocol === IP_GRE || protocol === IP_IPV4 || protocol === IP_IPV6;
    }
    if (draft.transport === ABSENT) {
      return !this.#plainDatagrams.has(datagramOf(draft)) && this.#tunnelHosts.has(hostsOf(draft));
    }
    if (draft.ipPayload <= draft.end) this.#plainDatagrams.add(datagramOf(draft));
    return false;
  }
}
