// ICMPv6 (RFC 4443): the header, errors and echoes, and the way to every other kind of message.

import { lazy, type Printer, protocolNamed } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printLabelledAddress, printNumber } from "../../common/labelled.ts";
import * as ip from "../../numbers.ts";
import { DST_PORT } from "../../transport/ports.ts";
import {
  ICMP_CHECKSUM,
  ICMP_CODE,
  ICMP_ID,
  ICMP_SEQUENCE,
  ICMP_SIZE,
  ICMP_TYPE,
} from "../icmp_header.ts";
import { printBadChecksum, pseudoHeaderChecksum } from "../ip_checksums.ts";
import { IPV6_DST, IPV6_NEXT_HEADER, IPV6_SIZE, IPV6_SRC } from "../ipv6.ts";

import * as mld from "./listeners.ts";
import * as nd from "./neighbors.ts";

const ADDRESS_SIZE = 16, UNREACHABLE = 1, BEYOND_SCOPE = 2, NO_PORT = 4;
const PARAMETER = 4, QUOTE = ICMP_SIZE;
const QUOTED_SRC = QUOTE + IPV6_SRC, QUOTED_DST = QUOTE + IPV6_DST;

const UNREACHABLE_CODES = names({
  0: "unreachable route",
  1: " unreachable prohibited",
  [BEYOND_SCOPE]: "beyond scope",
  3: "unreachable address",
  [NO_PORT]: "unreachable port",
}, "unknown unreach code (%u)");
const SIZED_EXTENSIONS = [ip.IP_HOP_BY_HOP, ip.IP_DESTINATION_OPTIONS, ip.IP_ROUTING];
const PROBLEMS = ["erroneous", "next header", "option", "incomplete header chain"];

const RPL = protocolNamed("rpl");
const homeAgents = lazy(() => import("./home_agents.ts"));
const nodeInformation = lazy(() => import("./node_information.ts"));
const renumbering = lazy(() => import("./renumbering.ts"));

interface Message {
  name: string;
  /** Without one, the message is dumped in hex. */
  print?: Printer;
  /** With `-v`, the length follows the name. */
  showsLength?: boolean;
}

/** The protocol and offset of the quoted TCP or UDP header. A quote without one counts as cut. */
function findQuotedTransport(packet: Reader): [protocol: number, at: number] {
  packet.expect(QUOTE, IPV6_SIZE);
  let next = packet.u8(QUOTE + IPV6_NEXT_HEADER), at = QUOTE + IPV6_SIZE;
  while (next !== ip.IP_TCP && next !== ip.IP_UDP) {
    packet.expect(at, next === ip.IP_FRAGMENT ? 4 : 2);
    const words = packet.u8(at + 1);
    let size = (words + 1) * 8;
    if (next === ip.IP_AH) size = (words + 2) * 4;
    else if (next === ip.IP_FRAGMENT && packet.u16(at + 2) >> 3 === 0) size = 8;
    else if (!SIZED_EXTENSIONS.includes(next)) packet.truncatedAsExpected();
    next = packet.u8(at);
    at += size;
  }
  packet.expect(at + DST_PORT, 2);
  return [next, at];
}

function printUnreachable(packet: Reader, out: Sink): void {
  const code = packet.u8(ICMP_CODE);
  out.text(", ").name(UNREACHABLE_CODES, code);
  if (code > NO_PORT) return;
  if (code === NO_PORT) {
    const [protocol, at] = findQuotedTransport(packet), port = packet.u16(at + DST_PORT);
    const service = protocol === ip.IP_TCP ? "tcp" : "udp";
    out.text(", ").ipv6(packet, QUOTED_DST).text(" ");
    out.text(service).text(" port ").port(port, service);
  } else printLabelledAddress(packet, out, " ", QUOTED_DST, ADDRESS_SIZE);
  if (code === BEYOND_SCOPE) out.text(", source address ").ipv6(packet, QUOTED_SRC);
}

function printTooBig(packet: Reader, out: Sink): void {
  printNumber(out, ", mtu ", packet.u32(PARAMETER));
}

function printTimeExceeded(packet: Reader, out: Sink): void {
  const code = packet.u8(ICMP_CODE);
  if (code === 0) printLabelledAddress(packet, out, " for ", QUOTED_DST, ADDRESS_SIZE);
  else if (code === 1) out.text(" (reassembly)");
  else out.text(", unknown code (").dec(code).text(")");
}

function printParameterProblem(packet: Reader, out: Sink): void {
  const code = packet.u8(ICMP_CODE);
  packet.expect(QUOTED_DST, ADDRESS_SIZE);
  if (code >= PROBLEMS.length) out.text(", code-#").dec(code);
  else out.text(", ").text(PROBLEMS[code]).text(" - octet ").dec(packet.u32(PARAMETER));
}

function printEcho(packet: Reader, out: Sink): void {
  const sequence = packet.u16(ICMP_SEQUENCE);
  out.text(", id ").dec(packet.u16(ICMP_ID)).text(", seq ").dec(sequence);
}

function printNothing(): void {}

const MESSAGES: Readonly<Record<number, Message | undefined>> = {
  [UNREACHABLE]: { name: "destination unreachable", print: printUnreachable },
  2: { name: "packet too big", print: printTooBig },
  3: { name: "time exceeded in-transit", print: printTimeExceeded },
  4: { name: "parameter problem", print: printParameterProblem },
  128: { name: "echo request", print: printEcho },
  129: { name: "echo reply", print: printEcho },
  130: { name: "multicast listener query", print: mld.printQuery },
  131: { name: "multicast listener report", print: mld.printV1 },
  132: { name: "multicast listener done", print: mld.printV1 },
  133: { name: "router solicitation", print: nd.printRouterSolicitation, showsLength: true },
  134: { name: "router advertisement", print: nd.printRouterAdvertisement, showsLength: true },
  135: { name: "neighbor solicitation", print: nd.printSolicitation, showsLength: true },
  136: { name: "neighbor advertisement", print: nd.printAdvertisement, showsLength: true },
  137: { name: "redirect", print: nd.printRedirect, showsLength: true },
  138: {
    name: "router renumbering",
    print: (packet, out) => renumbering().printRenumbering(packet, out),
  },
  139: {
    name: "who-are-you request",
    print: (packet, out) => nodeInformation().printQuery(packet, out),
  },
  140: {
    name: "who-are-you reply",
    print: (packet, out) => nodeInformation().printReply(packet, out),
  },
  141: { name: "inverse neighbor solicitation", print: printNothing },
  142: { name: "inverse neighbor advertisement", print: printNothing },
  143: { name: "multicast listener report v2", print: mld.printV2Report },
  144: {
    name: "ha discovery request",
    print: (packet, out) => homeAgents().printMobileId(packet, out),
  },
  145: {
    name: "ha discovery reply",
    print: (packet, out) => homeAgents().printHomeAgents(packet, out),
    showsLength: true,
  },
  146: {
    name: "mobile router solicitation",
    print: (packet, out) => homeAgents().printMobileId(packet, out),
  },
  147: {
    name: "mobile router advertisement",
    print: (packet, out) => homeAgents().printMobilePrefixes(packet, out),
    showsLength: true,
  },
  155: { name: "RPL", print: (packet, out) => RPL.print(packet.from(0), out) },
  200: { name: "mtrace response" },
  201: { name: "mtrace message" },
};

function printChecksum(packet: Reader, out: Sink): void {
  const stored = packet.u16(ICMP_CHECKSUM);
  const result = pseudoHeaderChecksum(packet, ip.IP_ICMPV6, packet.wireLength);
  if (result === 0) out.text("[icmp6 sum ok] ");
  else printBadChecksum(out, "icmp6", stored, result);
}

export function printIcmpv6(packet: Reader, out: Sink): void {
  const { context, options: { verbosity }, wireLength } = packet;
  if (context.ipVersion !== 6) return out.text("[ICMPv6 requires IPv6]").invalid();
  packet.protocol = "icmp6";
  if (wireLength === 0) return out.text("ICMP6, length 0").invalid();
  if (verbosity > 0 && !context.fragmented && packet.has(0, wireLength)) printChecksum(packet, out);
  const type = packet.u8(ICMP_TYPE), message = MESSAGES[type];
  if (message) out.text("ICMP6, ").text(message.name);
  else out.text("ICMP6, unknown icmp6 type (").dec(type).text(")");
  if (verbosity > 0 && message?.showsLength) out.text(", length ").dec(wireLength);
  const code = packet.u8(ICMP_CODE);
  if (message?.print) message.print(packet, out);
  else out.text(", length ").dec(wireLength);
  const understood = message?.print && !(type === UNREACHABLE && code > NO_PORT);
  if (!understood && verbosity <= 1) printHex(packet, out, "\n\t", 0, wireLength);
  else if (verbosity === 0) out.text(", length ").dec(wireLength);
}
