// The handler that makes a loop's ports hosts. It answers ARP, neighbour discovery and ping.

import { getU16, viewOf } from "../../codecs/base/bytes.ts";
import { DeviceError, quote } from "../../codecs/base/errors.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { ETHERNET_SIZE, ETHERNET_TYPE } from "../../codecs/protocols/link/ethernet.ts";
import { isVlanType } from "../../codecs/protocols/numbers.ts";
import type { LoopPort } from "../core/ports/listener.ts";
import type { PortLoop } from "../core/ports/port_loop.ts";
import { answerEcho, destinationAt, ECHO_REQUEST, icmpTypeOf } from "./echo.ts";
import { Host, type Neighbour } from "./host.ts";
import {
  answer,
  type NeighbourMessage,
  question,
  readNeighbourMessage,
} from "./neighbour_messages.ts";
import { formatIp, holds, type Identity, versionOf } from "./options.ts";

/** In the `port` column, for a frame on a VLAN that no host is on. */
export const NO_HOST = 255;
const VLAN_ID = 0xfff;
const ASK_EVERY_MS = 250, ASKINGS = 12, MOST_UNANSWERED = 256;
/** What IPv6 nodes say to a link by themselves: MLD, and router solicitations and advertisements. */
const LINK_CHATTER = [130, 131, 132, 133, 134, 143];

/** Borrows an IP packet that has come to a host, and says whether it was the taker's own. */
export type Taker = (batch: Batch, i: number, packet: Draft, host: Host) => boolean;

export function vlanOf({ bytes, start, end }: Draft): number | undefined {
  const isTagged = start + ETHERNET_SIZE + 2 <= end &&
    isVlanType(getU16(bytes, start + ETHERNET_TYPE));
  return isTagged && getU16(bytes, start + ETHERNET_SIZE) & VLAN_ID || undefined;
}

/** A host without a VLAN also watches the tags that no other has. */
function hostFor(sharing: readonly Host[], vlan: number | undefined): Host | undefined {
  let untagged: Host | undefined;
  for (let n = 0; n < sharing.length; n++) {
    if (sharing[n].identity.vlan === vlan) return sharing[n];
    if (sharing[n].identity.vlan === undefined) untagged = sharing[n];
  }
  return untagged;
}

/**
 * Later handlers get what is not the hosts' own business, with a host's index in the `port` column.
 */
export class Hosts {
  readonly list: Host[] = [];
  taker: Taker | undefined;
  /** No port answers for one of these, whatever its traffic is aimed at. */
  #gateways = new Set<string>();
  #byPort = new Map<LoopPort, Host[]>();
  #packet = new Draft();

  constructor(readonly loop: PortLoop) {}

  /** The port must be open for sending and capturing. */
  add(name: string, port: LoopPort, identity: Identity): Host {
    if (port.capture!.link.type !== LINK_ETHERNET) {
      throw new DeviceError(`${quote(port.name)} is not an Ethernet port, and cannot be a host`);
    }
    const host = new Host(name, this.list.length, port, identity);
    this.list.push(host);
    for (const gateway of identity.gateways) {
      this.#gateways.add(formatIp(gateway));
      host.neighbour(gateway);
    }
    const sharing = this.#byPort.get(port) ?? [];
    if (sharing.length === 0) port.handlers.push((arrived) => this.#sift(arrived, sharing));
    sharing.push(host);
    this.#byPort.set(port, sharing);
    return host;
  }

  named(name: string): Host {
    return this.list.find((host) => host.name === name)!;
  }

  #sift(batch: Batch, sharing: readonly Host[]): void {
    const packet = this.#packet;
    packet.use(batch);
    let kept = 0;
    for (let i = 0; i < batch.count; i++) {
      packet.open(batch, i, LINK_ETHERNET);
      const vlan = vlanOf(packet), host = hostFor(sharing, vlan);
      batch.port[i] = host?.index ?? NO_HOST;
      if (host && packet.ipVersion !== 0 && this.taker?.(batch, i, packet, host)) continue;
      if (host && host.identity.vlan === vlan && this.#answer(host)) continue;
      batch.move(i, kept++);
    }
    batch.count = kept;
  }

  /** Whether that is all there is to the packet. A ping may also be one of a stream. */
  #answer(host: Host): boolean {
    const packet = this.#packet, { view, ipVersion } = packet;
    const message = readNeighbourMessage(packet);
    if (message) return this.#hear(message, host);
    const type = icmpTypeOf(packet);
    if (ipVersion === 6 && LINK_CHATTER.includes(type)) return true;
    if (type !== ECHO_REQUEST[ipVersion] || packet.fragment || packet.ipEnd > packet.end) {
      return false;
    }
    const at = destinationAt(packet);
    const isOurs = host.own.has(view, at, ipVersion) || host.used.has(view, at, ipVersion);
    if (isOurs) answerEcho(packet, host, this.loop.replies);
    return false;
  }

  #hear(message: NeighbourMessage, host: Host): boolean {
    const { address, mac, wanted } = message, sender = formatIp(address);
    const neighbour = host.neighbours.get(sender);
    if (neighbour) {
      neighbour.mac.set(mac);
      neighbour.isKnown = true;
    }
    if (!wanted) return neighbour !== undefined;
    const view = viewOf(wanted), ipVersion = versionOf(wanted), asked = formatIp(wanted);
    // The other two kinds of question claim an address.
    const isLookUp = asked !== sender && address.some(Boolean);
    const isUsed = isLookUp && host.used.has(view, 0, ipVersion) && !this.#gateways.has(asked);
    if (isUsed || host.own.has(view, 0, ipVersion)) {
      this.loop.replies.add(host.port.index, answer(host.identity, message, wanted));
      return true;
    }
    // A bridge floods our own questions to every port.
    if (this.list.some(({ identity }) => holds(mac, 0, identity.mac))) return true;
    // An IPv6 router may ask from its link-local address.
    const isAsker = (hop: Neighbour): boolean => hop.isKnown && holds(mac, 0, hop.mac);
    const hasRoom = host.unanswered.size < MOST_UNANSWERED;
    if (isLookUp && hasRoom && host.neighbours.values().some(isAsker)) host.unanswered.add(asked);
    return false;
  }

  /** What gateways have asked for in vain since this was last called, with the hosts' names. */
  takeUnanswered(): { address: string; port: string }[] {
    return this.list.flatMap(({ name: port, unanswered }) => {
      const found = Array.from(unanswered, (address) => ({ address, port }));
      unanswered.clear();
      return found;
    });
  }

  /** Sends one question for a neighbour's MAC. */
  ask({ host, address }: Neighbour): void {
    const own = host.addressesOf(versionOf(address));
    const src = own[0] ?? new Uint8Array(address.length);
    this.loop.replies.add(host.port.index, question(host.identity, src, address));
  }

  /** Asks for every neighbour that is not known yet, for three seconds. Gives those still unknown. */
  async resolve(signal?: AbortSignal): Promise<Neighbour[]> {
    const unknown = (): Neighbour[] =>
      this.list.flatMap(({ neighbours }) => [...neighbours.values()])
        .filter(({ isKnown }) => !isKnown);
    for (let askings = 0; askings < ASKINGS && !signal?.aborted; askings++) {
      const waiting = unknown(), until = performance.now() + ASK_EVERY_MS;
      if (waiting.length === 0) break;
      for (const neighbour of waiting) this.ask(neighbour);
      await this.loop.listen(() =>
        performance.now() < until && waiting.some(({ isKnown }) => !isKnown)
      );
    }
    return unknown();
  }
}

/** Why nothing can be sent through a neighbour, and the remedy. */
export function silenceOf({ host, address }: Neighbour): string {
  const isGateway = host.identity.gateways.includes(address);
  const protocol = address.length === 4 ? "ARP" : "neighbour discovery";
  const who = `${isGateway ? "the gateway " : ""}${formatIp(address)}`;
  const remedy = isGateway
    ? "check the device's address, the VLAN and the cable"
    : "check that the device passes it, or give the port a gateway";
  return `${who} does not answer ${protocol} on ${quote(host.name)}: ${remedy}`;
}
