// A port as an IP host: its addresses, and its neighbours' MACs.

import { viewOf } from "../../codecs/base/bytes.ts";
import { contains } from "../../codecs/edit/networks.ts";
import type { LoopPort } from "../core/ports/listener.ts";
import { AddressSet } from "./address_set.ts";
import { formatIp, holds, type Identity, MAX_ADDRESSES, versionOf } from "./options.ts";

/** How many of the addresses that its traffic has used a port still answers for. */
const MAX_USED_ADDRESSES = 1 << 18;

/** A next hop. Its `mac` is filled in when it answers, and follows later announcements. */
export interface Neighbour {
  readonly host: Host;
  readonly address: Uint8Array;
  readonly mac: Uint8Array;
  isKnown: boolean;
}

export class Host {
  /** By their addresses as text. */
  readonly neighbours = new Map<string, Neighbour>();
  /** The addresses that its traffic uses. */
  readonly used = new AddressSet(MAX_USED_ADDRESSES);
  readonly own = new AddressSet(MAX_ADDRESSES);
  /** What its gateway has asked for in vain. */
  readonly unanswered = new Set<string>();

  /** Of its link. */
  mtu: number;

  constructor(
    readonly name: string,
    /** Its place among the hosts. Several may share a port, on different VLANs. */
    readonly index: number,
    readonly port: LoopPort,
    readonly identity: Identity,
  ) {
    this.mtu = port.capture?.mtu ?? Infinity;
    for (const address of identity.addresses) this.own.add(viewOf(address), 0, versionOf(address));
  }

  /** Whether the Ethernet frame at `at` is for its MAC or for a group. A real host ignores any other. */
  takesFrame(bytes: Uint8Array, at: number): boolean {
    return (bytes[at] & 1) === 1 || holds(bytes, at, this.identity.mac);
  }

  addressesOf(ipVersion: number): Uint8Array[] {
    return this.identity.addresses.filter((address) => versionOf(address) === ipVersion);
  }

  gatewayOf(ipVersion: number): Uint8Array | undefined {
    return this.identity.gateways.find((address) => versionOf(address) === ipVersion);
  }

  isOnLink(view: DataView, at: number, ipVersion: number): boolean {
    const { networks } = this.identity, words = ipVersion === 4 ? 1 : 4;
    for (let n = 0; n < networks.length; n++) {
      if (networks[n].mask.length === words && contains(networks[n], view, at)) return true;
    }
    return false;
  }

  /** The gateway, if a packet for this address goes through one. */
  gatewayTo(destination: Uint8Array): Uint8Array | undefined {
    const ipVersion = versionOf(destination);
    if (this.isOnLink(viewOf(destination), 0, ipVersion)) return undefined;
    return this.gatewayOf(ipVersion);
  }

  nextHop(destination: Uint8Array): Neighbour {
    return this.neighbour(this.gatewayTo(destination) ?? destination);
  }

  neighbour(address: Uint8Array): Neighbour {
    const text = formatIp(address);
    const known = this.neighbours.get(text);
    if (known) return known;
    const neighbour = { host: this, address, mac: new Uint8Array(6), isKnown: false };
    this.neighbours.set(text, neighbour);
    return neighbour;
  }
}
