// The answer to a ping.

import { copyBytes } from "../../codecs/base/bytes.ts";
import { computeChecksums } from "../../codecs/edit/checksums.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { ETHERNET_DST, ETHERNET_SRC } from "../../codecs/protocols/link/ethernet.ts";
import { ICMP_SIZE } from "../../codecs/protocols/network/icmp_header.ts";
import { IPV4_SRC, IPV4_TTL } from "../../codecs/protocols/network/ipv4.ts";
import { IPV6_HOP_LIMIT, IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { IP_ICMP, IP_ICMPV6 } from "../../codecs/protocols/numbers.ts";
import type { ReplyQueue } from "../core/ports/replies.ts";
import type { Host } from "./host.ts";

/** ICMP's types, by the version of IP. */
export const ECHO_REQUEST: Readonly<Record<number, number>> = { 4: 8, 6: 128 };
export const ECHO_REPLY: Readonly<Record<number, number>> = { 4: 0, 6: 129 };
export const HOP_LIMIT = 64;

export const icmpProtocol = (ipVersion: number): number => ipVersion === 4 ? IP_ICMP : IP_ICMPV6;
export const addressSize = (ipVersion: number): number => ipVersion === 4 ? 4 : 16;

/** Where a packet's source address is. Its destination follows. */
export function sourceAt({ ipVersion, network }: Draft): number {
  return network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC);
}

export function destinationAt(packet: Draft): number {
  return sourceAt(packet) + addressSize(packet.ipVersion);
}

/** The type of a packet's ICMP or ICMPv6 header, or -1. */
export function icmpTypeOf(packet: Draft): number {
  const { ipVersion, protocol, transport } = packet;
  const isIcmp = ipVersion !== 0 && protocol === icmpProtocol(ipVersion) && transport !== ABSENT;
  return isIcmp && transport + ICMP_SIZE <= packet.dataEnd ? packet.bytes[transport] : ABSENT;
}

const reply = new Draft();

export function answerEcho(request: Draft, host: Host, replies: ReplyQueue): void {
  const { view, start, ipEnd, ipVersion } = request, size = addressSize(ipVersion);
  const batch = replies.reserve(host.port.index, ipEnd - start), i = batch.count - 1;
  const copy = (from: number, count: number, to: number): void =>
    copyBytes(view, from, count, batch.view, batch.bytes, to);
  copy(start, ipEnd - start, batch.offset[i]);
  reply.use(batch);
  reply.open(batch, i, LINK_ETHERNET);
  copy(start + ETHERNET_SRC, host.identity.mac.length, reply.start + ETHERNET_DST);
  batch.bytes.set(host.identity.mac, reply.start + ETHERNET_SRC);
  copy(sourceAt(request), size, destinationAt(reply));
  copy(destinationAt(request), size, sourceAt(reply));
  batch.bytes[reply.network + (ipVersion === 4 ? IPV4_TTL : IPV6_HOP_LIMIT)] = HOP_LIMIT;
  batch.bytes[reply.transport] = ECHO_REPLY[ipVersion];
  computeChecksums(reply);
}
