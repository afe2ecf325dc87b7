// Finds the layers of a packet: for scripts, editing, splitting, counting flows and matching.

import type { Batch } from "./batch.ts";
import * as access from "../base/bytes.ts";
import { BY_NUMBER } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import * as link from "../links/link_types.ts";
import * as ethernet from "../protocols/link/ethernet.ts";
import { mpls, ppp, pppoe } from "../protocols/link/shims.ts";
import "../protocols/link/link_codecs.ts";
import "../protocols/link/nflog_codec.ts";
import { pbb } from "../protocols/link/tag_codecs.ts";
import "../protocols/link/wrapper_codecs.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import { LayerStack } from "./layer_stack.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { getU16, NO_BYTES } = access, { LINK_ETHERNET } = link;
const { ETHERNET_SIZE, ETHERNET_TYPE, VLAN_SIZE, VLAN_TYPE } = ethernet;
const { FRAGMENT_OFFSET, IPV4_FRAGMENT, IPV4_LENGTH, IPV4_PROTOCOL, IPV4_SIZE, MORE_FRAGMENTS } =
  v4;
const { IPV6_NEXT_HEADER, IPV6_PAYLOAD_LENGTH, IPV6_SIZE } = v6;
const { ETHER_IPV4, ETHER_IPV6, IP_AH, IP_FRAGMENT, isVlanType } = numbers;

/** The offset of a layer that is not there. */
export const ABSENT = -1;

/** Whether {@link Layout} can find the layers of packets of this link type. */
export function hasLayout(linkType: number): boolean {
  return BY_NUMBER.linkType.has(linkType);
}

/**
 * Where the layers of one packet are, as positions in its buffer. Make one, and reuse it. The
 * properties are shortcuts to the outer layers; the others are found when they are asked for.
 */
export class Layout {
  /** The innermost Ethernet header before the network layer, or -1. */
  ethernet: number = ABSENT;
  /** The network layer's EtherType, behind any tags and labels; 0 when it has none. */
  etherType = 0;
  /** The network layer, or -1. */
  network: number = ABSENT;
  /** 4 or 6 when a whole fixed IP header is there, else 0. The fields below need it. */
  ipVersion = 0;
  /** Where the datagram ends, by its own length field. It may lie past the captured bytes. */
  ipEnd = 0;
  /** The protocol number behind any extension headers. */
  protocol = 0;
  /** That protocol's header, which may be cut short; -1 in a later fragment. */
  transport: number = ABSENT;
  /** Whether the packet is part of a larger datagram. */
  fragment = false;
  /** What follows the IP header and its extensions: `transport`, or a later fragment's data. */
  ipPayload = 0;
  /** @internal The PPPoE header before the IP header, or -1. */
  pppoe: number = ABSENT;
  /** @internal In a PBB frame, the customer's addresses and type, which lie as in Ethernet; or -1. */
  customer: number = ABSENT;
  #bytes = NO_BYTES;
  #at = 0;
  #end = 0;
  #wireEnd = 0;
  #first: number | Format = 0;
  #stack: LayerStack | undefined;
  #started = false;

  /** @internal Every layer of the packet as it was located, into tunnels and quotes. */
  get layers(): LayerStack {
    const stack = this.#stack ??= new LayerStack();
    if (this.#started) return stack;
    this.#started = true;
    return stack.start(this.#bytes, this.#at, this.#end, this.#wireEnd, this.#first);
  }

  /** Finds the layers of packet `i`. */
  of(batch: Batch, i: number): this {
    const at = batch.offset[i];
    return this.locate(
      batch.bytes,
      at,
      at + batch.captured[i],
      at + batch.wire[i],
      batch.linkType(i),
    );
  }

  /**
   * Finds the layers in `bytes[at..end)`. On the wire, the packet went on to `wireEnd`.
   * It starts with a link type's header, or with that of a protocol whose role is "link".
   * @internal
   */
  locate(
    bytes: Uint8Array,
    at: number,
    end: number,
    wireEnd: number,
    first: number | Format,
  ): this {
    this.ethernet = this.pppoe = this.customer = ABSENT;
    this.network = this.transport = ABSENT;
    this.etherType = this.ipVersion = 0;
    if (bytes !== this.#bytes) this.#bytes = bytes;
    this.#at = at;
    this.#end = end;
    this.#wireEnd = wireEnd;
    this.#first = first;
    this.#started = false;
    if (first !== LINK_ETHERNET || !this.#plainEthernet(bytes, at, end)) this.#walkLinks();
    if (this.etherType === ETHER_IPV4) this.#ipv4(bytes, this.network, end, wireEnd);
    else if (this.etherType === ETHER_IPV6) this.#ipv6(bytes, this.network, end, wireEnd);
    return this;
  }

  /** @internal Finds the layers again from `network` on, after the packet has moved or been cut. */
  locateFrom(bytes: Uint8Array, network: number, end: number, wireEnd: number): void {
    this.network = network;
    this.transport = ABSENT;
    this.ipVersion = 0;
    if (this.etherType === ETHER_IPV4) this.#ipv4(bytes, network, end, wireEnd);
    else if (this.etherType === ETHER_IPV6) this.#ipv6(bytes, network, end, wireEnd);
  }

  /** @internal Follows a packet whose headers have all moved by `distance` bytes. */
  shift(distance: number): void {
    if (this.ethernet !== ABSENT) this.ethernet += distance;
    if (this.pppoe !== ABSENT) this.pppoe += distance;
    if (this.customer !== ABSENT) this.customer += distance;
    if (this.network !== ABSENT) this.network += distance;
    if (this.transport !== ABSENT) this.transport += distance;
    if (this.ipVersion === 0) return;
    this.ipEnd += distance;
    this.ipPayload += distance;
  }

  /** The short cut for nearly every frame: IP behind Ethernet and at most two tags. */
  #plainEthernet(bytes: Uint8Array, at: number, end: number): boolean {
    let network = at + ETHERNET_SIZE, type = getU16(bytes, at + ETHERNET_TYPE);
    for (let tags = 0; type !== ETHER_IPV4 && type !== ETHER_IPV6; tags++) {
      if (tags === 2 || !isVlanType(type)) return false;
      type = getU16(bytes, network + VLAN_TYPE);
      network += VLAN_SIZE;
    }
    if (network > end) return false;
    this.ethernet = at;
    this.etherType = type;
    this.network = network;
    return true;
  }

  /** Walks up to the network layer. LLC and PPPoE count as that, unless they name another. */
  #walkLinks(): void {
    const stack = this.layers, { cursor } = stack;
    let session = ABSENT;
    for (let format; (format = stack.next)?.role === "link";) {
      const { at } = cursor;
      if (!stack.step()) {
        const isTag = format === ethernet.vlan.format || format === mpls.format;
        return isTag ? this.#setNetwork(ABSENT, 0) : undefined;
      }
      if (format === ethernet.ethernet.format) {
        this.ethernet = at;
        this.customer = ABSENT;
      }
      if (format === pbb.format) this.customer = at + pbb.offsets.dst;
      if (format === pppoe.format) session = at;
      if (stack.next?.role === "ip") {
        this.pppoe = format === ppp.format ? session : ABSENT;
        this.#setNetwork(cursor.at, stack.next.definition.etherType![0]);
      } else if (cursor.table === "etherType") this.#setNetwork(cursor.at, cursor.selector);
      else if (format === ppp.format && session === ABSENT) this.#setNetwork(cursor.at, 0);
    }
  }

  #setNetwork(at: number, type: number): void {
    this.network = at;
    this.etherType = type > numbers.MAX_ETHER_LENGTH ? type : 0;
  }

  #ipv4(bytes: Uint8Array, at: number, end: number, wireEnd: number): void {
    const headerSize = (bytes[at] & 15) * 4;
    if (at + IPV4_SIZE > end || bytes[at] >> 4 !== 4 || headerSize < IPV4_SIZE) return;
    const length = getU16(bytes, at + IPV4_LENGTH);
    const fragment = getU16(bytes, at + IPV4_FRAGMENT);
    this.ipVersion = 4;
    this.ipEnd = length === 0 ? wireEnd : at + length; // Segmentation offload leaves a 0.
    this.protocol = bytes[at + IPV4_PROTOCOL];
    this.fragment = (fragment & (MORE_FRAGMENTS | FRAGMENT_OFFSET)) !== 0;
    this.ipPayload = at + headerSize;
    if ((fragment & FRAGMENT_OFFSET) === 0) this.transport = at + headerSize;
  }

  #ipv6(bytes: Uint8Array, at: number, end: number, wireEnd: number): void {
    if (at + IPV6_SIZE > end || bytes[at] >> 4 !== 6) return;
    const length = getU16(bytes, at + IPV6_PAYLOAD_LENGTH);
    let next = bytes[at + IPV6_NEXT_HEADER];
    at += IPV6_SIZE;
    this.ipVersion = 6;
    this.ipEnd = length === 0 && next !== numbers.IP_NO_NEXT ? wireEnd : at + length;
    this.fragment = false;
    while (isExtension(next) && at + 8 <= end) {
      const type = next;
      next = bytes[at];
      if (type === IP_FRAGMENT) {
        const field = getU16(bytes, at + 2);
        this.fragment = (field & 0xfff9) !== 0;
        this.ipPayload = at + 8;
        if (field >> 3 !== 0) return void (this.protocol = next);
      }
      at += extensionSize(bytes, at, type);
    }
    this.protocol = next;
    this.transport = this.ipPayload = at;
  }
}

/** The size of the IPv6 extension header of this type at `at`. */
export function extensionSize(bytes: Uint8Array, at: number, type: number): number {
  if (type === IP_FRAGMENT) return 8;
  return type === IP_AH ? (bytes[at + 1] + 2) * 4 : (bytes[at + 1] + 1) * 8;
}

function isExtension(protocol: number): boolean {
  return protocol === numbers.IP_HOP_BY_HOP || protocol === numbers.IP_ROUTING ||
    protocol === IP_FRAGMENT || protocol === IP_AH || protocol === numbers.IP_DESTINATION_OPTIONS;
}
