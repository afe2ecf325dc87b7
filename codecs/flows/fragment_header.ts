// What a fragment says of itself, in either version of IP.

import { getI32, getU16 } from "../base/bytes.ts";
import { extensionSize, type Layout } from "../packets/layout.ts";
import { ipv6Fragment } from "../protocols/network/extension_headers.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import { IPV6_NEXT_HEADER, IPV6_SIZE } from "../protocols/network/ipv6.ts";
import { IP_FRAGMENT } from "../protocols/numbers.ts";

const { fragmentOffset: IPV6_FIELD, id: IPV6_ID } = ipv6Fragment.offsets;
const IPV6_MORE = 1, IPV6_OFFSET = 0xfff8;

/** Positions are in the packet's buffer. Make one, and reuse it. */
export class FragmentHeader {
  id = 0;
  /** Where its data belongs in the datagram. */
  start = 0;
  isLast = false;
  /** Where the headers end that the whole datagram has too. */
  headersEnd = 0;
  /** Where its data is. */
  data = 0;
  /** For IPv6, the "next header" field that leads to the fragment header. */
  announcedAt = 0;

  /** For a packet whose layout says `fragment`. */
  of({ ipVersion, network, ipPayload }: Layout, bytes: Uint8Array): this {
    if (ipVersion === 6) return this.#ipv6(bytes, network);
    const field = getU16(bytes, network + v4.IPV4_FRAGMENT);
    this.id = getU16(bytes, network + v4.IPV4_ID);
    this.start = (field & v4.FRAGMENT_OFFSET) * 8;
    this.isLast = (field & v4.MORE_FRAGMENTS) === 0;
    this.headersEnd = this.data = ipPayload;
    return this;
  }

  #ipv6(bytes: Uint8Array, network: number): this {
    let at = network + IPV6_SIZE, announcedAt = network + IPV6_NEXT_HEADER;
    // A header with offset 0 and no more to come makes no fragment (RFC 6946), but another may follow.
    while (bytes[announcedAt] !== IP_FRAGMENT || isAtomic(bytes, at)) {
      const size = extensionSize(bytes, at, bytes[announcedAt]);
      announcedAt = at;
      at += size;
    }
    const field = getU16(bytes, at + IPV6_FIELD);
    this.id = getI32(bytes, at + IPV6_ID);
    this.start = field & IPV6_OFFSET;
    this.isLast = (field & IPV6_MORE) === 0;
    this.announcedAt = announcedAt;
    this.headersEnd = at;
    this.data = at + ipv6Fragment.size;
    return this;
  }
}

function isAtomic(bytes: Uint8Array, header: number): boolean {
  return (getU16(bytes, header + IPV6_FIELD) & (IPV6_OFFSET | IPV6_MORE)) === 0;
}
