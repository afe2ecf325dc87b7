// Questions for a neighbour's MAC and their answers, in ARP (RFC 826) and IPv6 (RFC 4861) alike.

import { formatMac, parseIp, parseMac } from "../../codecs/base/addresses.ts";
import { concatBytes } from "../../codecs/base/bytes.ts";
import type { Draft } from "../../codecs/edit/draft.ts";
import { build } from "../../codecs/packets/packet.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { ArpView } from "../../codecs/packets/views.ts";
import { ethernet, ETHERNET_SRC, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { arp, ARP_REPLY, ARP_REQUEST } from "../../codecs/protocols/network/arp.ts";
import { ICMP_SIZE } from "../../codecs/protocols/network/icmp_header.ts";
import { icmpv6 } from "../../codecs/protocols/network/icmpv6/icmpv6_codec.ts";
import { ipv6, IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { ETHER_ARP, IP_ICMPV6 } from "../../codecs/protocols/numbers.ts";
import { formatIp, type Identity } from "./options.ts";

const SOLICITATION = 135, ADVERTISEMENT = 136;
const SOURCE_MAC_OPTION = 1, TARGET_MAC_OPTION = 2, OPTION_UNIT = 8;
const SOLICITED = 0x4000, OVERRIDE = 0x2000;
/** Proves that no router has forwarded the message. */
const LINK_HOP_LIMIT = 255;
const MAC_SIZE = 6, IPV6_ADDRESS_SIZE = 16;
const ALL_NODES = parseIp("ff02::1")!, SOLICITED_NODES = parseIp("ff02::1:ff00:0")!;

export interface NeighbourMessage {
  /** The sender's address; in an IPv6 answer, the address that it answers for. */
  address: Uint8Array;
  mac: Uint8Array;
  /** In a question, the address asked for. */
  wanted?: Uint8Array;
}

const arpView = new ArpView();

function readArp({ bytes, network, end }: Draft): NeighbourMessage | undefined {
  if (!arpView.moveTo(bytes, network, end)) return undefined;
  const { operation, senderIp, senderMac, targetIp } = arpView.value();
  const wanted = operation === ARP_REQUEST ? parseIp(targetIp) : undefined;
  return { address: parseIp(senderIp)!, mac: parseMac(senderMac)!, wanted };
}

/** Where the MAC of the first option of this type is, or else the frame's source. */
function macAt({ bytes, start, dataEnd }: Draft, options: number, type: number): number {
  for (let at = options; at + OPTION_UNIT <= dataEnd && bytes[at + 1] > 0;) {
    if (bytes[at] === type) return at + 2;
    at += bytes[at + 1] * OPTION_UNIT;
  }
  return start + ETHERNET_SRC;
}

function readDiscovery(packet: Draft): NeighbourMessage | undefined {
  const { bytes, network, transport } = packet, type = bytes[transport];
  const options = transport + ICMP_SIZE + IPV6_ADDRESS_SIZE;
  if ((type !== SOLICITATION && type !== ADVERTISEMENT) || options > packet.dataEnd) return;
  const copy = (at: number, size: number): Uint8Array => bytes.slice(at, at + size);
  const target = copy(transport + ICMP_SIZE, IPV6_ADDRESS_SIZE);
  const macOption = type === SOLICITATION ? SOURCE_MAC_OPTION : TARGET_MAC_OPTION;
  const mac = copy(macAt(packet, options, macOption), MAC_SIZE);
  if (type === ADVERTISEMENT) return { address: target, mac };
  return { address: copy(network + IPV6_SRC, IPV6_ADDRESS_SIZE), mac, wanted: target };
}

export function readNeighbourMessage(packet: Draft): NeighbourMessage | undefined {
  if (packet.etherType === ETHER_ARP) return readArp(packet);
  const isIcmpv6 = packet.ipVersion === 6 && packet.protocol === IP_ICMPV6;
  return isIcmpv6 && packet.transport !== ABSENT ? readDiscovery(packet) : undefined;
}

/** The MAC for a multicast or broadcast address (RFC 1112 §6.4, RFC 2464 §7). */
export function groupMacOf(address: Uint8Array): Uint8Array | undefined {
  if (address.length === IPV6_ADDRESS_SIZE) {
    return address[0] === 0xff ? Uint8Array.of(0x33, 0x33, ...address.subarray(-4)) : undefined;
  }
  if (address.every((byte) => byte === 0xff)) return new Uint8Array(MAC_SIZE).fill(0xff);
  if (address[0] >> 4 !== 0xe) return undefined;
  return Uint8Array.of(0x01, 0x00, 0x5e, address[1] & 0x7f, address[2], address[3]);
}

/** The layers before IP in a host's frames. */
export function linkLayers(own: Identity, toMac: Uint8Array): Parameters<typeof build> {
  const header = ethernet({ src: formatMac(own.mac), dst: formatMac(toMac) });
  return own.vlan === undefined ? [header] : [header, vlan({ id: own.vlan })];
}

function discovery(
  own: Identity,
  ends: { src: Uint8Array; dst: Uint8Array; toMac?: Uint8Array },
  type: number,
  flags: number,
  target: Uint8Array,
): Uint8Array {
  const macOption = type === SOLICITATION ? SOURCE_MAC_OPTION : TARGET_MAC_OPTION;
  return build(
    ...linkLayers(own, groupMacOf(ends.dst) ?? ends.toMac!),
    ipv6({ src: formatIp(ends.src), dst: formatIp(ends.dst), hopLimit: LINK_HOP_LIMIT }),
    icmpv6({ type, id: flags, sequence: 0 }),
    concatBytes([target, Uint8Array.of(macOption, 1), own.mac]),
  ).bytes;
}

export function question(own: Identity, src: Uint8Array, wanted: Uint8Array): Uint8Array {
  if (wanted.length === IPV6_ADDRESS_SIZE) {
    const dst = SOLICITED_NODES.slice();
    dst.set(wanted.subarray(-3), IPV6_ADDRESS_SIZE - 3);
    return discovery(own, { src, dst }, SOLICITATION, 0, wanted);
  }
  const ends = { senderIp: formatIp(src), targetIp: formatIp(wanted) };
  const link = linkLayers(own, new Uint8Array(MAC_SIZE).fill(0xff));
  return build(...link, arp({ ...ends, senderMac: formatMac(own.mac) })).bytes;
}

export function answer(own: Identity, asker: NeighbourMessage, wanted: Uint8Array): Uint8Array {
  const { address, mac } = asker;
  if (wanted.length === IPV6_ADDRESS_SIZE) {
    const isProbe = !address.some(Boolean);
    const ends = { src: wanted, dst: isProbe ? ALL_NODES : address, toMac: mac };
    return discovery(own, ends, ADVERTISEMENT, isProbe ? OVERRIDE : SOLICITED | OVERRIDE, wanted);
  }
  const reply = arp({
    operation: ARP_REPLY,
    senderMac: formatMac(own.mac),
    senderIp: formatIp(wanted),
    targetMac: formatMac(mac),
    targetIp: formatIp(address),
  });
  return build(...linkLayers(own, mac), reply).bytes;
}
