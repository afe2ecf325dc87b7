// Names what IPv4 or IPv6 carries, and hands it to its printer.

import { lazy, TABLES } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IP_NO_NEXT, IP_TCP, IP_UDP } from "../numbers.ts";

const IP_SUN_ND = 77;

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
