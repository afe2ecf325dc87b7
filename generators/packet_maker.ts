// Ethernet packets from header rows. Payloads are zeros, so no checksum has to read them.

import { Batch, DEFAULT_SNAP_LENGTH, RECORD_GAP } from "../codecs/packets/batch.ts";
import { viewOf } from "../codecs/base/bytes.ts";
import { checksumOf } from "../codecs/base/checksum.ts";
import { LINK_ETHERNET } from "../codecs/links/link_types.ts";
import { buildBytes } from "../codecs/packets/build.ts";
import { ethernet, ETHERNET_SIZE, ETHERNET_TYPE } from "../codecs/protocols/link/ethernet.ts";
import { ICMP_ID, ICMP_SIZE } from "../codecs/protocols/network/icmp_header.ts";
import * as v4 from "../codecs/protocols/network/ipv4.ts";
import * as v6 from "../codecs/protocols/network/ipv6.ts";
import * as numbers from "../codecs/protocols/numbers.ts";
import * as tcp from "../codecs/protocols/transport/tcp.ts";
import { nonZero, UDP_CHECKSUM, UDP_LENGTH } from "../codecs/protocols/transport/udp.ts";
import * as row from "./header_row.ts";

/** The sizes of a frame without its check sequence. */
export const MIN_FRAME = 60, MAX_FRAME = 65535;

/** Small enough to stay in the processor's cache until a sink has read it. */
const BUFFER_SIZE = 256 << 10;
const LONGEST_HEADERS = ETHERNET_SIZE + v6.IPV6_SIZE + tcp.TCP_SIZE;
const TTL = 64, IPV4_START = 0x4500, IPV6_START = 0x6000;
const SYN_WORD = tcp.TCP_SIZE / 4 << 12 | tcp.SYN, WINDOW = 8192;
const NANOS_PER_SECOND = 1e9;

const ETHERNET = viewOf(buildBytes(ethernet()));
const [MACS_0, MACS_4, MACS_8] = [0, 4, 8].map((at) => ETHERNET.getInt32(at));

const halves = (word: number): number => (word >>> 16) + (word & 0xffff);

const isExtension = (protocol: number): boolean =>
  protocol === numbers.IP_HOP_BY_HOP || protocol === numbers.IP_ROUTING ||
  protocol === numbers.IP_FRAGMENT || protocol === numbers.IP_DESTINATION_OPTIONS;

/** Fills one batch again and again: `clear`, then `add` while there `isRoomFor` a packet. */
export class PacketMaker {
  readonly batch: Batch = new Batch([
    { type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 },
  ]);
  /** How many packets it has made in all. */
  count = 0;
  #bytes = new Uint8Array(BUFFER_SIZE);
  #room = 0;

  constructor() {
    this.clear();
  }

  clear(): void {
    this.batch.borrow(this.#bytes.fill(0)); // Later stages edit in place.
    this.#room = BUFFER_SIZE;
  }

  isRoomFor(size: number): boolean {
    return RECORD_GAP + Math.max(size, LONGEST_HEADERS) <= this.#room;
  }

  /**
   * Adds the packet of the row at `rows[at]`, `nanos` after 1970, and returns its index. A frame
   * grows beyond `size` to hold its headers, and is then padded to Ethernet's least size.
   */
  add(rows: Uint32Array, at: number, isIpv6: boolean, size: number, nanos: number): number {
    const protocol = rows[at + row.PROTOCOL], { batch } = this;
    const headers = ETHERNET_SIZE + (isIpv6 ? v6.IPV6_SIZE : v4.IPV4_SIZE) +
      (protocol === numbers.IP_TCP ? tcp.TCP_SIZE : ICMP_SIZE);
    const filled = Math.max(size, headers);
    size = Math.max(filled, MIN_FRAME);
    const seconds = Math.floor(nanos / NANOS_PER_SECOND);
    const i = batch.add(size, seconds, nanos - seconds * NANOS_PER_SECOND);
    const start = batch.offset[i], { view } = batch;
    batch.number[i] = ++this.count;
    this.#room -= RECORD_GAP + size;
    view.setInt32(start, MACS_0);
    view.setInt32(start + 4, MACS_4);
    view.setInt32(start + 8, MACS_8);
    view.setUint16(start + ETHERNET_TYPE, isIpv6 ? numbers.ETHER_IPV6 : numbers.ETHER_IPV4);
    const write = isIpv6 ? writeIpv6 : writeIpv4;
    write(view, start + ETHERNET_SIZE, filled - ETHERNET_SIZE, rows, at, this.count | 0);
    return i;
  }
}

function writeIpv4(
  view: DataView,
  ip: number,
  size: number,
  rows: Uint32Array,
  at: number,
  serial: number,
): void {
  const src = rows[at + row.SRC], dst = rows[at + row.DST], protocol = rows[at + row.PROTOCOL];
  const addressSum = halves(src) + halves(dst), id = serial & 0xffff, hops = TTL << 8 | protocol;
  view.setInt32(ip, IPV4_START << 16 | size);
  view.setUint16(ip + v4.IPV4_ID, id);
  view.setInt32(
    ip + v4.IPV4_TTL,
    hops << 16 | checksumOf(IPV4_START + size + id + hops + addressSum),
  );
  view.setUint32(ip + v4.IPV4_SRC, src);
  view.setUint32(ip + v4.IPV4_DST, dst);
  const ports = rows[at + row.SRC_PORT] << 16 | rows[at + row.DST_PORT];
  writeTransport(view, ip + v4.IPV4_SIZE, size - v4.IPV4_SIZE, protocol, ports, addressSum, serial);
}

function writeIpv6(
  view: DataView,
  ip: number,
  size: number,
  rows: Uint32Array,
  at: number,
  serial: number,
): void {
  const protocol = rows[at + row.PROTOCOL], inner = ip + v6.IPV6_SIZE, rest = size - v6.IPV6_SIZE;
  view.setUint16(ip, IPV6_START);
  view.setInt32(ip + v6.IPV6_PAYLOAD_LENGTH, rest << 16 | protocol << 8 | TTL);
  let addressSum = 0;
  for (let word = 0; word < 4; word++) {
    const src = rows[at + row.SRC_WORDS[word]], dst = rows[at + row.DST_WORDS[word]];
    view.setUint32(ip + v6.IPV6_SRC + 4 * word, src);
    view.setUint32(ip + v6.IPV6_DST + 4 * word, dst);
    addressSum += halves(src) + halves(dst);
  }
  // Ports would make nonsense of an extension header, so it is empty and ends the packet.
  if (isExtension(protocol)) return view.setUint8(inner, numbers.IP_NO_NEXT);
  const ports = rows[at + row.SRC_PORT] << 16 | rows[at + row.DST_PORT];
  writeTransport(view, inner, rest, protocol, ports, addressSum, serial);
}

/** Whatever the protocol, the ports come first: that is where a five-field classifier looks. */
function writeTransport(
  view: DataView,
  at: number,
  size: number,
  protocol: number,
  ports: number,
  addressSum: number,
  serial: number,
): void {
  const sum = addressSum + protocol + size + halves(ports);
  view.setInt32(at, ports);
  if (protocol === numbers.IP_UDP) {
    view.setUint16(at + UDP_LENGTH, size);
    view.setUint16(at + UDP_CHECKSUM, nonZero(checksumOf(sum + size)));
  } else if (protocol === numbers.IP_TCP) {
    view.setInt32(at + tcp.TCP_SEQUENCE, serial);
    view.setInt32(at + tcp.TCP_DATA_OFFSET, SYN_WORD << 16 | WINDOW);
    view.setUint16(at + tcp.TCP_CHECKSUM, checksumOf(sum + halves(serial) + SYN_WORD + WINDOW));
  } else if (protocol === numbers.IP_ICMP || protocol === numbers.IP_ICMPV6) {
    // The second port lies on the checksum, so the identifier is chosen to make that one right.
    view.setUint16(at + ICMP_ID, checksumOf(protocol === numbers.IP_ICMP ? halves(ports) : sum));
  }
}
