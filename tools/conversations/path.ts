// The way from one of our addresses to a peer's, and the headers of each packet that takes it.

import { copyInLoop, viewOf } from "../../codecs/base/bytes.ts";
import { checksumOf, foldSum, sumBytes, sumView } from "../../codecs/base/checksum.ts";
import { CHECKSUM_AT } from "../../codecs/matching/checksums.ts";
import { Batch } from "../../codecs/packets/batch.ts";
import { build } from "../../codecs/packets/packet.ts";
import { ETHERNET_DST } from "../../codecs/protocols/link/ethernet.ts";
import * as v4 from "../../codecs/protocols/network/ipv4.ts";
import * as v6 from "../../codecs/protocols/network/ipv6.ts";
import { IP_ICMP, IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import { nonZero } from "../../codecs/protocols/transport/udp.ts";
import type { ReplyQueue } from "../core/ports/replies.ts";
import { HOP_LIMIT } from "../hosts/echo.ts";
import type { Host } from "../hosts/host.ts";
import { linkLayers } from "../hosts/neighbour_messages.ts";
import { formatIp, versionOf } from "../hosts/options.ts";

const USUAL_MTU = 1500;

export class Path {
  readonly ipVersion: 4 | 6;
  /** The link and IP headers, without lengths, protocol and checksum. */
  readonly headers: DataView;
  readonly network: number;
  /** Where in `headers` the two addresses are. */
  readonly addresses: number;
  readonly addressSum: number;
  /** Lowered when a router says that a packet is too big. */
  mtu: number;

  /** It borrows `hop`, the next hop's MAC, which may change. */
  constructor(
    readonly host: Host,
    readonly hop: Uint8Array,
    readonly local: Uint8Array,
    readonly remote: Uint8Array,
  ) {
    const ends = { src: formatIp(local), dst: formatIp(remote) };
    this.ipVersion = versionOf(local);
    this.mtu = Math.min(USUAL_MTU, host.mtu);
    const isV4 = this.ipVersion === 4;
    const ip = isV4
      ? v4.ipv4({ ...ends, ttl: HOP_LIMIT })
      : v6.ipv6({ ...ends, hopLimit: HOP_LIMIT });
    const { bytes } = build(...linkLayers(host.identity, hop), ip);
    this.headers = viewOf(bytes);
    this.network = bytes.length - (isV4 ? v4.IPV4_SIZE : v6.IPV6_SIZE);
    this.addresses = this.network + (isV4 ? v4.IPV4_SRC : v6.IPV6_SRC);
    this.addressSum = sumBytes(bytes, this.addresses, bytes.length);
  }

  /** The room for a transport header and its payload. */
  get room(): number {
    return this.mtu - (this.headers.byteLength - this.network);
  }
}

/** Writes packets straight into the loop's replies: `open`, fill in from `transport` on, `close`. */
export class Outbox {
  bytes: Uint8Array;
  view: DataView;
  transport = 0;
  #end = 0;
  #protocol = 0;
  #addressSum = 0;
  #id = 0;

  constructor(readonly replies: ReplyQueue) {
    ({ bytes: this.bytes, view: this.view } = new Batch());
  }

  open(path: Path, protocol: number, size: number): void {
    const { headers, hop } = path, headersSize = headers.byteLength;
    const batch = this.replies.reserve(path.host.port.index, headersSize + size);
    const { bytes, view } = batch, start = batch.offset[batch.count - 1];
    const network = start + path.network;
    copyInLoop(headers, 0, headersSize, view, bytes, start);
    for (let n = 0; n < hop.length; n++) bytes[start + ETHERNET_DST + n] = hop[n];
    this.bytes = bytes;
    this.view = view;
    this.transport = start + headersSize;
    this.#end = this.transport + size;
    this.#protocol = protocol;
    this.#addressSum = path.addressSum;
    if (path.ipVersion === 4) return this.#finishIpv4(network);
    view.setUint16(network + v6.IPV6_PAYLOAD_LENGTH, size);
    bytes[network + v6.IPV6_NEXT_HEADER] = protocol;
  }

  #finishIpv4(network: number): void {
    const { bytes, view } = this;
    this.#id = this.#id + 1 & 0xffff;
    view.setUint16(network + v4.IPV4_LENGTH, this.#end - network);
    view.setUint16(network + v4.IPV4_ID, this.#id);
    view.setUint16(network + v4.IPV4_FRAGMENT, this.#protocol === IP_TCP ? v4.DONT_FRAGMENT : 0);
    bytes[network + v4.IPV4_PROTOCOL] = this.#protocol;
    view.setUint16(network + v4.IPV4_CHECKSUM, 0);
    const sum = sumView(view, network, this.transport);
    view.setUint16(network + v4.IPV4_CHECKSUM, checksumOf(sum));
  }

  close(): void {
    const { view, transport } = this, protocol = this.#protocol;
    const field = transport + CHECKSUM_AT[protocol], size = this.#end - transport;
    const pseudo = protocol === IP_ICMP ? 0 : foldSum(this.#addressSum + protocol + size);
    view.setUint16(field, 0);
    const checksum = checksumOf(sumView(view, transport, this.#end, pseudo));
    view.setUint16(field, protocol === IP_UDP ? nonZero(checksum) : checksum);
  }
}
