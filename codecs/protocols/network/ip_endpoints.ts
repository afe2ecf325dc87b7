// The nearest IP header, as the protocols that it carries read and print it.

import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IP_DCCP, IP_SCTP, IP_TCP, IP_UDP } from "../numbers.ts";
import { IPV4_DST, IPV4_PROTOCOL, IPV4_SRC, IPV4_TTL } from "./ipv4.ts";
import { IPV6_DST, IPV6_HOP_LIMIT, IPV6_NEXT_HEADER, IPV6_SRC } from "./ipv6.ts";

const DOT = phrase("."), ARROW = phrase(" > "), COLON = phrase(": ");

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
