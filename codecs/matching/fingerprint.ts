// Recognises a packet after it has crossed switches and routers.

import type { Batch } from "../packets/batch.ts";
import { ABSENT, Layout } from "../packets/layout.ts";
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
import { Hash } from "./hash.ts";
import { CHECKSUM_AT, Integrity } from "./integrity.ts";

/** Padding that a port adds to a short frame counts in neither hash. */
class Fingerprint {
  /** Of what forwarding leaves alone: addresses, identification, transport header and payload. */
  readonly identity: Hash = new Hash();
  /** Of the rest: link header, tags, type of service, TTL, IP options and checksums. */
  readonly wrapping: Hash = new Hash();
  /** The two halves of the identity before TCP options and payload; 0 for what is not IP. */
  headLow = 0;
  headHigh = 0;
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
    this.headLow = layout.ipVersion === 0 ? 0 : identity.low;
    this.headHigh = layout.ipVersion === 0 ? 0 : identity.high;
    identity.bytes(view, body, end);
    return this;
  }

  #checksumAt(): number {
    const { ipVersion, transport, protocol } = this.#layout;
    if (ipVersion === 0 || transport === ABSENT || CHECKSUM_AT[protocol] === ABSENT) return ABSENT;
    return transport + CHECKSUM_AT[protocol];
  }
}

const COLUMNS = ["low", "high", "wrapping", "headLow", "headHigh", "seal", "payloadHash"] as const;

/** The fingerprints of a range of packets, as columns. Make one, and reuse it. */
export class Fingerprints {
  count = 0;
  /** The two halves of each identity. */
  low = new Int32Array(0);
  high = new Int32Array(0);
  wrapping = new Int32Array(0);
  headLow = new Int32Array(0);
  headHigh = new Int32Array(0);
  /** The two words of {@link Integrity}, which only {@link Fingerprints.ofSent} sets. */
  seal = new Int32Array(0);
  payloadHash = new Int32Array(0);
  #one = new Fingerprint();
  #integrity = new Integrity();

  of(batch: Batch, from: number, to: number): this {
    const count = to - from;
    this.count = count;
    if (this.low.length < count) {
      for (const name of COLUMNS) this[name] = new Int32Array(2 * count);
    }
    for (let n = 0; n < count; n++) {
      const { identity, wrapping, headLow, headHigh } = this.#one.of(batch, from + n);
      this.low[n] = identity.low;
      this.high[n] = identity.high;
      this.wrapping[n] = wrapping.low;
      this.headLow[n] = headLow;
      this.headHigh[n] = headHigh;
    }
    return this;
  }

  ofSent(batch: Batch, from: number, to: number): this {
    this.of(batch, from, to);
    for (let n = 0; n < this.count; n++) {
      const { seal, payloadHash } = this.#integrity.of(batch, from + n);
      this.seal[n] = seal;
      this.payloadHash[n] = payloadHash;
    }
    return this;
  }
}
