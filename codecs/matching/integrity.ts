// Tells damage from the changes that forwarding makes. Addresses, ports, TTL, DSCP, tags and
// options may change; the payload may not, and a checksum that was right must stay right.

import type { Batch } from "../packets/batch.ts";
import { foldSum, sumBytes } from "../base/checksum.ts";
import { Draft } from "../edit/draft.ts";
import { pseudoAddressSum } from "../edit/pseudo_header.ts";
import { ABSENT } from "../packets/layout.ts";
import { ICMP_CHECKSUM, ICMP_SIZE } from "../protocols/network/icmp_header.ts";
import { IPV4_SIZE } from "../protocols/network/ipv4.ts";
import {
  ETHER_IPV4,
  ETHER_IPV6,
  IP_ICMP,
  IP_ICMPV6,
  IP_TCP,
  IP_UDP,
} from "../protocols/numbers.ts";
import { TCP_CHECKSUM, TCP_DATA_OFFSET, TCP_SIZE } from "../protocols/transport/tcp.ts";
import { UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } from "../protocols/transport/udp.ts";
import { Hash } from "./hash.ts";

/** For each IP protocol, where its header has its checksum. */
export const CHECKSUM_AT = new Int8Array(256).fill(ABSENT);
CHECKSUM_AT[IP_TCP] = TCP_CHECKSUM;
CHECKSUM_AT[IP_UDP] = UDP_CHECKSUM;
CHECKSUM_AT[IP_ICMP] = ICMP_CHECKSUM;
CHECKSUM_AT[IP_ICMPV6] = ICMP_CHECKSUM;

/** The flags of a seal, below its payload's size. */
const IP_RIGHT = 1, TRANSPORT_RIGHT = 2, HAS_PAYLOAD = 4, FLAG_BITS = 3;
/** A checksum is unknown in a fragment, in a cut packet, and where there is none yet. */
const RIGHT = 0, WRONG = 1, UNKNOWN = 2;
const ALL_ONES = 0xffff;

/** What is kept of a sent packet, in two words, to judge its arrival. Make one, and reuse it. */
export class Integrity {
  /** The size of the payload, and which checksums were right. */
  seal = 0;
  payloadHash = 0;
  #packet = new Draft();
  #hash = new Hash();

  /** Sets the two words for a packet that is being sent. */
  of(batch: Batch, i: number): this {
    const packet = this.#open(batch, i);
    this.seal = 0;
    this.payloadHash = 0;
    if (packet.ipVersion === 0) return this;
    if (this.#ipChecksum() === RIGHT) this.seal |= IP_RIGHT;
    if (this.#transportChecksum() === RIGHT) this.seal |= TRANSPORT_RIGHT;
    if (packet.ipEnd > packet.end) return this;
    const size = this.#payloadSize();
    this.seal |= size << FLAG_BITS | HAS_PAYLOAD;
    this.payloadHash = this.#hashOfLast(size);
    return this;
  }

  /** Whether packet `i` is a damaged copy of the one that had these two words. */
  isDamaged(batch: Batch, i: number, seal: number, payloadHash: number): boolean {
    const packet = this.#open(batch, i);
    const claimsIp = packet.etherType === ETHER_IPV4 || packet.etherType === ETHER_IPV6;
    if (packet.ipVersion === 0) return claimsIp && (seal & IP_RIGHT) !== 0;
    if (seal & IP_RIGHT && this.#ipChecksum() === WRONG) return true;
    if (seal & TRANSPORT_RIGHT && this.#transportChecksum() === WRONG) return true;
    if ((seal & HAS_PAYLOAD) === 0) return false;
    if (packet.ipEnd > packet.end) return true;
    const sentSize = seal >>> FLAG_BITS;
    const growth = this.#payloadSize() - sentSize;
    // A fragment holds part of the payload, and so does a packet that was taken out of a tunnel.
    if (growth < 0) return !packet.fragment && growth > -IPV4_SIZE;
    // A tunnel puts at least an IP header before it.
    if (growth > 0 && growth < IPV4_SIZE && !packet.fragment) return true;
    return this.#hashOfLast(sentSize) !== payloadHash;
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

  #ipChecksum(): number {
    const { bytes, ipVersion, network, ipPayload, end } = this.#packet;
    if (ipVersion === 6) return RIGHT;
    if (ipPayload > end) return UNKNOWN;
    return sumBytes(bytes, network, ipPayload) === ALL_ONES ? RIGHT : WRONG;
  }

  #transportChecksum(): number {
    const packet = this.#packet;
    const { bytes, view, protocol, transport, ipEnd } = packet;
    if (packet.fragment || CHECKSUM_AT[protocol] === ABSENT || ipEnd > packet.end) return UNKNOWN;
    const field = transport + CHECKSUM_AT[protocol];
    if (field + 2 > ipEnd) return WRONG;
    const checksum = view.getUint16(field);
    let size = ipEnd - transport;
    if (protocol === IP_UDP) {
      if (checksum === 0) return packet.ipVersion === 4 ? UNKNOWN : WRONG;
      const stated = view.getUint16(transport + UDP_LENGTH);
      if (stated >= UDP_SIZE && stated < size) size = stated;
    }
    const pseudo = protocol === IP_ICMP ? 0 : foldSum(pseudoAddressSum(packet) + protocol + size);
    if (sumBytes(bytes, transport, transport + size, pseudo) === ALL_ONES) return RIGHT;
    // With checksum offload, the field holds the pseudo-header's sum until a card sends it.
    const mayBeOffloaded = protocol === IP_TCP || protocol === IP_UDP;
    return mayBeOffloaded && checksum === pseudo ? UNKNOWN : WRONG;
  }
}
