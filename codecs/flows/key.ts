// What tells one flow from another.

import { viewOf } from "../base/bytes.ts";
import type * as layouts from "../packets/layout.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";

// As constants of this module, V8 folds these into the code.
const { IPV4_SRC } = v4, { IPV6_SRC } = v6;
const { IP_DCCP, IP_ICMP, IP_ICMPV6, IP_SCTP, IP_TCP, IP_UDP, IP_UDP_LITE } = numbers;

/** Its type keeps it the walker's value. An import would make `dump` load the walker at start-up. */
const ABSENT: typeof layouts.ABSENT = -1;

/** The words of a key. An IPv4 address uses the first of its four, and the rest are 0. */
export const KIND = 0, VLANS = 1, ID = 2, PORTS = 3, SOURCE = 4, DESTINATION = 8, KEY_WORDS = 12;

type Pairs = readonly (readonly [request: number, reply: number])[];

function bothWays(pairs: Pairs): Map<number, number> {
  return new Map(pairs.flatMap(([request, reply]) => [[request, reply], [reply, request]]));
}

/** The ICMP types that answer each other, as Community ID lists them. */
const ICMP_PAIRS: Pairs = [[8, 0], [13, 14], [15, 16], [10, 9], [17, 18]];
const ICMPV6_PAIRS: Pairs = [[128, 129], [130, 131], [133, 134], [135, 136], [139, 140], [
  144,
  145,
]];
const ICMP_PARTNERS = bothWays(ICMP_PAIRS), ICMPV6_PARTNERS = bothWays(ICMPV6_PAIRS);
const FIRST_USER_PORT = 1024;
const ICMP_ECHO = 8, ICMPV6_ECHO = 128, ICMP_IDENTIFIER = 4, ICMP_SIZE = 8;

/** In `ID`, beside an ICMP type that nothing answers, or for a packet whose ports are not there. */
const ONE_WAY = 1 << 16, NO_PORTS = 1 << 17;

export function hasPorts(protocol: number): boolean {
  return protocol === IP_TCP || protocol === IP_UDP || protocol === IP_SCTP ||
    protocol === IP_DCCP || protocol === IP_UDP_LITE;
}

export function isIcmp(protocol: number): boolean {
  return protocol === IP_ICMP || protocol === IP_ICMPV6;
}

/** Addresses, protocol and ports, as a packet in one direction has them. Make one, and reuse it. */
export class FlowKey {
  readonly words: Int32Array = new Int32Array(KEY_WORDS);

  /** From addresses of 4 or 16 bytes. It makes objects, so a packet's key comes from `of`. */
  set(protocol: number, src: Uint8Array, srcPort: number, dst: Uint8Array, dstPort: number): this {
    const both = new Uint8Array(src.length + dst.length);
    both.set(src);
    both.set(dst, src.length);
    this.setAddresses(viewOf(both), 0, src.length === 4 ? 4 : 6, protocol);
    return this.setPorts(srcPort, dstPort);
  }

  /** From a source address at `at` and the destination after it. All else becomes 0. */
  setAddresses(view: DataView, at: number, ipVersion: number, protocol: number): this {
    const { words } = this;
    if (ipVersion === 6) {
      for (let n = 0; n < 8; n++) words[SOURCE + n] = view.getInt32(at + 4 * n);
    } else {
      if (words[KIND] >> 8 === 6) words.fill(0);
      words[SOURCE] = view.getInt32(at);
      words[DESTINATION] = view.getInt32(at + 4);
    }
    words[KIND] = ipVersion << 8 | protocol;
    words[VLANS] = words[ID] = words[PORTS] = 0;
    return this;
  }

  setPorts(srcPort: number, dstPort: number): this {
    this.words[PORTS] = srcPort << 16 | dstPort;
    return this;
  }

  /**
   * From the IP packet that `layout` has found, captured up to `end`, with no VLAN. ICMP has its type
   * and the type that answers it for ports, or else its type and code; an echo also has its identifier.
   */
  of(layout: layouts.Layout, view: DataView, end: number): this {
    const { ipVersion, network, protocol, transport } = layout, { words } = this;
    this.setAddresses(view, network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC), ipVersion, protocol);
    const room = transport === ABSENT ? 0 : Math.min(end, layout.ipEnd) - transport;
    if (hasPorts(protocol)) {
      if (room >= 4) words[PORTS] = view.getInt32(transport);
      else words[ID] = NO_PORTS;
    } else if (isIcmp(protocol)) {
      if (room >= 2) this.#setIcmp(view, transport, room, protocol === IP_ICMP);
      else words[ID] = NO_PORTS;
    }
    return this;
  }

  #setIcmp(view: DataView, at: number, room: number, isV4: boolean): void {
    const type = view.getUint8(at), partner = (isV4 ? ICMP_PARTNERS : ICMPV6_PARTNERS).get(type);
    const echo = isV4 ? ICMP_ECHO : ICMPV6_ECHO;
    this.setPorts(type, partner ?? view.getUint8(at + 1));
    if (partner === undefined) this.words[ID] = ONE_WAY | type;
    else if ((type === echo || partner === echo) && room >= ICMP_SIZE) {
      this.words[ID] = view.getUint16(at + ICMP_IDENTIFIER);
    }
  }

  /** Becomes the key of the other direction. */
  reverse(): this {
    const { words } = this;
    for (let n = 0; n < 4; n++) {
      const source = words[SOURCE + n];
      words[SOURCE + n] = words[DESTINATION + n];
      words[DESTINATION + n] = source;
    }
    return this.setPorts(this.dstPort, this.srcPort);
  }

  /** Whether it is an ICMP reply, or goes from a well-known port to one that is not. */
  get looksLikeReply(): boolean {
    const { protocol, srcPort, dstPort } = this;
    if (!isIcmp(protocol)) return srcPort < FIRST_USER_PORT && dstPort >= FIRST_USER_PORT;
    const pairs = protocol === IP_ICMP ? ICMP_PAIRS : ICMPV6_PAIRS;
    return !this.isOneWay && this.hasPorts && pairs.some(([, reply]) => reply === srcPort);
  }

  /** Whether it has ports, or ICMP's type in their place. */
  get hasPorts(): boolean {
    return (hasPorts(this.protocol) || isIcmp(this.protocol)) && this.words[ID] !== NO_PORTS;
  }

  /** Whether it is of an ICMP type that nothing answers. */
  get isOneWay(): boolean {
    return (this.words[ID] & ONE_WAY) !== 0;
  }

  get ipVersion(): number {
    return this.words[KIND] >> 8;
  }

  get protocol(): number {
    return this.words[KIND] & 0xff;
  }

  get srcPort(): number {
    return this.words[PORTS] >>> 16;
  }

  get dstPort(): number {
    return this.words[PORTS] & 0xffff;
  }

  /** Writes the source address (side 0) or the other to `bytes` at `at`. Gives its size. */
  copyAddress(side: number, bytes: Uint8Array, at = 0): number {
    const size = this.ipVersion === 4 ? 4 : 16, first = side === 0 ? SOURCE : DESTINATION;
    for (let n = 0; n < size; n++) bytes[at + n] = this.words[first + (n >> 2)] >> 24 - 8 * (n & 3);
    return size;
  }
}
