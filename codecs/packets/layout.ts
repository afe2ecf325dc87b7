// Finds the layers of a packet: for editing, splitting, counting flows and matching.

import type { Batch } from "./batch.ts";
import * as access from "../base/bytes.ts";
import { juniperSize, radiotapSize, wifiPayload } from "../links/link_headers.ts";
import * as link from "../links/link_types.ts";
import * as ethernet from "../protocols/link/ethernet.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { getU16 } = access, { LINK_ETHERNET } = link;
const { ETHERNET_SIZE, ETHERNET_TYPE, VLAN_SIZE, VLAN_TYPE } = ethernet;
const { FRAGMENT_OFFSET, IPV4_FRAGMENT, IPV4_LENGTH, IPV4_PROTOCOL, IPV4_SIZE, MORE_FRAGMENTS } =
  v4;
const { IPV6_NEXT_HEADER, IPV6_PAYLOAD_LENGTH, IPV6_SIZE } = v6;
const { ETHER_IPV4, ETHER_IPV6, IP_AH, IP_FRAGMENT } = numbers;

/** The offset of a layer that is not there. */
export const ABSENT = -1;

const SLL_TYPE = 14, SLL_SIZE = 16, SLL2_SIZE = 20;
const MPLS_SIZE = 4, PPPOE_PROTOCOL = 6, PPPOE_SIZE = 8;
const HDLC_TYPE = 2, HDLC_SIZE = 4, HDLC_UNICAST = 0x0f;
const JUNIPER_FLAGS = 3, JUNIPER_NO_LINK_HEADER = 2;
export const PPP_ADDRESS_CONTROL = 0xff03, PPP_IPV4 = 0x21, PPP_IPV6 = 0x57;
const PPP_MPLS = 0x281;
const FAMILY_IPV4 = 2, FAMILIES_IPV6 = [10, 24, 28, 30];

function etherTypeOfVersion(firstByte: number): number {
  return firstByte >> 4 === 4 ? ETHER_IPV4 : firstByte >> 4 === 6 ? ETHER_IPV6 : 0;
}

function etherTypeOfPpp(protocol: number): number {
  return protocol === PPP_IPV4 ? ETHER_IPV4 : protocol === PPP_IPV6 ? ETHER_IPV6 : 0;
}

const KNOWN_LINKS = new Set([
  ...[link.LINK_ETHERNET, link.LINK_JUNIPER_ETHERNET, link.LINK_IEEE802_11, link.LINK_RADIOTAP],
  ...[link.LINK_RAW, link.LINK_IPV4, link.LINK_IPV6, link.LINK_NULL, link.LINK_LOOP],
  ...[link.LINK_LINUX_SLL, link.LINK_LINUX_SLL2],
  ...[link.LINK_PPP, link.LINK_PPP_SERIAL, link.LINK_CISCO_HDLC],
]);

/** Whether {@link Layout} can find the layers of packets of this link type. */
export function hasLayout(linkType: number): boolean {
  return KNOWN_LINKS.has(linkType);
}

/** Where the layers of one packet are, as positions in its buffer. Make one, and reuse it. */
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
   * @internal
   */
  locate(bytes: Uint8Array, at: number, end: number, wireEnd: number, linkType: number): this {
    this.ethernet =
      this.network =
      this.transport =
      this.pppoe =
        ABSENT;
    this.etherType = this.ipVersion = 0;
    if (linkType === LINK_ETHERNET) this.#ethernet(bytes, at, end);
    else this.#otherLink(bytes, at, end, linkType);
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
    if (this.network !== ABSENT) this.network += distance;
    if (this.transport !== ABSENT) this.transport += distance;
    if (this.ipVersion === 0) return;
    this.ipEnd += distance;
    this.ipPayload += distance;
  }

  #ethernet(bytes: Uint8Array, at: number, end: number): void {
    if (at + ETHERNET_SIZE > end) return;
    this.ethernet = at;
    const type = getU16(bytes, at + ETHERNET_TYPE);
    if (type !== ETHER_IPV4) return this.#shims(bytes, at + ETHERNET_SIZE, end, type);
    this.etherType = type;
    this.network = at + ETHERNET_SIZE;
  }

  #otherLink(bytes: Uint8Array, at: number, end: number, linkType: number): void {
    switch (linkType) {
      case link.LINK_RAW:
      case link.LINK_IPV4:
      case link.LINK_IPV6:
        return this.#shims(bytes, at, end, etherTypeOfVersion(bytes[at]));
      case link.LINK_LINUX_SLL:
        return this.#shims(bytes, at + SLL_SIZE, end, getU16(bytes, at + SLL_TYPE));
      case link.LINK_LINUX_SLL2:
        return this.#shims(bytes, at + SLL2_SIZE, end, getU16(bytes, at));
      case link.LINK_NULL:
      case link.LINK_LOOP: {
        const family = bytes[at] | bytes[at + 3]; // In either byte order.
        const type = family === FAMILY_IPV4
          ? ETHER_IPV4
          : FAMILIES_IPV6.includes(family)
          ? ETHER_IPV6
          : 0;
        return this.#shims(bytes, at + 4, end, type);
      }
      case link.LINK_CISCO_HDLC:
        return this.#shims(bytes, at + HDLC_SIZE, end, getU16(bytes, at + HDLC_TYPE));
      case link.LINK_PPP:
      case link.LINK_PPP_SERIAL:
        return this.#ppp(bytes, at, end);
      case link.LINK_JUNIPER_ETHERNET:
        return this.#juniper(bytes, at, end);
      case link.LINK_RADIOTAP:
        return this.#wifi(bytes, at + radiotapSize(bytes, at), end);
      case link.LINK_IEEE802_11:
        return this.#wifi(bytes, at, end);
    }
  }

  #ppp(bytes: Uint8Array, at: number, end: number): void {
    // A serial line may carry Cisco's framing instead (RFC 1547 §4.3.1).
    if ((bytes[at] & 0x7f) === HDLC_UNICAST) {
      return this.#otherLink(bytes, at, end, link.LINK_CISCO_HDLC);
    }
    if (getU16(bytes, at) === PPP_ADDRESS_CONTROL) at += 2;
    // An odd first byte is a protocol number without its leading zero (RFC 1661 §6.5).
    const short = (bytes[at] & 1) === 1, protocol = short ? bytes[at] : getU16(bytes, at);
    const type = protocol === PPP_MPLS ? numbers.ETHER_MPLS : etherTypeOfPpp(protocol);
    this.#shims(bytes, at + (short ? 1 : 2), end, type);
  }

  #juniper(bytes: Uint8Array, at: number, end: number): void {
    const size = juniperSize(bytes, at), frame = at + size;
    if (size === 0) return;
    if (!(bytes[at + JUNIPER_FLAGS] & JUNIPER_NO_LINK_HEADER)) this.#ethernet(bytes, frame, end);
    else this.#shims(bytes, frame + 4, end, etherTypeOfVersion(bytes[frame + 4]));
  }

  #wifi(bytes: Uint8Array, at: number, end: number): void {
    const payload = wifiPayload(bytes, at, end);
    if (payload > 0) this.#shims(bytes, payload, end, getU16(bytes, payload - 2));
  }

  /** Goes past VLAN tags, MPLS labels and PPPoE. `type` says what is at `at`. */
  #shims(bytes: Uint8Array, at: number, end: number, type: number): void {
    while (at <= end) {
      if (numbers.isVlanType(type)) {
        type = getU16(bytes, at + VLAN_TYPE);
        at += VLAN_SIZE;
      } else if (type === numbers.ETHER_MPLS || type === numbers.ETHER_MPLS_MULTICAST) {
        at += MPLS_SIZE;
        if ((bytes[at - 2] & 1) === 0) continue;
        if (at >= end) return;
        type = etherTypeOfVersion(bytes[at]);
        // A control word and an inner Ethernet header (RFC 4448).
        if (bytes[at] >> 4 === 0 && at + MPLS_SIZE + ETHERNET_SIZE <= end) {
          this.ethernet = at + MPLS_SIZE;
          type = getU16(bytes, this.ethernet + ETHERNET_TYPE);
          at = this.ethernet + ETHERNET_SIZE;
        }
      } else if (
        type === numbers.ETHER_PPPOE_SESSION && at + PPPOE_SIZE <= end &&
        etherTypeOfPpp(getU16(bytes, at + PPPOE_PROTOCOL)) !== 0
      ) {
        type = etherTypeOfPpp(getU16(bytes, at + PPPOE_PROTOCOL));
        this.pppoe = at;
        at += PPPOE_SIZE;
      } else {
        this.etherType = type > numbers.MAX_ETHER_LENGTH ? type : 0;
        this.network = at;
        return;
      }
    }
  }

  #ipv4(bytes: Uint8Array, at: number, end: number, wireEnd: number): void {
    const headerSize = (bytes[at] & 15) * 4;
    if (at + IPV4_SIZE > end || bytes[at] >> 4 !== 4 || headerSize < IPV4_SIZE) return;
    const length = getU16(bytes, at + IPV4_LENGTH),
      fragment = getU16(bytes, at + IPV4_FRAGMENT);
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
