// Arrivals that are none of ours. They may still say why ours are missing.

import { formatIpv4, formatIpv6 } from "../../codecs/base/addresses.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { ABSENT, Layout } from "../../codecs/packets/layout.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { ARP_REQUEST } from "../../codecs/protocols/network/arp.ts";
import { ArpView } from "../../codecs/packets/views.ts";
import { IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { ETHER_ARP, IP_ICMP, IP_ICMPV6, IP_TCP } from "../../codecs/protocols/numbers.ts";
import { RST, TCP_FLAGS } from "../../codecs/protocols/transport/tcp.ts";

const ICMP_ECHOES = [0, 8], ICMPV6_ECHOES = [128, 129];
const NEIGHBOUR_SOLICITATION = 135, SOLICITED_TARGET = 8, SOLICITATION_SIZE = 24;
const UNSPECIFIED = [formatIpv4(new Uint8Array(4)), formatIpv6(new Uint8Array(16))];
const MAX_REQUESTS = 4096;

/** The first request, by ARP or neighbour discovery, for an address. */
export interface NeighbourRequest {
  target: string;
  asker: string;
  /** Nanoseconds on the wall clock. */
  time: number;
}

function isForGroup(batch: Batch, i: number): boolean {
  return batch.linkType(i) === LINK_ETHERNET && (batch.bytes[batch.offset[i]] & 1) === 1;
}

export class Strangers {
  count = 0;
  /** Of those, the IP packets other than neighbour solicitations. */
  ip = 0;
  /** Of those, what was forwarded to one host, and so is neither a link's chatter nor a rejection. */
  forwarded = 0;
  /** Of the IP packets, the fragments for one host whose datagram has not become whole. */
  fragments = 0;
  /** By the address asked for. */
  readonly requests = new Map<string, NeighbourRequest>();
  #layout = new Layout();
  #arp = new ArpView();

  add(batch: Batch, i: number, time: number): void {
    const { etherType, ipVersion, protocol, transport } = this.#layout.of(batch, i);
    this.count++;
    if (etherType === ETHER_ARP) return this.#addArp(batch, i, time);
    if (ipVersion === 0) return;
    const isIcmpv6 = ipVersion === 6 && protocol === IP_ICMPV6 && transport !== ABSENT;
    if (isIcmpv6 && batch.bytes[transport] === NEIGHBOUR_SOLICITATION) {
      return this.#addSolicitation(batch, i, time);
    }
    this.ip++;
    if (this.#looksForwarded(batch, i)) this.forwarded++;
  }

  /** Counts fragments like packet `i`. A negative count takes back those of a whole datagram. */
  addFragments(batch: Batch, i: number, count: number): void {
    this.count += count;
    this.ip += count;
    if (!isForGroup(batch, i)) this.fragments = Math.max(0, this.fragments + count);
  }

  #addArp(batch: Batch, i: number, time: number): void {
    const end = batch.offset[i] + batch.captured[i];
    if (!this.#arp.moveTo(batch.bytes, this.#layout.network, end)) return;
    const { operation, targetIp: target, senderIp: asker } = this.#arp.value();
    if (operation === ARP_REQUEST) this.#addRequest(batch, i, { target, asker, time });
  }

  #addSolicitation(batch: Batch, i: number, time: number): void {
    const { network, transport } = this.#layout;
    if (transport + SOLICITATION_SIZE > batch.offset[i] + batch.captured[i]) return;
    const target = formatIpv6(batch.bytes, transport + SOLICITED_TARGET);
    const asker = formatIpv6(batch.bytes, network + IPV6_SRC);
    this.#addRequest(batch, i, { target, asker, time });
  }

  #addRequest(batch: Batch, i: number, request: NeighbourRequest): void {
    const { target, asker } = request;
    // A request to one host only confirms a known entry. The other two claim an address.
    if (!isForGroup(batch, i) || asker === target || UNSPECIFIED.includes(asker)) return;
    if (this.requests.has(target) || this.requests.size === MAX_REQUESTS) return;
    this.requests.set(target, request);
  }

  /** What a link says by itself goes to a group, and a firewall says a reset or an ICMP error. */
  #looksForwarded(batch: Batch, i: number): boolean {
    const { bytes } = batch;
    const { protocol, transport } = this.#layout;
    if (isForGroup(batch, i)) return false;
    if (transport === ABSENT) return true;
    if (protocol === IP_TCP) return (bytes[transport + TCP_FLAGS] & RST) === 0;
    if (protocol === IP_ICMP) return ICMP_ECHOES.includes(bytes[transport]);
    return protocol !== IP_ICMPV6 || ICMPV6_ECHOES.includes(bytes[transport]);
  }
}
