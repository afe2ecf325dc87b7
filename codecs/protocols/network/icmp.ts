// ICMP (RFC 792) and router discovery (RFC 1256).

import { lazy, protocolNamed } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { IP_TCP, IP_UDP } from "../numbers.ts";
import { DST_PORT } from "../transport/ports.ts";
import {
  ICMP_CHECKSUM,
  ICMP_CODE,
  ICMP_ID,
  ICMP_SEQUENCE,
  ICMP_SIZE,
  ICMP_TYPE,
} from "./icmp_header.ts";
import { expectedChecksum, plainChecksum } from "./ip_checksums.ts";
import { IPV4_DST, IPV4_LENGTH, IPV4_PROTOCOL } from "./ipv4.ts";

const ECHO_REPLY = 0, UNREACHABLE = 3, SOURCE_QUENCH = 4, REDIRECT = 5, ECHO = 8;
const ROUTER_ADVERTISEMENT = 9, TIME_EXCEEDED = 11, PARAMETER_PROBLEM = 12;
const TIMESTAMP = 13, TIMESTAMP_REPLY = 14, MASK_REPLY = 18;
const NO_PROTOCOL = 2, NO_PORT = 3, NEEDS_FRAGMENTS = 4;
const POINTER = 4, GATEWAY = 4, NEXT_HOP_MTU = 6, BODY = ICMP_SIZE;
const QUOTED_DST = BODY + IPV4_DST, QUOTED_PROTOCOL = BODY + IPV4_PROTOCOL;
const ROUTER_COUNT = 4, ROUTER_WORDS = 5, ROUTER_LIFETIME = 6, ROUTER_SIZE = 8;
/** Extensions follow a quote of 128 bytes. */
const EXTENSIONS = BODY + 128;
/** tcpdump builds the summary in a buffer that holds this many characters. */
const MAX_SUMMARY = 163;

const PLAIN_TYPES = names({
  [SOURCE_QUENCH]: "source quench",
  10: "router solicitation",
  15: "information request",
  16: "information reply",
  17: "address mask request",
}, "type-#%u");
const TIME_EXCEEDED_CODES = names(
  { 0: "time exceeded in-transit", 1: "ip reassembly time exceeded" },
  "time exceeded-#%u",
);

/** By code: what comes before the address, and after `unreachable`. */
const UNREACHABLE_TEXTS: Readonly<Record<number, readonly [string, string]>> = {
  0: ["net ", ""],
  1: ["host ", ""],
  [NEEDS_FRAGMENTS]: ["", " - need to frag"],
  5: ["", " - source route failed"],
  6: ["net ", " - unknown"],
  7: ["host ", " - unknown"],
  8: ["", " - source host isolated"],
  9: ["net ", " - admin prohibited"],
  10: ["host ", " - admin prohibited"],
  11: ["net ", " - tos prohibited"],
  12: ["host ", " - tos prohibited"],
  13: ["host ", " - admin prohibited filter"],
  14: ["host ", " - host precedence violation"],
  15: ["host ", " - precedence cutoff"],
};

const IPV4 = protocolNamed("ipv4");
const extensions = lazy(() => import("./icmp_extensions.ts"));

function printUnreachable(packet: Reader, out: Sink, code: number): void {
  const texts = UNREACHABLE_TEXTS[code];
  if (code === NO_PORT) packet.expect(QUOTED_PROTOCOL, 1);
  out.text(texts?.[0] ?? "").ipv4(packet, QUOTED_DST);
  const protocol = packet.u8(QUOTED_PROTOCOL);
  if (code === NO_PROTOCOL) out.text(" protocol ").dec(protocol);
  if (code === NO_PORT) {
    const port = packet.u16(BODY + (packet.u8(BODY) & 15) * 4 + DST_PORT);
    if (protocol === IP_TCP) out.text(" tcp port ").port(port, "tcp");
    else if (protocol === IP_UDP) out.text(" udp port ").port(port, "udp");
    else out.text(" protocol ").dec(protocol).text(" port ").dec(port);
  }
  out.text(" unreachable");
  if (texts) out.text(texts[1]);
  else if (code > NO_PORT) out.text(" - #").dec(code);
  const mtu = packet.u16(NEXT_HOP_MTU);
  if (code === NEEDS_FRAGMENTS && mtu !== 0) out.text(" (mtu ").dec(mtu).text(")");
}

function printRedirect(packet: Reader, out: Sink, code: number): void {
  if (code > 3) out.text("redirect-#").dec(code).text(" ");
  else out.text(code & 2 ? "redirect-tos " : "redirect ");
  out.ipv4(packet, QUOTED_DST).text(code > 3 ? " to " : code & 1 ? " to host " : " to net ");
  out.ipv4(packet, GATEWAY);
}

function printRouterAdvertisement(packet: Reader, out: Sink): void {
  packet.expect(ROUTER_LIFETIME, 2);
  const lifetime = packet.u16(ROUTER_LIFETIME), count = packet.u8(ROUTER_COUNT);
  const hours = lifetime / 3600 | 0, minutes = lifetime / 60 % 60 | 0;
  const limit = out.length + MAX_SUMMARY;
  out.text("router advertisement lifetime ");
  if (hours > 0) out.dec(hours).text(":");
  if (lifetime >= 60) out.padded(minutes, hours > 0 ? 2 : 1).text(":");
  out.padded(lifetime % 60, lifetime >= 60 ? 2 : 1).text(" ").dec(count).text(":");
  const words = packet.u8(ROUTER_WORDS);
  if (words * 4 !== ROUTER_SIZE) return void out.text(" [size ").dec(words).text("]");
  for (let at = BODY; at < BODY + count * ROUTER_SIZE; at += ROUTER_SIZE) {
    packet.expect(at, ROUTER_SIZE);
    out.text(" {").ipv4(packet, at).text(" ").dec(packet.u32(at + 4)).text("}");
  }
  out.length = Math.min(out.length, limit);
}

function printTimeOfDay(milliseconds: number, out: Sink): void {
  const seconds = Math.floor(milliseconds / 1000);
  out.padded(seconds / 3600 | 0, 2).text(":").padded(seconds / 60 % 60 | 0, 2).text(":");
  out.padded(seconds % 60, 2).text(".").padded(milliseconds % 1000, 3);
}

function printTimestamp(packet: Reader, out: Sink, isReply: boolean): void {
  if (isReply) packet.expect(BODY, 12);
  out.text(isReply ? "time stamp reply id " : "time stamp query id ").dec(packet.u16(ICMP_ID));
  out.text(" seq ").dec(packet.u16(ICMP_SEQUENCE));
  if (!isReply) return;
  printTimeOfDay(packet.u32(BODY), out.text(": org "));
  printTimeOfDay(packet.u32(BODY + 4), out.text(", recv "));
  printTimeOfDay(packet.u32(BODY + 8), out.text(", xmit "));
}

function printSummary(packet: Reader, out: Sink): void {
  const type = packet.u8(ICMP_TYPE), code = packet.u8(ICMP_CODE);
  out.text("ICMP ");
  if (type === ECHO || type === ECHO_REPLY) {
    out.text(type === ECHO ? "echo request, id " : "echo reply, id ").dec(packet.u16(ICMP_ID));
    out.text(", seq ").dec(packet.u16(ICMP_SEQUENCE));
  } else if (type === UNREACHABLE) printUnreachable(packet, out, code);
  else if (type === REDIRECT) printRedirect(packet, out, code);
  else if (type === ROUTER_ADVERTISEMENT) printRouterAdvertisement(packet, out);
  else if (type === TIME_EXCEEDED) {
    packet.expect(QUOTED_DST, 4);
    out.name(TIME_EXCEEDED_CODES, code);
  } else if (type === PARAMETER_PROBLEM) {
    if (code !== 0) out.text("parameter problem - code ").dec(code);
    else out.text("parameter problem - octet ").dec(packet.u8(POINTER));
  } else if (type === TIMESTAMP || type === TIMESTAMP_REPLY) {
    printTimestamp(packet, out, type === TIMESTAMP_REPLY);
  } else if (type === MASK_REPLY) out.text("address mask is 0x").hex(packet.u32(BODY), 8);
  else out.name(PLAIN_TYPES, type);
}

export function printIcmp(packet: Reader, out: Sink): void {
  const { context, options, wireLength } = packet;
  if (context.ipVersion !== 4) return out.text("[ICMP requires IPv4]").invalid();
  packet.protocol = "icmp";
  out.wholeOrNothing(printSummary, packet).text(", length ").dec(wireLength);
  if (options.verbosity === 0) return;
  const result = !context.fragmented && packet.has(0, wireLength)
    ? plainChecksum(packet, 0, wireLength)
    : 0;
  if (result !== 0) {
    const stored = packet.u16(ICMP_CHECKSUM);
    out.text(" (wrong icmp cksum ").hex(stored);
    out.text(" (->").hex(expectedChecksum(stored, result)).text(")!)");
  }
  const type = packet.u8(ICMP_TYPE);
  const extensible = type === UNREACHABLE || type === TIME_EXCEEDED || type === PARAMETER_PROBLEM;
  if (!extensible && type !== SOURCE_QUENCH && type !== REDIRECT) return;
  out.text("\n\t");
  const quote = packet.from(BODY).limit(packet.u16(BODY + IPV4_LENGTH));
  quote.need(IPV4_LENGTH, 2);
  IPV4.print(quote, out);
  packet.protocol = "icmp";
  if (extensible && wireLength > EXTENSIONS) extensions().printExtensions(packet, out, EXTENSIONS);
}
