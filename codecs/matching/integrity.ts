// Tells damage to a signed packet from the changes that forwarding makes. Addresses, ports, TTL, DSCP,
// tags and options may change; the payload may not, and a checksum that was right must stay right.

import type { Batch } from "../packets/batch.ts";
import { Draft } from "../edit/draft.ts";
import { ABSENT } from "../packets/layout.ts";
import { ICMP_SIZE } from "../protocols/network/icmp_header.ts";
import { IPV4_SIZE } from "../protocols/network/ipv4.ts";
import { ETHER_IPV4, ETHER_IPV6, IP_TCP, IP_UDP } from "../protocols/numbers.ts";
import { TCP_DATA_OFFSET, TCP_SIZE } from "../protocols/transport/tcp.ts";
import { UDP_SIZE } from "../protocols/transport/udp.ts";
import * as checksums from "./checksums.ts";
import { Hash } from "./hash.ts";
import { Innermost } from "./innermost.ts";

// As constants of this module, V8 folds these into the code.
const { CHECKSUM_AT, ipChecksum, RIGHT, transportChecksum, WRONG } = checksums;

/** The state in which a packet arrives. A damaged one is changed too. A part has not arrived yet. */
export const INTACT = 0, ALTERED = 1, DAMAGED = 2, PART = 3;

/** The flags of a seal, below its payload's size. */
const IP_RIGHT = 1, TRANSPORT_RIGHT = 2, HAS_PAYLOAD = 4, IS_FRAGMENT = 8, FLAG_BITS = 4;

/** What is kept of a sent packet, in two words, to judge its arrival. Make one, and reuse it. */
export class Integrity {
  /** The size of the payload, and which checksums were right. */
  seal = 0;
  payloadHash = 0;
  #packet = new Draft();
  #hash = new Hash();
  #innermost = new Innermost();

  /** Sets the two words for a packet that is being sent. */
  of(batch: Batch, i: number): this {
    const packet = this.#open(batch, i);
    this.seal = 0;
    this.payloadHash = 0;
    if (packet.ipVersion === 0) return this;
    if (ipChecksum(packet) === RIGHT) this.seal |= IP_RIGHT;
    if (transportChecksum(packet) === RIGHT) this.seal |= TRANSPORT_RIGHT;
    if (packet.fragment) this.seal |= IS_FRAGMENT;
    if (packet.ipEnd > packet.end) return this;
    const size = this.#payloadSize();
    this.seal |= size << FLAG_BITS | HAS_PAYLOAD;
    this.payloadHash = this.#hashOfLast(size);
    return this;
  }

  /** The state of packet `i`, which is a changed copy of the one that had these two words. */
  stateOf(batch: Batch, i: number, seal: number, payloadHash: number): number {
    const packet = this.#open(batch, i);
    const claimsIp = packet.etherType === ETHER_IPV4 || packet.etherType === ETHER_IPV6;
    if (packet.ipVersion === 0) return claimsIp && seal & IP_RIGHT ? DAMAGED : ALTERED;
    if (packet.fragment && (seal & IS_FRAGMENT) === 0) return PART;
    if (seal & IP_RIGHT && ipChecksum(packet) === WRONG) return DAMAGED;
    if (seal & TRANSPORT_RIGHT && transportChecksum(packet) === WRONG) return DAMAGED;
    if ((seal & HAS_PAYLOAD) === 0) return ALTERED;
    if (packet.ipEnd > packet.end) return DAMAGED;
    const sentSize = seal >>> FLAG_BITS;
    const growth = this.#payloadSize() - sentSize;
    // A tunnel puts at least an IP header before the payload.
    const holdsPayload = growth === 0 || growth >= IPV4_SIZE;
    if (holdsPayload && this.#hashOfLast(sentSize) === payloadHash) return ALTERED;
    if (!packet.fragment && this.#innermost.of(batch, i).isFragment) return PART;
    // Part of the payload is all that is left of a packet that was taken out of a tunnel.
    return growth <= -IPV4_SIZE || (growth < 0 && packet.fragment) ? ALTERED : DAMAGED;
  }

  #open(batch: Batch, i: number): Draft {
    this.#packet.use(batch);
    this.#packet.open(batch, i, batch.linkType(i));
    return this.#packet;
  }

  #hashOfLast(size: number): number {
    const { view, ipEnd } = this.#packet;
    return this.#hash.reset().bytes(view, ipEnd - size, ipEnd).low;
  }

  #payloadSize(): number {
    const { ipEnd, ipPayload } = this.#packet;
    return Math.max(0, ipEnd - ipPayload - this.#transportSize());
  }

  #transportSize(): number {
    const { bytes, protocol, transport } = this.#packet;
    if (transport === ABSENT) return 0;
    if (protocol === IP_UDP) return UDP_SIZE;
    if (protocol !== IP_TCP) return CHECKSUM_AT[protocol] === ABSENT ? 0 : ICMP_SIZE;
    return Math.max(TCP_SIZE, (bytes[transport + TCP_DATA_OFFSET] >> 4) * 4);
  }
}
