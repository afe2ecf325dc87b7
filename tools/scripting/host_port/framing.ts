// Makes a script's packet a frame of one host, by filling in what still has the builder's default.

import { parseIp, parseMac } from "../../../codecs/base/addresses.ts";
import { concatBytes, getU16, setU16, viewOf } from "../../../codecs/base/bytes.ts";
import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { Draft } from "../../../codecs/edit/draft.ts";
import { contains, isIpv4Network } from "../../../codecs/edit/networks.ts";
import { LINK_ETHERNET } from "../../../codecs/links/link_types.ts";
import { build, type Packet } from "../../../codecs/packets/packet.ts";
import * as link from "../../../codecs/protocols/link/ethernet.ts";
import { arp, ARP_REQUEST, isPlainArp } from "../../../codecs/protocols/network/arp.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../../codecs/protocols/network/ipv6.ts";
import { ETHER_ARP, ETHER_VLAN, isVlanType } from "../../../codecs/protocols/numbers.ts";
import { replaceAddress } from "../../hosts/addressing.ts";
import { addressSize, destinationAt, sourceAt } from "../../hosts/echo.ts";
import type { Host } from "../../hosts/host.ts";
import { groupMacOf, question, readNeighbourMessage } from "../../hosts/neighbour_messages.ts";
import { holds, versionOf } from "../../hosts/options.ts";

const { ETHERNET_DST, ETHERNET_SIZE, ETHERNET_SRC, ETHERNET_TYPE, VLAN_SIZE } = link;

const PLAIN_FRAME = build(link.ethernet(), arp()), PLAIN_ARP = build(arp()).bytes;
const DEFAULT_SRC_MAC = parseMac(PLAIN_FRAME.ethernet!.src)!;
const DEFAULT_DST_MAC = parseMac(PLAIN_FRAME.ethernet!.dst)!;
const DEFAULT_SRC: Record<number, Uint8Array> = {
  4: parseIp(build(ipv4()).ipv4!.src)!,
  6: parseIp(build(ipv6()).ipv6!.src)!,
};
const DEFAULT_DST_V6 = parseIp(build(ipv6()).ipv6!.dst)!;
const BROADCAST = parseMac("ff:ff:ff:ff:ff:ff")!;
/** Networks with fewer addresses have no broadcast address (RFC 3021). */
const SMALLEST_HOST_MASK = 3;

export interface Outgoing {
  frame: Uint8Array;
  /** The neighbour whose MAC the frame still lacks. */
  hop?: Uint8Array;
  /** It goes to a broadcast or multicast address, so any host may answer. */
  isForGroup?: boolean;
}

/** Moves a draft to a frame that fills its buffer. */
export function openFrame(draft: Draft, bytes: Uint8Array, linkType = LINK_ETHERNET): Draft {
  draft.use({ bytes, view: viewOf(bytes) });
  draft.start = 0;
  draft.end = bytes.length;
  return draft.locate(bytes, 0, bytes.length, bytes.length, linkType);
}

function behindEthernet(type: number, payload: Uint8Array): Uint8Array {
  const frame = concatBytes([PLAIN_FRAME.bytes.subarray(0, ETHERNET_SIZE), payload]);
  setU16(frame, ETHERNET_TYPE, type);
  return frame;
}

const isLinkLocal = (address: Uint8Array): boolean =>
  versionOf(address) === 6 && getU16(address, 0) >> 6 === 0xfe80 >> 6;

export class Framer {
  #draft = new Draft();
  /** The host's first address in each of its networks. */
  #firsts: Uint8Array[];

  constructor(readonly host: Host) {
    const { addresses, networks } = host.identity;
    this.#firsts = networks.map((network) =>
      addresses.find((own) =>
        own.length === 4 * network.mask.length && contains(network, viewOf(own), 0)
      )!
    );
  }

  /** Copies the packet. */
  frame(packet: Packet): Outgoing {
    const frame = this.#tagged(this.#onEthernet(packet)), draft = openFrame(this.#draft, frame);
    const size = frame.length - Math.max(draft.network, ETHERNET_SIZE), { mtu, name } = this.host;
    if (size > mtu) {
      throw new OptionError("packet", `has ${size} bytes, and the MTU of ${quote(name)} is ${mtu}`);
    }
    if (holds(frame, ETHERNET_SRC, DEFAULT_SRC_MAC)) {
      frame.set(this.host.identity.mac, ETHERNET_SRC);
    }
    if (draft.ipVersion !== 0) return this.#ip(draft);
    const isArp = draft.etherType === ETHER_ARP && draft.network + arp.size <= frame.length;
    if (isArp && isPlainArp(frame, draft.network)) this.#arp(draft);
    return { frame };
  }

  #onEthernet({ bytes, linkType }: Packet): Uint8Array {
    // ARP has no link type of its own, so the builder calls a bare message Ethernet.
    const isBareArp = bytes.length === arp.size &&
      holds(bytes, 0, PLAIN_ARP.subarray(0, arp.offsets.operation));
    if (isBareArp) return behindEthernet(ETHER_ARP, bytes);
    if (linkType === LINK_ETHERNET && bytes.length >= ETHERNET_SIZE) return new Uint8Array(bytes);
    const { ipVersion, etherType, network } = openFrame(this.#draft, bytes, linkType);
    if (ipVersion !== 0) return behindEthernet(etherType, bytes.subarray(network));
    throw new OptionError("packet", "must start with an Ethernet, IP or ARP header");
  }

  #tagged(frame: Uint8Array): Uint8Array {
    const { vlan } = this.host.identity;
    if (vlan === undefined || isVlanType(getU16(frame, ETHERNET_TYPE))) return frame;
    const tag = new Uint8Array(VLAN_SIZE);
    setU16(tag, 0, ETHER_VLAN);
    setU16(tag, 2, vlan);
    return concatBytes([frame.subarray(0, ETHERNET_TYPE), tag, frame.subarray(ETHERNET_TYPE)]);
  }

  #arp({ bytes, network }: Draft): void {
    const field = (name: keyof typeof arp.offsets, size: number): Uint8Array =>
      bytes.subarray(network + arp.offsets[name], network + arp.offsets[name] + size);
    const senderMac = field("senderMac", BROADCAST.length), senderIp = field("senderIp", 4);
    if (holds(senderMac, 0, DEFAULT_SRC_MAC)) senderMac.set(this.host.identity.mac);
    senderIp.set(this.#sourceFor(senderIp, field("targetIp", 4)));
    if (!holds(bytes, ETHERNET_DST, DEFAULT_DST_MAC)) return;
    const targetMac = field("targetMac", BROADCAST.length);
    const isForAll = getU16(field("operation", 2), 0) === ARP_REQUEST || !targetMac.some(Boolean);
    bytes.set(isForAll ? BROADCAST : targetMac, ETHERNET_DST);
  }

  #ip(draft: Draft): Outgoing {
    const { bytes: frame, ipVersion } = draft, { host } = this;
    const addressAt = (at: number): Uint8Array => frame.slice(at, at + addressSize(ipVersion));
    const destination = addressAt(destinationAt(draft)), given = addressAt(sourceAt(draft));
    const wanted = readNeighbourMessage(draft)?.wanted;
    if (wanted && holds(destination, 0, DEFAULT_DST_V6)) {
      return { frame: question(host.identity, this.#sourceFor(given, wanted), wanted) };
    }
    const source = this.#sourceFor(given, destination);
    if (source !== given) replaceAddress(draft, sourceAt(draft), viewOf(source));
    else if (source.some(Boolean)) host.used.add(draft.view, sourceAt(draft), ipVersion);
    const groupMac = this.#isBroadcast(destination) ? BROADCAST : groupMacOf(destination);
    const outgoing = { frame, isForGroup: groupMac !== undefined };
    if (!holds(frame, ETHERNET_DST, DEFAULT_DST_MAC)) return outgoing;
    if (groupMac) {
      frame.set(groupMac, ETHERNET_DST);
      return outgoing;
    }
    const gateway = isLinkLocal(destination) ? undefined : host.gatewayTo(destination);
    return { frame, hop: gateway ?? destination };
  }

  /** A port without any address leaves the default as it is. */
  #sourceFor(given: Uint8Array, destination: Uint8Array): Uint8Array {
    const { host } = this, ipVersion = versionOf(given), { networks } = host.identity;
    const isDefault = holds(given, 0, DEFAULT_SRC[ipVersion]);
    if (!isDefault || networks.length === 0 || host.own.has(viewOf(given), 0, ipVersion)) {
      return given;
    }
    const isOfVersion = (own: Uint8Array): boolean => own.length === given.length;
    const hop = viewOf(host.gatewayTo(destination) ?? destination);
    const source =
      this.#firsts.find((own, n) => isOfVersion(own) && contains(networks[n], hop, 0)) ??
        this.#firsts.find(isOfVersion);
    if (source) return source;
    const reason = `is IPv${ipVersion}, and ${quote(host.name)} was given no such address`;
    throw new OptionError("packet", reason);
  }

  #isBroadcast(address: Uint8Array): boolean {
    if (versionOf(address) !== 4) return false;
    const word = viewOf(address).getInt32(0);
    return this.host.identity.networks.some((network) => {
      const hostBits = ~network.mask[0];
      return isIpv4Network(network) && hostBits >>> 0 >= SMALLEST_HOST_MASK &&
        word === (network.address[0] | hostBits);
    });
  }
}
