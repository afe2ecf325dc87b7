// Takes the prints of packets. Padding that a port adds to a short frame counts in no word.

import { Draft } from "../edit/draft.ts";
import { rareChecksumOffset } from "../edit/rare_checksums.ts";
import { FragmentHeader } from "../flows/fragment_header.ts";
import { hasPorts, isIcmp } from "../flows/key.ts";
import { LINK_RAW } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { ABSENT } from "../packets/layout.ts";
import * as icmp from "../protocols/network/icmp_header.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import { mssAt } from "../protocols/transport/tcp_option_values.ts";
import { UDP_SIZE } from "../protocols/transport/udp.ts";
import { RIGHT, soundness, SOUNDNESS_BITS } from "./checksums.ts";
import { Hash } from "./hash.ts";
import { Innermost } from "./innermost.ts";
import * as print from "./print.ts";

// As constants of this module, V8 folds these into the code.
const { ACK, DETAIL, DST, DST_PORT, ID, PAYLOAD, PROTOCOL, SEQ, SHAPE, SRC, SRC_PORT } = print;
const { IDENTITY_WORDS, PRINT_WORDS, TRAITS, TTL_SHIFT, WRAPPING, hashOfFirst } = print;
const { HAS_ACK, HAS_DATA, HAS_PORTS, IS_IP, IS_IPV4, IS_SYN, IS_TCP } = print;
const { IP_ICMP, IP_SCTP, IP_TCP, IP_UDP } = numbers;
const { IPV4_DST, IPV4_ID, IPV4_SIZE, IPV4_SRC, IPV4_TTL } = v4, { IPV6_SIZE, IPV6_SRC } = v6;
const { TCP_ACKNOWLEDGMENT, TCP_CHECKSUM, TCP_DATA_OFFSET, TCP_SEQUENCE, TCP_SIZE } = tcp;
const { ICMP_CHECKSUM, ICMP_ID, ICMP_SEQUENCE, ICMP_SIZE } = icmp;

const IPV6_HOP_LIMIT = v6.ipv6.offsets.hopLimit, IPV6_ADDRESS_SIZE = 16, SCTP_SIZE = 12;
/** The flags that make a segment what it is. A device may set or clear the others. */
const SHAPING_FLAGS = tcp.SYN | tcp.FIN | tcp.RST | tcp.ACK;
const ECHO_REQUESTS = [8, 128], ECHO_REPLIES = [0, 129];
const IN_ERROR = 1 << 16, TELLING_PAYLOAD = 4, TIMESTAMPS_SIZE = 10;
/** Of a snapshot length, what the headers before the transport's may take on either side. */
const HEADER_ROOM = 44;

/** Writes one print at a time. */
class Fingerprint {
  readonly innermost = new Innermost();
  #words: Int32Array = new Int32Array(0);
  #at = 0;
  #wrapping = new Hash();
  #hash = new Hash();
  #quote = new Draft();
  #fragment = new FragmentHeader();

  constructor(readonly snapLength: number) {}

  /** The words must be zeros. */
  write(batch: Batch, i: number, words: Int32Array, at: number): void {
    const { packet, outer } = this.innermost.of(batch, i);
    const network = packet.network < 0 ? packet.start : packet.network;
    if (words !== this.#words) this.#words = words;
    this.#at = at;
    this.#wrapping.reset().bytes(packet.view, outer.start, network);
    if (packet.ipVersion === 0) {
      words[at + PROTOCOL] = packet.etherType << 16;
      this.#payload(packet, network, Math.min(packet.end, network + this.snapLength - HEADER_ROOM));
    } else {
      if (packet.ipVersion === 4) this.#ipv4(packet);
      else this.#ipv6(packet);
      this.#datagram(packet);
    }
    words[at + WRAPPING] = this.#wrapping.low;
  }

  #ipv4({ view, bytes, network, ipPayload, end }: Draft): void {
    const words = this.#words, at = this.#at, wrapping = this.#wrapping;
    words[at + SRC] = view.getInt32(network + IPV4_SRC);
    words[at + DST] = view.getInt32(network + IPV4_DST);
    words[at + ID] = view.getUint16(network + IPV4_ID);
    words[at + TRAITS] = IS_IP | IS_IPV4 | bytes[network + IPV4_TTL] << TTL_SHIFT;
    wrapping.word(view.getInt32(network)).word(view.getInt32(network + IPV4_ID));
    wrapping.word(view.getInt32(network + IPV4_TTL));
    if (ipPayload === network + IPV4_SIZE) return;
    wrapping.bytes(view, network + IPV4_SIZE, Math.min(ipPayload, end));
  }

  #ipv6(packet: Draft): void {
    const { view, bytes, network, ipPayload, end } = packet;
    this.#addAddress(SRC, packet, 0);
    this.#addAddress(DST, packet, 1);
    this.#words[this.#at + TRAITS] = IS_IP | bytes[network + IPV6_HOP_LIMIT] << TTL_SHIFT;
    this.#wrapping.bytes(view, network, network + IPV6_SRC);
    this.#wrapping.bytes(view, network + IPV6_SIZE, Math.min(ipPayload, end));
  }

  /** Hashes a packet's source (side 0) or destination into an address's two words. */
  #addAddress(word: number, { view, network, ipVersion }: Draft, side: number): void {
    const words = this.#words, at = this.#at + word;
    const size = ipVersion === 4 ? 4 : IPV6_ADDRESS_SIZE;
    const start = network + (ipVersion === 4 ? IPV4_SRC : IPV6_SRC) + side * size;
    const hash = this.#hash.reset().word(words[at]).word(words[at + 1]);
    hash.bytes(view, start, start + size);
    words[at] = hash.low;
    words[at + 1] = hash.high;
  }

  #datagram(packet: Draft): void {
    const words = this.#words, at = this.#at, { ipPayload, ipVersion, protocol } = packet;
    const room = this.snapLength - HEADER_ROOM - (ipVersion === 4 ? 0 : IPV6_SIZE - IPV4_SIZE);
    words[at + PROTOCOL] = ipVersion << 8 | protocol;
    const payload = packet.fragment ? this.#fragmentData(packet) : this.#transport(packet);
    const size = packet.ipEnd - payload;
    words[at + SHAPE] += size;
    if (words[at + TRAITS] & print.IS_ICMP_ERROR) return;
    const end = Math.min(packet.dataEnd, ipPayload + room);
    if (end - payload >= TELLING_PAYLOAD) words[at + TRAITS] |= HAS_DATA;
    this.#payload(packet, payload, end);
  }

  #payload({ bytes, view }: Draft, start: number, end: number): void {
    while (end > start && bytes[end - 1] === 0) end--;
    if (end <= start) {
      this.#words[this.#at + TRAITS] &= ~HAS_DATA; // Zeros tell nothing.
      return;
    }
    const { low, high } = this.#hash.reset().bytes(view, start, end);
    this.#words[this.#at + PAYLOAD] = low;
    this.#words[this.#at + PAYLOAD + 1] = high;
  }

  #fragmentData(packet: Draft): number {
    const words = this.#words, at = this.#at;
    const { id, start, isLast, data } = this.#fragment.of(packet, packet.bytes);
    words[at + ID] = id;
    words[at + SHAPE] = (start | (isLast ? 1 : 2)) << 16;
    words[at + TRAITS] |= print.IS_FRAGMENT;
    return data;
  }

  /** Gives the start of the payload. A header that is cut short counts as payload. */
  #transport(packet: Draft): number {
    const { protocol, transport, view } = packet, room = packet.dataEnd - transport;
    if (protocol === IP_TCP) return room < TCP_SIZE ? transport : this.#tcp(packet);
    if (isIcmp(protocol)) return room < ICMP_SIZE ? transport : this.#icmp(packet);
    const size = protocol === IP_SCTP ? SCTP_SIZE : UDP_SIZE;
    if (!hasPorts(protocol)) return this.#portless(packet);
    if (room < size) return transport;
    this.#ports(packet, SRC_PORT, DST_PORT);
    // Each of these protocols ends that much of its header with its checksum.
    const rest = view.getInt32(transport + 4);
    if (protocol !== IP_UDP) {
      this.#words[this.#at + DETAIL] = size === SCTP_SIZE ? rest : rest >> 16;
    }
    this.#wrapping.word(view.getInt32(transport + size - 4));
    return transport + size;
  }

  /** A checksum that covers the addresses, as OSPFv3's does, changes with them. */
  #portless(packet: Draft): number {
    const { view, transport } = packet, offset = rareChecksumOffset(packet);
    const checksum = transport + offset;
    if (offset === ABSENT || checksum + 2 > packet.dataEnd) return transport;
    this.#words[this.#at + SEQ] = this.#hash.reset().bytes(view, transport, checksum).low;
    this.#wrapping.word(view.getUint16(checksum));
    return checksum + 2;
  }

  #ports({ view, transport }: Draft, source: number, destination: number): void {
    const words = this.#words, at = this.#at;
    words[at + source] = view.getUint16(transport);
    words[at + destination] = view.getUint16(transport + 2);
    words[at + TRAITS] |= HAS_PORTS;
  }

  #tcp(packet: Draft): number {
    const words = this.#words, at = this.#at, { bytes, view, transport } = packet;
    const flags = bytes[transport + tcp.TCP_FLAGS], options = transport + TCP_SIZE;
    const payload = Math.max(options, transport + (bytes[transport + TCP_DATA_OFFSET] >> 4) * 4);
    this.#ports(packet, SRC_PORT, DST_PORT);
    words[at + SEQ] = view.getInt32(transport + TCP_SEQUENCE);
    words[at + ACK] = view.getInt32(transport + TCP_ACKNOWLEDGMENT);
    words[at + SHAPE] = (flags & SHAPING_FLAGS) << 24;
    words[at + TRAITS] |= IS_TCP | (flags & tcp.SYN ? IS_SYN : 0) | (flags & tcp.ACK ? HAS_ACK : 0);
    if (payload - options >= TIMESTAMPS_SIZE) words[at + TRAITS] |= print.HAS_LONG_OPTIONS;
    const detail = this.#hash.reset().word(view.getInt32(transport + TCP_DATA_OFFSET));
    detail.word(view.getUint16(transport + tcp.TCP_URGENT));
    this.#wrapping.word(view.getUint16(transport + TCP_CHECKSUM));
    const end = Math.min(payload, packet.dataEnd);
    const mss = flags & tcp.SYN ? mssAt(bytes, options, end) : -1;
    if (mss >= 0) {
      detail.bytes(view, options, mss);
      this.#wrapping.word(view.getUint16(mss));
    }
    words[at + DETAIL] = detail.bytes(view, mss < 0 ? options : mss + 2, end).low;
    return payload;
  }

  #icmp(packet: Draft): number {
    const words = this.#words, at = this.#at, { bytes, view, transport } = packet;
    const type = bytes[transport], id = view.getUint16(transport + ICMP_ID);
    const hasId = this.#echoId(packet, SRC_PORT, DST_PORT);
    words[at + SHAPE] = view.getUint16(transport) << 16;
    words[at + SEQ] = (hasId ? 0 : id << 16) | view.getUint16(transport + ICMP_SEQUENCE);
    this.#wrapping.word(view.getUint16(transport + ICMP_CHECKSUM));
    if (icmp.quotesPacket(type, packet.protocol === IP_ICMP)) this.#quoted(packet);
    return transport + ICMP_SIZE;
  }

  /** NAT treats an echo's identifier as the port of the host that asks (RFC 5508 §3.1). */
  #echoId({ bytes, view, transport, protocol }: Draft, source: number, other: number): boolean {
    const type = bytes[transport], version = protocol === IP_ICMP ? 0 : 1;
    if (type !== ECHO_REQUESTS[version] && type !== ECHO_REPLIES[version]) return false;
    const port = type === ECHO_REQUESTS[version] ? source : other;
    this.#words[this.#at + port] = view.getUint16(transport + ICMP_ID);
    this.#words[this.#at + TRAITS] |= HAS_PORTS;
    return true;
  }

  /** NAT translates the quoted packet too, which went the other way (RFC 5508 §4.2). */
  #quoted(packet: Draft): void {
    const words = this.#words, at = this.#at, quote = this.#quote, { view } = packet;
    quote.use(packet);
    quote.start = packet.transport + ICMP_SIZE;
    quote.end = packet.dataEnd;
    quote.locate(quote.bytes, quote.start, quote.end, quote.end, LINK_RAW);
    const { ipVersion, network, protocol, transport } = quote;
    if (ipVersion === 0 || transport < 0 || transport + UDP_SIZE > quote.end) return;
    this.#addAddress(SRC, quote, 1);
    this.#addAddress(DST, quote, 0);
    words[at + PROTOCOL] |= IN_ERROR | protocol << 24;
    words[at + TRAITS] |= print.IS_ICMP_ERROR;
    this.#wrapping.bytes(view, network, quote.end);
    if (hasPorts(protocol)) this.#ports(quote, DST_PORT, SRC_PORT);
    else if (isIcmp(protocol)) this.#echoId(quote, DST_PORT, SRC_PORT);
    // Of its first eight bytes, those that are neither ports nor a checksum: a number or a length.
    const rest = view.getInt32(transport + 4);
    words[at + ACK] = protocol === IP_UDP ? rest >> 16 : isIcmp(protocol) ? rest & 0xffff : rest;
    words[at + DETAIL] = ipVersion === 4 ? view.getUint16(network + IPV4_ID) : 0;
    const headerEnd = transport + (protocol === IP_TCP ? TCP_SIZE : UDP_SIZE);
    const limit = packet.ipPayload + this.snapLength - HEADER_ROOM - IPV6_SIZE;
    this.#payload(quote, headerEnd, Math.min(quote.end, limit));
  }
}

/** The bits of `soundness` for the innermost packet, and above them for the outermost. */
export function soundnessOf({ packet, outer }: Innermost, state: number): number {
  const bits = soundness(packet, state);
  return bits | (outer === packet ? bits : soundness(outer, state)) << SOUNDNESS_BITS;
}

/** The prints of a range of packets. Make one, and reuse it. */
export class Fingerprints {
  count = 0;
  words: Int32Array = new Int32Array(0);
  /** The two halves of the hash of each identity. */
  low: Int32Array = new Int32Array(0);
  high: Int32Array = new Int32Array(0);
  #one: Fingerprint;
  #print = new print.Print();

  /** With a `snapLength`, a print holds no more than a capture of that length is sure to have. */
  constructor(snapLength = 1 << 28) {
    this.#one = new Fingerprint(snapLength);
  }

  of(batch: Batch, from: number, to: number, areSent = false): this {
    const count = to - from, one = this.#one;
    this.count = count;
    if (this.low.length < count) {
      this.words = new Int32Array(2 * count * PRINT_WORDS);
      this.low = new Int32Array(2 * count);
      this.high = new Int32Array(2 * count);
    }
    const words = this.words.fill(0, 0, count * PRINT_WORDS);
    for (let n = 0, at = 0; n < count; n++, at += PRINT_WORDS) {
      one.write(batch, from + n, words, at);
      if (areSent) words[at + TRAITS] |= soundnessOf(one.innermost, RIGHT) << print.SOUNDNESS_SHIFT;
      const { low, high } = hashOfFirst(words, at, IDENTITY_WORDS);
      this.low[n] = low;
      this.high[n] = high;
    }
    return this;
  }

  /** Also notes which checksums are right, so that damage can be told. */
  ofSent(batch: Batch, from: number, to: number): this {
    return this.of(batch, from, to, true);
  }

  /** Borrows print `n`, until the next is asked for. */
  at(n: number): print.Print {
    const one = this.#print;
    if (one.words !== this.words) one.words = this.words;
    one.at = n * PRINT_WORDS;
    one.low = this.low[n];
    one.high = this.high[n];
    return one;
  }
}
