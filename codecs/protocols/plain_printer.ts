// A short cut for the commonest line: a TCP segment in Ethernet and IP, with timestamps or no
// options. It keeps its place in local variables, where the general printers pass a reader and a
// sink from layer to layer, and takes little over half their time. A test checks it against them.

import { LINK_ETHERNET } from "../links/link_types.ts";
import * as digits from "../text/digits.ts";
import { TABLES } from "../text/dispatch.ts";
import * as phrases from "../text/phrase.ts";
import type { Reader } from "../text/reader.ts";
import type { Sink } from "../text/sink.ts";
import * as ethernet from "./link/ethernet.ts";
import { printEthernet } from "./link/ethernet_print.ts";
import * as v4 from "./network/ipv4.ts";
import { printIpv4 } from "./network/ipv4_print.ts";
import * as v6 from "./network/ipv6.ts";
import { printIpv6 } from "./network/ipv6_print.ts";
import * as numbers from "./numbers.ts";
import { tcpProtocolOf } from "./transport/port_choice.ts";
import * as ports from "./transport/ports.ts";
import * as tcp from "./transport/tcp.ts";
import * as tcpText from "./transport/tcp_print.ts";
import { makeSequenceBases } from "./transport/tcp_sequence.ts";

// V8 folds a module's own constants into the code, but loads an imported one at each use.
const { writeOctet, writeU16, writeUnsigned } = digits;
const { phrase, writePhrase } = phrases;
const { ETHERNET_SIZE, ETHERNET_TYPE } = ethernet;
const { IPV4_DST, IPV4_FRAGMENT, IPV4_LENGTH, IPV4_PROTOCOL, IPV4_SIZE, IPV4_SRC } = v4;
const { IPV6_DST, IPV6_NEXT_HEADER, IPV6_PAYLOAD_LENGTH, IPV6_SIZE, IPV6_SRC } = v6;
const { ETHER_IPV4, ETHER_IPV6, IP_TCP } = numbers;
const { DST_PORT, SRC_PORT } = ports;
const { ACK, TCP_ACKNOWLEDGMENT, TCP_DATA_OFFSET, TCP_FLAGS, TCP_SEQUENCE, TCP_SIZE, TCP_WINDOW } =
  tcp;
const { FLAG_TEXTS, printTcp } = tcpText;

/** Version 4, and a header without options. */
const PLAIN_IPV4 = 0x45;
/** Ethernet, IP and TCP. */
const PLAIN_LAYERS = 3;
const FRAGMENT_BITS = v4.MORE_FRAGMENTS | v4.FRAGMENT_OFFSET;
const RARE_FLAGS = tcp.SYN | tcp.FIN | tcp.RST | tcp.URG;
/** Two NOPs, then the kind and length of the timestamps (RFC 7323, appendix A). */
const TIMESTAMPS_LEAD = 0x0101080a;
const TIMESTAMP = TCP_SIZE + 4, TIMESTAMP_ECHO = TCP_SIZE + 8, STAMPED_SIZE = TCP_SIZE + 12;

const IP = phrase("IP "), IP6 = phrase("IP6 "), DOT = phrase("."), ARROW = phrase(" > ");
const COLON = phrase(": "), SEQ = phrase(", seq "), TO = phrase(":"), ACKED = phrase(", ack ");
const WIN = phrase(", win "), OPTIONS = phrase(", options [nop,n"), VALUE = phrase("op,TS val ");
const ECHO = phrase(" ecr "), CLOSE = phrase("]"), LENGTH = phrase(", length ");

/** Whether the options and the printers in use give the line that the short cut knows. */
export function allowsShortCut({ options, context }: Reader, out: Sink): boolean {
  const { verbosity, quiet, linkHeader, hex, hexAscii, ascii, forcedType } = options;
  if (verbosity || quiet || linkHeader || hex || hexAscii || ascii || forcedType) return false;
  if (out.resolver || context.onLayer) return false;
  return TABLES.linkType.get(LINK_ETHERNET)?.printer === printEthernet &&
    TABLES.etherType.get(ETHER_IPV4)?.printer === printIpv4 &&
    TABLES.etherType.get(ETHER_IPV6)?.printer === printIpv6 &&
    TABLES.ipProtocol.get(IP_TCP)?.printer === printTcp;
}

/** Moves the reader from an Ethernet frame to the TCP segment right behind its IP header. */
function enterSegment(packet: Reader, view: DataView): boolean {
  const { at: frame, end, context } = packet;
  const ip = frame + ETHERNET_SIZE;
  if (ip + IPV4_SIZE > end) return false;
  const type = view.getUint16(frame + ETHERNET_TYPE);
  let start, size;
  if (type === ETHER_IPV4) {
    if (view.getUint8(ip) !== PLAIN_IPV4) return false;
    if (view.getUint8(ip + IPV4_PROTOCOL) !== IP_TCP) return false;
    if (view.getUint16(ip + IPV4_FRAGMENT) & FRAGMENT_BITS) return false;
    context.ipVersion = 4;
    start = ip + IPV4_SIZE;
    size = view.getUint16(ip + IPV4_LENGTH) - IPV4_SIZE;
  } else {
    if (type !== ETHER_IPV6 || view.getUint8(ip) >> 4 !== 6) return false;
    if (view.getUint8(ip + IPV6_NEXT_HEADER) !== IP_TCP) return false;
    context.ipVersion = 6;
    start = ip + IPV6_SIZE;
    size = view.getUint16(ip + IPV6_PAYLOAD_LENGTH);
  }
  if (size < TCP_SIZE || start + size > frame + packet.wireLength) return false;
  context.ipAt = ip;
  packet.at = start;
  packet.wireLength = size;
  return start + TCP_SIZE <= end;
}

/** Whether the short cut can print this Ethernet frame. If so, the reader is at its TCP header. */
export function findPlainSegment(packet: Reader, view: DataView): boolean {
  if (!enterSegment(packet, view)) return false;
  const { at, end, context, wireLength } = packet;
  if ((view.getUint8(at + TCP_FLAGS) & (RARE_FLAGS | ACK)) !== ACK) return false;
  const headerSize = (view.getUint8(at + TCP_DATA_OFFSET) >> 4) * 4;
  if (headerSize > wireLength || at + headerSize > end) return false;
  const isStamped = headerSize === STAMPED_SIZE && view.getInt32(at + TCP_SIZE) === TIMESTAMPS_LEAD;
  if (!isStamped && headerSize !== TCP_SIZE) return false;
  context.srcPort = view.getUint16(at + SRC_PORT);
  context.dstPort = view.getUint16(at + DST_PORT);
  return true;
}

function writeIpv4End(text: DataView, to: number, address: number, port: number): number {
  to = writeOctet(text, to, address >>> 24);
  to = writeOctet(text, to, address >> 16 & 0xff);
  to = writeOctet(text, to, address >> 8 & 0xff);
  to = writeOctet(text, to, address & 0xff);
  return writeU16(text, to, port);
}

function printEnds({ bytes, context }: Reader, view: DataView, out: Sink): void {
  const { ipAt, srcPort, dstPort } = context;
  if (context.ipVersion === 6) {
    out.put(IP6).colonHex(bytes, ipAt + IPV6_SRC).put(DOT).dec(srcPort).put(ARROW);
    out.colonHex(bytes, ipAt + IPV6_DST).put(DOT).dec(dstPort);
    return;
  }
  const text = out.view;
  let to = writePhrase(text, out.length, IP);
  to = writeIpv4End(text, to, view.getInt32(ipAt + IPV4_SRC), srcPort);
  to = writePhrase(text, to, ARROW);
  out.length = writeIpv4End(text, to, view.getInt32(ipAt + IPV4_DST), dstPort);
}

function printNumbers(packet: Reader, view: DataView, out: Sink, length: number): void {
  const { at } = packet;
  let seq = view.getInt32(at + TCP_SEQUENCE);
  let ack = view.getInt32(at + TCP_ACKNOWLEDGMENT);
  if (!packet.options.absoluteSequence) {
    const bases = packet.context.state(makeSequenceBases);
    if (!bases.track(packet, seq, ack, false)) {
      seq = seq - bases.seq | 0;
      ack = ack - bases.ack | 0;
    }
  }
  const text = out.view;
  let to = out.length;
  if (length > 0) {
    to = writePhrase(text, to, SEQ);
    to = writeUnsigned(text, to, seq);
    to = writePhrase(text, to, TO);
    to = writeUnsigned(text, to, seq + length | 0);
  }
  to = writePhrase(text, to, ACKED);
  out.length = writeUnsigned(text, to, ack);
}

function writeTimestamps(text: DataView, to: number, view: DataView, at: number): number {
  to = writePhrase(text, to, OPTIONS);
  to = writePhrase(text, to, VALUE);
  to = writeUnsigned(text, to, view.getInt32(at + TIMESTAMP));
  to = writePhrase(text, to, ECHO);
  to = writeUnsigned(text, to, view.getInt32(at + TIMESTAMP_ECHO));
  return writePhrase(text, to, CLOSE);
}

/** Prints the header that {@link findPlainSegment} has found, and moves the reader past it. */
export function printPlainSegment(packet: Reader, view: DataView, out: Sink): void {
  const { at } = packet;
  const headerSize = (view.getUint8(at + TCP_DATA_OFFSET) >> 4) * 4;
  const length = packet.wireLength - headerSize;
  printEnds(packet, view, out);
  const text = out.view;
  const flagsAt = writePhrase(text, out.length, COLON);
  out.length = writePhrase(text, flagsAt, FLAG_TEXTS[view.getUint8(at + TCP_FLAGS)]);
  printNumbers(packet, view, out, length);
  let to = writePhrase(text, out.length, WIN);
  to = writeU16(text, to, view.getUint16(at + TCP_WINDOW));
  if (headerSize === STAMPED_SIZE) to = writeTimestamps(text, to, view, at);
  to = writePhrase(text, to, LENGTH);
  out.length = writeU16(text, to, length);
  packet.skip(headerSize).limit(length);
}

/** Hands the rest to its protocol, if it has one, with the context that the general printers leave. */
export function printPlainPayload(payload: Reader, out: Sink): void {
  const { context } = payload;
  context.protocol = "tcp";
  const protocol = tcpProtocolOf(payload);
  if (protocol === undefined) return;
  const frame = context.ipAt - ETHERNET_SIZE;
  context.linkType = LINK_ETHERNET;
  context.packetAt = frame;
  context.dstMacAt = frame + ethernet.ETHERNET_DST;
  context.srcMacAt = frame + ethernet.ETHERNET_SRC;
  context.finalDstAt = context.ipAt + (context.ipVersion === 4 ? IPV4_DST : IPV6_DST);
  context.fragmented = false;
  context.selector = IP_TCP;
  context.depth = PLAIN_LAYERS;
  protocol.print(payload, out);
}
