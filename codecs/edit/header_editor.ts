// The edits that keep every length: fields, addresses, ports and sequence numbers.

import { sumBytes } from "../base/checksum.ts";
import * as layout from "../packets/layout.ts";
import * as arp from "../protocols/network/arp.ts";
import { ICMP_SIZE } from "../protocols/network/icmp_header.ts";
import * as ipv4 from "../protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_HOP_LIMIT, IPV6_SRC } from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import { DST_PORT, SRC_PORT } from "../protocols/transport/ports.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import { AddressMap, mapsBySide } from "./address_map.ts";
import * as sums from "./checksums.ts";
import { Draft } from "./draft.ts";
import type { HeaderPlan, Warn } from "./plan.ts";
import * as pseudo from "./pseudo_header.ts";
import { patchRareChecksum } from "./rare_checksums.ts";
import { mapSctpPorts } from "./sctp_checksum.ts";
import { SeededDraws } from "./seeded.ts";

// As constants of this module, V8 folds these into the code.
const { ABSENT } = layout;
const { IPV4_DST, IPV4_SIZE, IPV4_SRC, IPV4_TTL } = ipv4;
const { IP_ICMP, IP_ICMPV6, IP_SCTP, IP_TCP, IP_UDP } = numbers;
const { changeOf, patchIpv4Checksum, patchTransportChecksum, replace16, replace32 } = sums;

/** A bit for each type of message that quotes a packet (RFC 792, RFC 4443). */
const ICMP_ERRORS = 1 << 3 | 1 << 4 | 1 << 5 | 1 << 11 | 1 << 12, ICMPV6_ERRORS = 0b11110;
const TCP_SACK = 5;
const KEEP = -1;

export class HeaderEditor {
  /** Not 0 if the last packet got a new destination address. */
  destinationChange = 0;
  /** These three are by side, and empty when no address changes. */
  #sources: AddressMap[];
  #destinations: AddressMap[];
  #arpHosts: AddressMap[];
  #ttls: Uint8Array | undefined;
  #ports: Uint16Array | undefined;
  #setsFields: boolean;
  #tos: number;
  /** What stays of the first word of an IPv6 header, and what is put there. */
  #ipv6Kept = -1;
  #ipv6Set = 0;
  #sequenceShift = 0;
  #quote = new Draft();
  #warn: Warn;

  constructor(plan: HeaderPlan, warn: Warn) {
    this.#warn = warn;
    const { addresses, trafficClass, flowLabel, sequenceSeed } = plan;
    [this.#sources, this.#destinations] = mapsBySide(addresses);
    this.#arpHosts = addresses?.nat.map((pairs) => new AddressMap([pairs], addresses)) ?? [];
    this.#ttls = plan.ttls;
    this.#ports = plan.ports;
    this.#setsFields = (plan.ttls ?? plan.tos ?? trafficClass ?? flowLabel) !== undefined;
    this.#tos = plan.tos ?? KEEP;
    if (trafficClass !== undefined) this.#ipv6Kept &= ~(0xff << 20);
    if (flowLabel !== undefined) this.#ipv6Kept &= ~0xfffff;
    this.#ipv6Set = (trafficClass ?? 0) << 20 | (flowLabel ?? 0);
    if (sequenceSeed !== undefined) this.#sequenceShift = new SeededDraws(sequenceSeed).warmUp();
  }

  /** Edits a packet that has a whole fixed IP header. */
  editIp(draft: Draft): void {
    const { protocol } = draft;
    if (this.#setsFields) this.#setFields(draft);
    if (protocol === IP_ICMP || protocol === IP_ICMPV6) this.#editQuote(draft);
    this.#editFlow(draft);
  }

  #setFields(draft: Draft): void {
    const { bytes, view, network } = draft, ttls = this.#ttls;
    if (draft.ipVersion === 4) {
      let change = 0;
      if (this.#tos !== KEEP) change = replace16(view, network, bytes[network] << 8 | this.#tos);
      if (ttls !== undefined) {
        const at = network + IPV4_TTL;
        change += replace16(view, at, ttls[bytes[at]] << 8 | bytes[at + 1]);
      }
      patchIpv4Checksum(draft, change);
    } else {
      view.setInt32(network, view.getInt32(network) & this.#ipv6Kept | this.#ipv6Set);
      const at = network + IPV6_HOP_LIMIT;
      if (ttls !== undefined) bytes[at] = ttls[bytes[at]];
    }
  }

  /** Maps both protocol addresses of a request or a reply for IPv4. */
  editArp({ bytes, view, network, end, side }: Draft): void {
    const hardwareSize = bytes[network + arp.ARP_HARDWARE_SIZE];
    const sender = network + arp.ARP_ADDRESSES + hardwareSize, target = sender + 4 + hardwareSize;
    if (this.#arpHosts.length === 0 || !(sender + 4 <= end)) return;
    const operation = view.getUint16(network + arp.ARP_OPERATION);
    if (operation !== arp.ARP_REQUEST && operation !== arp.ARP_REPLY) return;
    if (view.getUint16(network + arp.ARP_PROTOCOL) !== numbers.ETHER_IPV4) return;
    if (bytes[network + arp.ARP_PROTOCOL_SIZE] !== 4) return;
    // As in tcprewrite, the sender of a request counts as the destination.
    const senderSide = operation === arp.ARP_REPLY ? side : side ^ 1;
    view.setInt32(sender, this.#arpHosts[senderSide].ipv4(view.getInt32(sender)));
    if (target + 4 > end) return;
    view.setInt32(target, this.#arpHosts[senderSide ^ 1].ipv4(view.getInt32(target)));
  }

  /** The edits that also apply to a quoted packet: those that say which flow it is of. */
  #editFlow(draft: Draft): void {
    const { protocol } = draft;
    let change = 0;
    if (this.#sources.length > 0) {
      change = draft.ipVersion === 4
        ? this.#mapIpv4Addresses(draft)
        : this.#mapIpv6Addresses(draft);
    }
    if (protocol === IP_ICMP) return; // It has no pseudo-header.
    if (draft.transport !== ABSENT && (protocol === IP_TCP || protocol === IP_UDP)) {
      if (this.#ports !== undefined) change += mapPorts(draft, this.#ports);
      if (this.#sequenceShift !== 0 && protocol === IP_TCP) {
        change += shiftSequence(draft, this.#sequenceShift);
      }
    } else if (protocol === IP_SCTP) this.#mapSctpPorts(draft);
    else if (change !== 0) patchRareChecksum(draft, change);
    patchTransportChecksum(draft, change);
  }

  #mapSctpPorts(draft: Draft): void {
    if (this.#ports === undefined || mapSctpPorts(draft, this.#ports)) return;
    this.#warn("SCTP in IP fragments keeps its ports, as its checksum could not follow");
  }

  // These two give the change to the pseudo-header.

  #mapIpv4Addresses(draft: Draft): number {
    const { view, side, network } = draft;
    const source = mapIpv4(view, network + IPV4_SRC, this.#sources[side]);
    const destination = mapIpv4(view, network + IPV4_DST, this.#destinations[side]);
    patchIpv4Checksum(draft, source + destination);
    this.destinationChange = destination;
    const plain = draft.ipPayload === network + IPV4_SIZE;
    return plain ? source + destination : pseudo.coveredChange(draft, source, destination);
  }

  #mapIpv6Addresses(draft: Draft): number {
    const { view, side, network } = draft;
    const source = mapIpv6(view, network + IPV6_SRC, this.#sources[side]);
    const destination = mapIpv6(view, network + IPV6_DST, this.#destinations[side]);
    this.destinationChange = destination;
    return pseudo.coveredChange(draft, source, destination);
  }

  /** Makes the packet in an ICMP error into what that packet itself becomes. */
  #editQuote(draft: Draft): void {
    const { bytes, transport, dataEnd: end } = draft, start = transport + ICMP_SIZE;
    if (transport === ABSENT || start >= end) return;
    const isIpv4 = draft.protocol === IP_ICMP, type = bytes[transport];
    if (type > 31 || ((isIpv4 ? ICMP_ERRORS : ICMPV6_ERRORS) >> type & 1) === 0) return;
    const quote = this.#quote, before = sumBytes(bytes, start, end);
    quote.use(draft);
    quote.etherType = isIpv4 ? numbers.ETHER_IPV4 : numbers.ETHER_IPV6;
    quote.side = draft.side ^ 1;
    quote.network = start;
    quote.end = end;
    quote.refresh();
    if (quote.ipVersion !== 0) this.#editFlow(quote);
    else if (this.#sources.length > 0) this.#mapLoneSource(quote);
    patchTransportChecksum(draft, changeOf(before, sumBytes(bytes, start, end)));
  }

  /** For a quote that ends inside its destination address. */
  #mapLoneSource(quote: Draft): void {
    const { view, network, end } = quote, version = quote.bytes[network] >> 4;
    const map = this.#sources[quote.side];
    if (version === 6 && network + IPV6_DST <= end) mapIpv6(view, network + IPV6_SRC, map);
    if (version === 4 && network + IPV4_DST <= end && end < network + IPV4_SIZE) {
      patchIpv4Checksum(quote, mapIpv4(view, network + IPV4_SRC, map));
    }
  }
}

// Each function below gives the change that it made.

function mapIpv4(view: DataView, at: number, map: AddressMap): number {
  return replace32(view, at, map.ipv4(view.getInt32(at)));
}

const scratchAddress = new DataView(new ArrayBuffer(16));

function mapIpv6(view: DataView, at: number, map: AddressMap): number {
  if (!map.mapsIpv6) return 0;
  let change = 0;
  for (let n = 0; n < 16; n += 4) scratchAddress.setInt32(n, view.getInt32(at + n));
  map.ipv6(scratchAddress, 0);
  for (let n = 0; n < 16; n += 4) change += replace32(view, at + n, scratchAddress.getInt32(n));
  return change;
}

function mapPorts({ view, transport, dataEnd }: Draft, ports: Uint16Array): number {
  let change = 0;
  for (let at = transport + SRC_PORT; at <= transport + DST_PORT && at + 2 <= dataEnd; at += 2) {
    change += replace16(view, at, ports[view.getUint16(at)]);
  }
  return change;
}

function shiftSequence({ bytes, view, transport, dataEnd }: Draft, shift: number): number {
  const sequence = transport + tcp.TCP_SEQUENCE, ack = transport + tcp.TCP_ACKNOWLEDGMENT;
  if (sequence + 4 > dataEnd) return 0;
  let change = replace32(view, sequence, view.getInt32(sequence) + shift | 0);
  if (ack + 4 > dataEnd) return change;
  // Where the flags were cut off, only a number other than 0 shows that ACK was set.
  const flags = transport + tcp.TCP_FLAGS;
  if (flags < dataEnd ? bytes[flags] & tcp.ACK : view.getInt32(ack)) {
    change += replace32(view, ack, view.getInt32(ack) + shift | 0);
  }
  const end = Math.min(dataEnd, transport + (bytes[transport + tcp.TCP_DATA_OFFSET] >> 4) * 4);
  for (let at = transport + tcp.TCP_SIZE; at + 1 < end && bytes[at] !== ipv4.OPTION_END;) {
    const next = at + (bytes[at] === ipv4.OPTION_NOP ? 1 : Math.max(2, bytes[at + 1]));
    if (bytes[at] === TCP_SACK) {
      const even = at - (at - transport & 1), stop = Math.min(next, end);
      const before = sumBytes(bytes, even, stop);
      for (let edge = at + 2; edge + 4 <= stop; edge += 4) {
        view.setInt32(edge, view.getInt32(edge) + shift);
      }
      change += changeOf(before, sumBytes(bytes, even, stop));
    }
    at = next;
  }
  return change;
}
