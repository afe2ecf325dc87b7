// Which fields differ between a packet as it was sent and as it arrived.

import type { Packet } from "../packets/packet.ts";

const LAYERS = ["ethernet", "arp", "ipv4", "ipv6", "tcp", "udp", "icmp", "icmpv6"] as const;

/** The layer's own name, if only one packet has it. */
function inLayer(name: string, before: object | undefined, after: object | undefined): string[] {
  if (!before || !after) return before === after ? [] : [name];
  const others = new Map(Object.entries(after));
  return Object.entries(before)
    .filter(([field, value]) => String(value) !== String(others.get(field)))
    .map(([field]) => `${name}.${field}`);
}

function inTags(before: Packet["vlans"], after: Packet["vlans"]): string[] {
  if (before.length !== after.length) return ["vlan"];
  return before.flatMap((tag, n) => inLayer("vlan", tag, after[n]));
}

/** Either packet may be cut short, so only the bytes that both hold are compared. */
function payloadDiffers({ payload: before }: Packet, { payload: after }: Packet): boolean {
  if (!before || !after) return false;
  return before.some((byte, at) => at < after.length && byte !== after[at]);
}

/** Names such as `ipv4.ttl`, `vlan` and `payload`. */
export function changedFields(before: Packet, after: Packet): string[] {
  const [link, ...upper] = LAYERS.map((name) => inLayer(name, before[name], after[name]));
  const payload = payloadDiffers(before, after) ? ["payload"] : [];
  return [...link, ...inTags(before.vlans, after.vlans), ...upper.flat(), ...payload];
}
