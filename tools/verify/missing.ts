// Reasons, other than the device's rules, why packets did not come out of it.

import { parseIp } from "../../codecs/base/addresses.ts";
import { getU16, getU32 } from "../../codecs/base/bytes.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Packet } from "../../codecs/packets/packet.ts";
import {
  ETHERNET_DST,
  ETHERNET_SIZE,
  ETHERNET_SRC,
  VLAN_SIZE,
} from "../../codecs/protocols/link/ethernet.ts";
import { deadEndOf, type Router } from "../lab/device.ts";
import type { NeighbourRequest } from "./strangers.ts";
import type { StreamEvidence } from "./trial.ts";

/** A request this soon after a stream's first packet is taken to be for its sake. */
const PROMPT_NANOS = 300e6;
/** The bytes that hosts of one link are taken to share: a /24, or a /64. */
const SUBNET_BYTES: Record<number, number> = { 4: 3, 16: 8 };
const MULTICAST = /^(22[4-9]\.|2[3-5]\d\.|ff[\da-f]{2}:)/;

/** How many lost packets pass `test`. Of many, only some are kept, and they stand for the rest. */
export function countLost(evidence: StreamEvidence, test: (packet: Packet) => boolean): number {
  const kept = [...evidence.tally.witness.missing()];
  const passing = kept.filter(({ packet }) => test(packet)).length;
  return passing && Math.ceil(evidence.measurement.lost * passing / kept.length);
}

/** Linux bridges drop these whatever their rules: a source that is zero or a group, pause and LACP. */
export function isNeverBridged({ bytes, linkType }: Packet): boolean {
  if (linkType !== LINK_ETHERNET) return false;
  const isGroup = (bytes[ETHERNET_SRC] & 1) === 1;
  const isZero = getU32(bytes, ETHERNET_SRC) + getU16(bytes, ETHERNET_SRC + 4) === 0;
  const isReserved = getU32(bytes, ETHERNET_DST) === 0x0180c200;
  return isGroup || isZero || (isReserved && [1, 2].includes(getU16(bytes, ETHERNET_DST + 4)));
}

/** Whether a port with this MTU has no room for a frame. It allows for one tag. */
export function isTooBig({ wireLength, linkType }: Packet, mtu: number): boolean {
  return wireLength > mtu + (linkType === LINK_ETHERNET ? ETHERNET_SIZE + VLAN_SIZE : 0);
}

function destinationOf(packet: Packet): string | undefined {
  return (packet.ipv4 ?? packet.ipv6)?.dst;
}

/** Where an IP packet for one host is going. */
function unicastDestinationOf(packet: Packet): string | undefined {
  const destination = destinationOf(packet);
  return destination && !MULTICAST.test(destination) ? destination : undefined;
}

/** Whether a router that has these MAC addresses would ignore an IP packet for one host. */
export function isForAnotherMac(packet: Packet, macs: readonly string[]): boolean {
  const mac = packet.ethernet?.dst;
  return mac !== undefined && unicastDestinationOf(packet) !== undefined && !macs.includes(mac);
}

/** Why the lab's router would not have passed the lost packets, whatever its rules. */
export function deadEndOfLost(
  { tally }: StreamEvidence,
  router: Router,
  isActive: boolean,
): string | undefined {
  for (const { packet } of tally.witness.missing()) {
    const destination = unicastDestinationOf(packet);
    const deadEnd = destination && deadEndOf(router, destination, isActive);
    if (deadEnd) return deadEnd;
  }
}

/** The kernel answers for the addresses of this host. */
function ownAddresses(): string[] {
  const { state } = Deno.permissions.querySync({ name: "sys", kind: "networkInterfaces" });
  return state === "granted" ? Deno.networkInterfaces().map(({ address }) => address) : [];
}

function subnetOf(address: string): string {
  const bytes = parseIp(address)!;
  return bytes.subarray(0, SUBNET_BYTES[bytes.length]).toHex();
}

/** A request that nobody answered, and how many lost packets may have waited for such a one. */
export function unanswered(evidence: StreamEvidence): [NeighbourRequest, number] | undefined {
  const { receiver: { strangers }, tally, measurement: { received, lost } } = evidence;
  if (strangers.requests.size === 0) return undefined;
  const requests = new Map(strangers.requests);
  for (const address of ownAddresses()) requests.delete(address);
  const destinations = new Set(tally.witness.missing().map(({ packet }) => destinationOf(packet)));
  const direct = requests.values().find(({ target }) => destinations.has(target));
  if (direct && received > 0) {
    return [direct, countLost(evidence, (packet) => requests.has(destinationOf(packet) ?? ""))];
  }
  if (received > 0) return undefined;
  // The device may also ask for its next hop, or for the address to which it has translated.
  const subnets = [...new Set([...destinations].flatMap((to) => to ? [subnetOf(to)] : []))];
  const indirect = requests.values().find(({ asker, time }) => {
    const sinceFirst = time - tally.firstSent;
    if (sinceFirst >= 0 && sinceFirst < PROMPT_NANOS) return subnets.length > 0;
    const local = subnetOf(asker);
    return subnets.some((subnet) => subnet.length === local.length && subnet !== local);
  });
  const request = direct ?? indirect;
  return request && [request, lost];
}
