// What IPv4 and IPv6 share with the protocols that they carry.

import { getU16 } from "../../bytes.ts";
import { checksumOf, foldSum, sumBytes } from "../../checksum.ts";
import { lazy, TABLES } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IP_DCCP, IP_NO_NEXT, IP_SCTP, IP_TCP, IP_UDP } from "../numbers.ts";
import { IPV4_DST, IPV4_PROTOCOL, IPV4_SRC, IPV4_TTL } from "./ipv4.ts";
import { IPV6_DST, IPV6_HOP_LIMIT, IPV6_NEXT_HEADER, IPV6_SRC } from "./ipv6.ts";

const IP_SUN_ND = 77;

const DOT = phrase("."), ARROW = phrase(" > "), COLON = phrase(": ");

const keywords = lazy(() => import("./ip_keywords.ts"));

const IP_PROTOCOL_NAMES = names({
  0: "Options",
  1: "ICMP",
  2: "IGMP",
  4: "IPIP",
  6: "TCP",
  8: "EGP",
  9: "IGRP",
  17: "UDP",
  33: "DCCP",
  41: "IPv6",
  43: "Routing",
  44: "Fragment",
  46: "RSVP",
  47: "GRE",
  50: "ESP",
  51: "AH",
  55: "Mobile IP",
  58: "ICMPv6",
  62: "Mobile IP (old)",
  88: "EIGRP",
  89: "OSPF",
  103: "PIM",
  108: "Compressed IP",
  112: "VRRP",
  113: "PGM",
  132: "SCTP",
  135: "Mobility",
  143: "Ethernet",
}, "unknown");

const TCP = phrase("TCP (6)"), UDP = phrase("UDP (17)");

/** Prints `TCP (6)`. */
export function printIpProtocolName(protocol: number, out: Sink): Sink {
  if (protocol === IP_TCP || protocol === IP_UDP) return out.put(protocol === IP_TCP ? TCP : UDP);
  return out.named(IP_PROTOCOL_NAMES, protocol);
}

/** Whether a protocol prints the IP addresses itself, with its ports. */
export function printsOwnAddresses(protocol: number): boolean {
  return protocol === IP_TCP || protocol === IP_UDP || protocol === IP_SCTP || protocol === IP_DCCP;
}

/** The size of the nearest IP header's addresses. */
export function ipAddressSize({ context }: Reader): number {
  return context.ipVersion === 4 ? 4 : 16;
}

/** Where in the buffer that header has its source address. The destination follows. */
export function ipSourceAt({ context }: Reader): number {
  return context.ipAt + (context.ipVersion === 4 ? IPV4_SRC : IPV6_SRC);
}

/** The time to live or hop limit of that header. */
export function ipHopLimit({ bytes, context }: Reader): number {
  return bytes[context.ipAt + (context.ipVersion === 4 ? IPV4_TTL : IPV6_HOP_LIMIT)];
}

/** Prints the source address of the nearest IP header. */
export function printIpSource(packet: Reader, out: Sink): Sink {
  const { bytes, context: { ipAt, ipVersion } } = packet;
  return ipVersion === 4 ? out.ipv4At(bytes, ipAt + IPV4_SRC) : out.ipv6At(bytes, ipAt + IPV6_SRC);
}

/** Prints the destination address of the nearest IP header. */
export function printIpDestination(packet: Reader, out: Sink): Sink {
  const { bytes, context: { ipAt, ipVersion } } = packet;
  return ipVersion === 4 ? out.ipv4At(bytes, ipAt + IPV4_DST) : out.ipv6At(bytes, ipAt + IPV6_DST);
}

/** Prints `a > b` for the nearest IP header. */
export function printIpAddresses(packet: Reader, out: Sink): Sink {
  printIpSource(packet, out).put(ARROW);
  return printIpDestination(packet, out);
}

/** Whether `protocol` comes straight after the nearest IP header, with no extension between. */
export function followsIpHeader(packet: Reader, protocol: number): boolean {
  const { ipAt, ipVersion } = packet.context;
  return packet.bytes[ipAt + (ipVersion === 4 ? IPV4_PROTOCOL : IPV6_NEXT_HEADER)] === protocol;
}

/**
 * Prints `a.p > b.q: ` with the context's ports. After an extension header, which has printed the
 * addresses, it prints `p > q: `.
 */
export function printEndpoints(packet: Reader, out: Sink, protocol: number): void {
  const { srcPort, dstPort } = packet.context, service = protocol === IP_TCP ? "tcp" : "udp";
  const withAddresses = followsIpHeader(packet, protocol);
  if (withAddresses) printIpSource(packet, out).put(DOT);
  out.port(srcPort, service).put(ARROW);
  if (withAddresses) printIpDestination(packet, out).put(DOT);
  out.port(dstPort, service).put(COLON);
}

/**
 * Sums `covered` captured bytes with the pseudo-header for a payload of `length` bytes. The result
 * is 0 when the checksum among them is right.
 */
export function pseudoHeaderChecksum(
  packet: Reader,
  protocol: number,
  length: number,
  covered: number = length,
): number {
  const { bytes, at, context: { finalDstAt } } = packet;
  const srcAt = ipSourceAt(packet), size = ipAddressSize(packet);
  let sum = protocol + length;
  for (let i = 0; i < size; i += 2) sum += getU16(bytes, srcAt + i) + getU16(bytes, finalDstAt + i);
  return sumBytes(bytes, at, at + covered, sum) ^ 0xffff;
}

/** Sums `size` captured bytes with no pseudo-header. It is 0 when their checksum is right. */
export function plainChecksum(packet: Reader, offset: number, size: number): number {
  const at = packet.at + offset;
  return checksumOf(sumBytes(packet.bytes, at, at + size));
}

/** The right checksum, from the stored one and a result of the two functions above. */
export function expectedChecksum(stored: number, result: number): number {
  return foldSum(stored + result);
}

/** Prints `[bad udp cksum 0x1234 -> 0x5678!] `, for a `result` that is not 0. */
export function printBadChecksum(out: Sink, name: string, stored: number, result: number): void {
  out.text("[bad ").text(name).text(" cksum 0x").hex(stored, 4).text(" -> 0x");
  out.hex(expectedChecksum(stored, result), 4).text("!] ");
}

/** Prints ` ip-proto-253`, or without `-n` the protocol's name. */
export function printIpProtocol(protocol: number, out: Sink): Sink {
  const name = out.resolver && keywords().ipProtocolKeyword(protocol);
  return name === undefined ? out.text(" ip-proto-").dec(protocol) : out.text(" ").text(name);
}

/** Prints what an IP header or an extension header carries. */
export function printIpPayload(protocol: number, packet: Reader, out: Sink): void {
  if (TABLES.ipProtocol.print(protocol, packet, out)) return;
  if (protocol === IP_NO_NEXT) out.text("no next header");
  else if (protocol === IP_SUN_ND) out.text(" nd ").dec(packet.wireLength);
  else printIpProtocol(protocol, out).text(" ").dec(packet.wireLength);
}

/** Ends a packet whose capture stops inside a header's options. */
export function cutInsideHeader(packet: Reader, out: Sink, headerSize: number): never {
  out.text(" [remaining caplen(").dec(packet.captured).text(") < header length(");
  out.dec(headerSize).text(")]");
  packet.truncated();
}
