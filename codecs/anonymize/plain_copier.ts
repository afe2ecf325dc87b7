// The short cut for nearly every packet: TCP or UDP, in IP with no extras, in untagged Ethernet.
// It gives the bytes that the rules give.

import * as checksum from "../base/checksum.ts";
import type { Format } from "../define/format.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import { ethernet } from "../protocols/link/ethernet.ts";
import { ipv4 } from "../protocols/network/ipv4.ts";
import { ipv6 } from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import { tcp, TCP_DATA_OFFSET } from "../protocols/transport/tcp.ts";
import { udp } from "../protocols/transport/udp.ts";
import type { Copy } from "./copy.ts";
import { copyTcpOptions } from "./ip_rules.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { checksumOf, sumBytes } = checksum, { IP_TCP, IP_UDP } = numbers;
const ETHERNET = LINK_ETHERNET, ETHERNET_SIZE = ethernet.size, IPV4_SIZE = ipv4.size;
const IPV6_SIZE = ipv6.size, TCP_SIZE = tcp.size, UDP_SIZE = udp.size, TCP_WORDS = TCP_DATA_OFFSET;
const { src: ETHERNET_SRC, type: ETHERNET_TYPE } = ethernet.offsets;
const { checksum: IPV4_CHECKSUM, src: IPV4_SRC, dst: IPV4_DST } = ipv4.offsets;
const { src: IPV6_SRC, dst: IPV6_DST } = ipv6.offsets;
const { length: UDP_LENGTH, checksum: UDP_CHECKSUM } = udp.offsets;
const TCP_CHECKSUM = tcp.offsets.checksum;
/** Two bytes of padding and the start of a timestamp option, and a header with only those. */
const PADDED_TIMESTAMP = 0x0101080a, STAMPED_SIZE = 32;

const halves = (word: number): number => (word >>> 16) + (word & 0xffff);

/** Copies whole words, and gives their sum. */
function copyWords({ view, outView, shift }: Copy, at: number, end: number): number {
  let sum = 0;
  for (; at < end; at += 4) {
    const word = view.getInt32(at);
    outView.setInt32(at + shift, word);
    sum += halves(word);
  }
  return sum;
}

function sumOfCopy({ outView, shift }: Copy, at: number, end: number): number {
  let sum = 0;
  for (; at < end; at += 4) sum += halves(outView.getInt32(at + shift));
  return sum;
}

/** This and the next give the sum of the new addresses. */
function copyIpv4(copy: Copy, at: number): number {
  const { view, outView, shift, names } = copy;
  const source = names.ipv4Number(view.getInt32(at + IPV4_SRC));
  const destination = names.ipv4Number(view.getInt32(at + IPV4_DST));
  const addresses = halves(source) + halves(destination);
  const others = copyWords(copy, at, at + IPV4_SRC) - view.getUint16(at + IPV4_CHECKSUM);
  outView.setUint16(at + shift + IPV4_CHECKSUM, checksumOf(others + addresses));
  outView.setInt32(at + shift + IPV4_SRC, source);
  outView.setInt32(at + shift + IPV4_DST, destination);
  return addresses;
}

function copyIpv6(copy: Copy, at: number): number {
  copyWords(copy, at, at + IPV6_SRC);
  copy.ipv6(at + IPV6_SRC);
  copy.ipv6(at + IPV6_DST);
  return sumOfCopy(copy, at + IPV6_SRC, at + IPV6_SIZE);
}

/** `others` is the sum of all that the checksum covers beside the header. */
function copyTcp(copy: Copy, at: number, end: number, others: number): void {
  const { view } = copy, options = at + TCP_SIZE;
  const isStamped = end - at === STAMPED_SIZE && view.getInt32(options) === PADDED_TIMESTAMP;
  let sum = copyWords(copy, at, isStamped ? end : options) - view.getUint16(at + TCP_CHECKSUM);
  if (!isStamped && end > options) {
    copyTcpOptions(copy, at, end - at);
    sum += sumOfCopy(copy, options, end);
  }
  copy.outView.setUint16(at + copy.shift + TCP_CHECKSUM, checksumOf(sum + others));
}

function copyUdp(copy: Copy, at: number, others: number): void {
  const old = copy.view.getUint16(at + UDP_CHECKSUM);
  const sum = copyWords(copy, at, at + UDP_SIZE) - old;
  if (old === 0) return;
  copy.outView.setUint16(at + copy.shift + UDP_CHECKSUM, checksumOf(sum + others) || 0xffff);
}

/** The size of a sound TCP header that is all there, or 0. */
function tcpSize(view: DataView, at: number, end: number): number {
  if (at + TCP_SIZE > end) return 0;
  const size = 4 * (view.getUint8(at + TCP_WORDS) >> 4);
  return size >= TCP_SIZE && at + size <= end ? size : 0;
}

/** The size of a UDP header whose datagram ends at `ipEnd`, or 0. */
function udpSize(view: DataView, at: number, ipEnd: number): number {
  return view.getUint16(at + UDP_LENGTH) === ipEnd - at ? UDP_SIZE : 0;
}

const KEEPS_PAYLOAD = 1, LEADS_TO_TUNNEL = 2;
const SEEN_IPV4 = 1, SEEN_IPV6 = 2, SEEN_TCP = 4, SEEN_UDP = 8;

export class PlainCopier {
  #layout = new Layout();
  #ports = new Uint8Array(0x10000);
  #seen = 0;
  /** Where the part that is kept ends, in the packet that was last found to be plain. */
  end = 0;

  /** `payloadPorts` has a 1 for each port whose payloads stay. */
  constructor(tunnelPorts: readonly number[], payloadPorts?: Uint8Array) {
    if (payloadPorts) this.#ports.set(payloadPorts);
    for (const port of tunnelPorts) this.#ports[port] |= LEADS_TO_TUNNEL;
  }

  /** The protocols that it has copied. */
  protocols(): Format[] {
    const seen = [ipv4, ipv6, tcp, udp].filter((_, bit) => this.#seen >> bit & 1);
    return seen.flatMap(({ format }) => [format, ethernet.format]);
  }

  /** Where the headers of packet `i` end, or 0 if it is not plain. */
  headersEnd(batch: Batch, i: number): number {
    if (batch.linkType(i) !== ETHERNET) return 0;
    const { ipVersion, network, transport, protocol, ipEnd } = this.#layout.of(batch, i);
    const { view } = batch, start = batch.offset[i];
    if (ipVersion === 0 || network !== start + ETHERNET_SIZE) return 0;
    const end = Math.min(ipEnd, start + batch.captured[i]), ports = this.#ports;
    const hasExtras = transport !== network + (ipVersion === 4 ? IPV4_SIZE : IPV6_SIZE);
    if (hasExtras || transport + UDP_SIZE > end) return 0;
    const uses = ports[view.getUint16(transport)] | ports[view.getUint16(transport + 2)];
    let size = 0;
    if (protocol === IP_TCP) size = tcpSize(view, transport, end);
    else if (protocol === IP_UDP && !(uses & LEADS_TO_TUNNEL)) {
      size = udpSize(view, transport, ipEnd);
    }
    this.end = uses & KEEPS_PAYLOAD ? end : transport + size;
    return size > 0 ? transport + size : 0;
  }

  /** Copies the packet that was last found to be plain. */
  copy(copy: Copy, headersEnd: number): void {
    const { ipVersion, ethernet: start, network, transport, protocol, ipEnd } = this.#layout;
    copy.mac(start);
    copy.mac(start + ETHERNET_SRC);
    copy.outView.setUint16(start + copy.shift + ETHERNET_TYPE, this.#layout.etherType);
    const addresses = ipVersion === 4 ? copyIpv4(copy, network) : copyIpv6(copy, network);
    let sum = addresses + protocol + halves(ipEnd - transport);
    if (copy.end > headersEnd) {
      copy.keepRest(headersEnd);
      sum += sumBytes(copy.out, headersEnd + copy.shift, copy.end + copy.shift);
    }
    if (protocol === IP_TCP) copyTcp(copy, transport, headersEnd, sum);
    else copyUdp(copy, transport, sum);
    this.#seen |= ipVersion === 4 ? SEEN_IPV4 : SEEN_IPV6;
    this.#seen |= protocol === IP_TCP ? SEEN_TCP : SEEN_UDP;
  }
}
