// Recognises a packet after it has crossed switches and routers.

import type { Batch } from "../batch.ts";
import { ABSENT, Layout } from "../layout.ts";
import { ICMP_CHECKSUM } from "../protocols/network/icmp_header.ts";
import {
  IPV4_DST,
  IPV4_ID,
  IPV4_LENGTH,
  IPV4_PROTOCOL,
  IPV4_SIZE,
  IPV4_SRC,
  IPV4_TTL,
} from "../protocols/network/ipv4.ts";
import { IPV6_PAYLOAD_LENGTH, IPV6_SIZE, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } from "../protocols/numbers.ts";
import { TCP_CHECKSUM } from "../protocols/transport/tcp.ts";
import { UDP_CHECKSUM } from "../protocols/transport/udp.ts";
import { Hash } from "./hash.ts";

const CHECKSUM_AT = new Int8Array(256).fill(ABSENT);
CHECKSUM_AT[IP_TCP] = TCP_CHECKSUM;
CHECKSUM_AT[IP_UDP] = UDP_CHECKSUM;
CHECKSUM_AT[IP_ICMP] = CHECKSUM_AT[IP_ICMPV6] = ICMP_CHECKSUM;

/** Padding that a port adds to a short frame counts in neither hash. */
class Fingerprint {
  /** Of what forwarding leaves alone: addresses, identification, transport header and payload. */
  readonly identity: Hash = new Hash();
  /** Of the rest: link header, tags, type of service, TTL, IP options and checksums. */
  readonly wrapping: Hash = new Hash();
  #layout = new Layout();

  of(batch: Batch, i: number): this {
    const { view, bytes } = batch, start = batch.offset[i];
    const layout = this.#layout.of(batch, i), identity = this.identity.reset();
    const network = layout.network === ABSENT ? start : layout.network;
    const wrapping = this.wrapping.reset().bytes(view, start, network);
    let end = start + batch.captured[i], body = network;
    if (layout.ipVersion !== 0) end = Math.min(end, layout.ipEnd);
    while (end > network && bytes[end - 1] === 0) end--;

    if (layout.ipVersion === 4) {
      body = Math.min(network + (bytes[network] & 15) * 4, start + batch.captured[i]);
      identity.word(view.getInt32(network + IPV4_ID));
      identity.word(view.getUint16(network + IPV4_LENGTH) << 8 | bytes[network + IPV4_PROTOCOL]);
      identity.word(view.getInt32(network + IPV4_SRC)).word(view.getInt32(network + IPV4_DST));
      wrapping.word(view.getInt32(network)).word(view.getInt32(network + IPV4_TTL));
      if (body > network + IPV4_SIZE) wrapping.bytes(view, network + IPV4_SIZE, body);
    } else if (layout.ipVersion === 6) {
      body = network + IPV6_SIZE;
      identity.word(view.getInt32(network + IPV6_PAYLOAD_LENGTH) >> 8);
      identity.bytes(view, network + IPV6_SRC, body);
      wrapping.bytes(view, network, network + IPV6_SRC);
    } else {
      identity.word(layout.etherType);
    }

    const checksum = this.#checksumAt();
    if (
      checksum !== ABSENT && checksum < layout.ipEnd && checksum + 2 <= start + batch.captured[i]
    ) {
      identity.bytes(view, body, checksum);
      wrapping.word(view.getUint16(checksum));
      body = checksum + 2;
    }
    identity.bytes(view, body, end);
    return this;
  }

  #checksumAt(): number {
    const { ipVersion, transport, protocol } = this.#layout;
    if (ipVersion === 0 || transport === ABSENT || CHECKSUM_AT[protocol] === ABSENT) return ABSENT;
    return transport + CHECKSUM_AT[protocol];
  }
}

/** The fingerprints of a range of packets, as columns. Make one, and reuse it. */
export class Fingerprints {
  count = 0;
  /** The two halves of each identity. */
  low = new Int32Array(0);
  high = new Int32Array(0);
  wrapping = new Int32Array(0);
  #one = new Fingerprint();

  of(batch: Batch, from: number, to: number): this {
    const count = this.count = to - from;
    if (this.low.length < count) {
      [this.low, this.high, this.wrapping] = [0, 1, 2].map(() => new Int32Array(2 * count));
    }
    for (let n = 0; n < count; n++) {
      const { identity, wrapping } = this.#one.of(batch, from + n);
      this.low[n] = identity.low;
      this.high[n] = identity.high;
      this.wrapping[n] = wrapping.low;
    }
    return this;
  }
}
