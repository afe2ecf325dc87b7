// What becomes of one IP address.

import { contains, isIpv4Network } from "./networks.ts";
import type { AddressPlan, NetworkPair } from "./plan.ts";
import { mix, SeededDraws } from "./seeded.ts";

const IPV6_MULTICAST = 0xff, NOT_MULTICAST = 0xaa;
/** The words of a flattened IPv4 pair. */
const FROM = 0, FROM_MASK = 1, TO = 2, TO_MASK = 3, PAIR_SIZE = 4;

export const isIpv4Multicast = (address: number): boolean => address >>> 28 === 0xe;
export const isIpv6Multicast = (firstByte: number): boolean => firstByte === IPV6_MULTICAST;

function swapBytes(word: number): number {
  return word << 24 | (word & 0xff00) << 8 | word >> 8 & 0xff00 | word >>> 24;
}

/** Maps an address by one or two lists of pairs in turn, and then scrambles it by the seed. */
export class AddressMap {
  #firstIpv4: Int32Array;
  #secondIpv4: Int32Array;
  /** Whether one IPv4 pair, or none, is all there is. Its words then stand apart, for speed. */
  #isSimple: boolean;
  #from = 0;
  #fromMask = 0;
  #to = 0;
  #kept = -1;
  #ipv6Lists: NetworkPair[][];
  #seeded: boolean;
  #key: number;
  #skipBroadcast: boolean;
  /** Whether any IPv6 address can change. */
  readonly mapsIpv6: boolean;

  constructor(lists: readonly (readonly NetworkPair[])[], { seed, skipBroadcast }: AddressPlan) {
    const ofVersion = (ipv4: boolean): NetworkPair[][] =>
      lists.map((pairs) => pairs.filter(({ from }) => isIpv4Network(from) === ipv4))
        .filter((pairs) => pairs.length > 0);
    const [first, second] = ofVersion(true).map((pairs) =>
      Int32Array.from(
        pairs.flatMap(({ from, to }) => [from.address[0], from.mask[0], to.address[0], to.mask[0]]),
      )
    );
    this.#firstIpv4 = first ?? new Int32Array(0);
    this.#secondIpv4 = second ?? new Int32Array(0);
    this.#isSimple = this.#firstIpv4.length <= PAIR_SIZE && !second && seed === undefined &&
      !skipBroadcast;
    if (first) {
      [this.#from, this.#fromMask, this.#to] = [first[FROM], first[FROM_MASK], first[TO]];
      this.#kept = ~first[TO_MASK];
    }
    this.#ipv6Lists = ofVersion(false);
    const draws = new SeededDraws(seed ?? 0);
    draws.warmUp();
    this.#key = swapBytes(draws.state);
    this.#seeded = seed !== undefined;
    this.#skipBroadcast = skipBroadcast;
    this.mapsIpv6 = this.#seeded || this.#ipv6Lists.length > 0;
  }

  /** Takes and gives the address as a signed big-endian integer. */
  ipv4(address: number): number {
    if (this.#isSimple !== true) return this.#allSteps(address);
    return choose(address & this.#fromMask ^ this.#from, this.#to | address & this.#kept, address);
  }

  #allSteps(address: number): number {
    if (!this.#sparesIpv4(address)) address = moveIpv4(this.#firstIpv4, address);
    if (!this.#sparesIpv4(address)) address = moveIpv4(this.#secondIpv4, address);
    if (!this.#seeded || this.#sparesIpv4(address)) return address;
    return swapBytes(mix(swapBytes(address), this.#key));
  }

  /** Rewrites the address at `at`. */
  ipv6(view: DataView, at: number): void {
    const lists = this.#ipv6Lists;
    for (let n = 0; n < lists.length && !this.#sparesIpv6(view, at); n++) {
      moveIpv6(lists[n], view, at);
    }
    if (!this.#seeded || this.#sparesIpv6(view, at)) return;
    const wasMulticast = isIpv6Multicast(view.getUint8(at));
    for (let word = at; word < at + 16; word += 4) {
      view.setInt32(word, mix(view.getInt32(word, true), this.#key), true);
    }
    if (wasMulticast) view.setUint8(at, IPV6_MULTICAST);
    else if (isIpv6Multicast(view.getUint8(at))) view.setUint8(at, NOT_MULTICAST);
  }

  #sparesIpv4(address: number): boolean {
    return this.#skipBroadcast && (isIpv4Multicast(address) || address === -1);
  }

  #sparesIpv6(view: DataView, at: number): boolean {
    return this.#skipBroadcast && isIpv6Multicast(view.getUint8(at));
  }
}

/** The maps of sources and of destinations, each by side. They are empty if no address changes. */
export function mapsBySide(plan?: AddressPlan): [AddressMap[], AddressMap[]] {
  if (!plan) return [[], []];
  return [
    plan.nat.map((pairs) => new AddressMap([plan.sourceMap, pairs], plan)),
    plan.nat.toReversed().map((pairs) => new AddressMap([plan.destinationMap, pairs], plan)),
  ];
}

/** Takes no branch on `difference`, which no processor can guess. */
function choose(difference: number, ifZero: number, otherwise: number): number {
  return ifZero ^ (ifZero ^ otherwise) & (difference | 0 - difference) >> 31;
}

/** The first pair that fits wins. */
function moveIpv4(pairs: Int32Array, address: number): number {
  let moved = address;
  for (let at = pairs.length - PAIR_SIZE; at >= 0; at -= PAIR_SIZE) {
    const difference = address & pairs[at + FROM_MASK] ^ pairs[at + FROM];
    moved = choose(difference, pairs[at + TO] | address & ~pairs[at + TO_MASK], moved);
  }
  return moved;
}

function moveIpv6(pairs: NetworkPair[], view: DataView, at: number): void {
  for (let n = 0; n < pairs.length; n++) {
    if (!contains(pairs[n].from, view, at)) continue;
    const { address, mask } = pairs[n].to;
    for (let word = 0; word < 4; word++, at += 4) {
      view.setInt32(at, address[word] | view.getInt32(at) & ~mask[word]);
    }
    return;
  }
}
