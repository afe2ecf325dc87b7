// A hash of a packet's one-way flow, for sketches. Exact keys are in codecs/flows/.

import type { Batch } from "../packets/batch.ts";
import { ABSENT, Layout } from "../packets/layout.ts";
import { IPV4_ID, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { IPV6_SIZE, IPV6_SRC } from "../protocols/network/ipv6.ts";
import {
  ETHER_IPV4,
  ETHER_IPV6,
  IP_ICMP,
  IP_ICMPV6,
  IP_TCP,
  IP_UDP,
} from "../protocols/numbers.ts";
import { Hash } from "./hash.ts";

/** What a packet is to flow statistics: part of a flow, not IP, or cut inside a header. */
export const FLOW = 1, NON_FLOW = 2, INVALID = 3;

/** The place of the identification in a fragment header that follows the IPv6 header. */
const IPV6_FRAGMENT_ID = IPV6_SIZE + 4;

/** Make one, and reuse it. */
export class FlowHash {
  /** Of addresses, protocol and ports, in this direction. ICMP's type and code count as ports. */
  readonly hash: Hash = new Hash();
  /** The same for both directions. */
  conversation = 0;
  /** For a fragment, a hash that all fragments of its datagram share; else 0. */
  datagram = 0;
  /** Whether the ports were there to see. */
  hasTransport = false;
  /** The layers of the last packet, whatever its kind. */
  readonly layout: Layout = new Layout();

  /** Returns the packet's kind. The fields are set only for `FLOW`. */
  of(batch: Batch, i: number): number {
    const { ipVersion, network, transport, protocol, etherType, fragment } = this.layout.of(
      batch,
      i,
    );
    if (ipVersion === 0) {
      return network === ABSENT || etherType === ETHER_IPV4 || etherType === ETHER_IPV6
        ? INVALID
        : NON_FLOW;
    }
    const { view } = batch, end = batch.offset[i] + batch.captured[i], hash = this.hash.reset();
    let both = protocol;
    const addresses = network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC);
    for (let at = addresses, last = at + (ipVersion === 4 ? 8 : 32); at < last; at += 4) {
      hash.word(view.getInt32(at));
      both = both + view.getInt32(at) | 0;
    }
    this.datagram = 0;
    if (fragment) {
      const id = ipVersion === 4
        ? view.getUint16(network + IPV4_ID)
        : view.getInt32(network + IPV6_FRAGMENT_ID);
      this.datagram = hash.low ^ id | 1 << 31;
    }
    const size = portsSize(protocol);
    this.hasTransport = transport !== ABSENT;
    let ports = 0;
    if (this.hasTransport && size > 0) {
      if (transport + size > end) return INVALID;
      ports = size === 4 ? view.getInt32(transport) : view.getUint16(transport);
      if (size === 4) both = both + (ports >>> 16) + (ports & 0xffff) | 0;
    }
    hash.word(ports).word(protocol);
    this.conversation = Math.imul(both ^ both >>> 16, 0x9e3779b1) >>> 16;
    return FLOW;
  }
}

function portsSize(protocol: number): number {
  if (protocol === IP_TCP || protocol === IP_UDP) return 4;
  return protocol === IP_ICMP || protocol === IP_ICMPV6 ? 2 : 0;
}
