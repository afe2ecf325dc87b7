// Stages that make a stream's packets those of one host to another.

import { formatMac } from "../../codecs/base/addresses.ts";
import { viewOf } from "../../codecs/base/bytes.ts";
import {
  patchIpv4Checksum,
  patchTransportChecksum,
  replace32,
} from "../../codecs/edit/checksums.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Stage } from "../../codecs/packets/batch.ts";
import { ETHERNET_DST, ETHERNET_SRC } from "../../codecs/protocols/link/ethernet.ts";
import { IP_ICMP } from "../../codecs/protocols/numbers.ts";
import type { Defaults } from "../../generators/stream/stack.ts";
import { addressSize, destinationAt, sourceAt } from "./echo.ts";
import type { Host, Neighbour } from "./host.ts";
import { groupMacOf } from "./neighbour_messages.ts";
import { formatIp, IP_VERSIONS } from "./options.ts";

const FIRST_GROUP_BYTE: Record<number, number> = { 4: 224, 6: 255 };

export interface HostPair {
  from: Host;
  to: Host;
}

function forEachFrame(change: (packet: Draft) => void): Stage {
  const packet = new Draft();
  return (batch) => {
    packet.use(batch);
    for (let i = 0; i < batch.count; i++) {
      if (batch.linkType(i) !== LINK_ETHERNET) continue;
      packet.open(batch, i, LINK_ETHERNET);
      if (packet.ethernet >= 0) change(packet);
    }
    return batch;
  };
}

function isForGroup(packet: Draft): boolean {
  return packet.bytes[destinationAt(packet)] >= FIRST_GROUP_BYTE[packet.ipVersion];
}

/** The next hop for each version of IP that the two hosts have, which `from` is then to resolve. */
function hopsBetween({ from, to }: HostPair): Record<number, Neighbour | undefined> {
  return Object.fromEntries(IP_VERSIONS.map((ipVersion) => {
    const [destination] = to.addressesOf(ipVersion), gateway = from.gatewayOf(ipVersion);
    const isReachable = destination && from !== to && from.addressesOf(ipVersion).length > 0;
    const hop = isReachable ? from.nextHop(destination) : gateway && from.neighbour(gateway);
    return [ipVersion, hop];
  }));
}

/** The addresses that a template between the two hosts has, unless it says otherwise. */
export function defaultsBetween({ from, to }: HostPair): Defaults {
  const [ipv4, ipv6] = IP_VERSIONS.map((ipVersion) => {
    const [src] = from.addressesOf(ipVersion), [dst] = to.addressesOf(ipVersion);
    return (src ?? dst) && { ...src && { src: formatIp(src) }, ...dst && { dst: formatIp(dst) } };
  });
  const ends = ipv4?.src && ipv4.dst ? { senderIp: ipv4.src, targetIp: ipv4.dst } : {};
  return { ipv4, ipv6, arp: { ...ends, senderMac: formatMac(from.identity.mac) } };
}

/** Gives frames the sender's MAC and the next hop's. `keeps` names those that stay as they are. */
export function macStage(pair: HostPair, keeps: { src?: unknown; dst?: unknown } = {}): Stage {
  const hops = hopsBetween(pair);
  const otherwise = (hops[4] ?? hops[6])?.mac ?? pair.to.identity.mac;
  const macFor = (packet: Draft): Uint8Array | undefined => {
    const { bytes, start, ipVersion } = packet;
    if (ipVersion === 0) return bytes[start + ETHERNET_DST] & 1 ? undefined : otherwise;
    if (!isForGroup(packet)) return hops[ipVersion]?.mac ?? otherwise;
    const at = destinationAt(packet);
    return groupMacOf(bytes.subarray(at, at + addressSize(ipVersion))) ?? otherwise;
  };
  return forEachFrame((packet) => {
    const { bytes, start } = packet;
    if (keeps.src === undefined) bytes.set(pair.from.identity.mac, start + ETHERNET_SRC);
    const mac = keeps.dst === undefined && macFor(packet);
    if (mac) bytes.set(mac, start + ETHERNET_DST);
  });
}

/** Writes the source or destination at `at`, and keeps the checksums right. */
export function replaceAddress(packet: Draft, at: number, address: DataView): void {
  let change = 0;
  for (let n = 0; n < address.byteLength; n += 4) {
    change += replace32(packet.view, at + n, address.getInt32(n));
  }
  if (packet.ipVersion === 4) patchIpv4Checksum(packet, change);
  if (packet.protocol !== IP_ICMP) patchTransportChecksum(packet, change);
}

function mover(host: Host): (packet: Draft, at: number) => void {
  const firsts = new Map<number, DataView | undefined>(IP_VERSIONS.map((ipVersion) => {
    const [first] = host.addressesOf(ipVersion);
    return [ipVersion, first && viewOf(first)];
  }));
  return (packet, at) => {
    const { view, ipVersion } = packet, own = firsts.get(ipVersion);
    if (!own || host.isOnLink(view, at, ipVersion)) return;
    replaceAddress(packet, at, own);
  };
}

/** Replaces each address that is outside its port's networks with that port's first. */
export function moveStage({ from, to }: HostPair): Stage {
  const moveSource = mover(from), moveDestination = mover(to);
  return forEachFrame((packet) => {
    if (packet.ipVersion === 0) return;
    moveSource(packet, sourceAt(packet));
    if (!isForGroup(packet)) moveDestination(packet, destinationAt(packet));
  });
}

/** Has the hosts answer for the addresses in the packets. */
export function claimStage({ from, to }: HostPair): Stage {
  return forEachFrame((packet) => {
    const { view, ipVersion } = packet;
    if (ipVersion === 0) return;
    from.used.add(view, sourceAt(packet), ipVersion);
    to.used.add(view, destinationAt(packet), ipVersion);
  });
}
