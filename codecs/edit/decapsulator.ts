// Strips tunnels down to the innermost packet, in place. The link type stays.

import * as link from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { ABSENT } from "../packets/layout.ts";
import { ETHERNET_SIZE, ETHERNET_TYPE } from "../protocols/link/ethernet.ts";
import { ipoib } from "../protocols/link/link_codecs.ts";
import { ETHER_IPV4, ETHER_IPV6 } from "../protocols/numbers.ts";
import "../protocols/tunnel/capwap_codec.ts";
import "../protocols/tunnel/teredo_codec.ts";
import { Draft } from "./draft.ts";
import type { Warn } from "./plan.ts";
import { MAX_TUNNELS, Tunnel } from "./tunnel.ts";

/** Link types whose header says which IP follows in a way of its own. Their lengths follow later. */
// deno-fmt-ignore
const OF_ONE_VERSION = [
  link.LINK_NULL, link.LINK_LOOP, link.LINK_IPV4, link.LINK_IPV6, link.LINK_PPP, link.LINK_PPP_SERIAL,
  link.LINK_NFLOG, link.LINK_PFLOG, link.LINK_IPNET, link.LINK_ENC,
];

/** Why a tunnel stays. */
const REASONS = {
  fragment: "in IP fragments (add `defragment`)",
  hollow: "with no packet inside, or a cut or unknown one",
  link: 'whose inner packet the link type cannot carry (add `dlt: "enet"`)',
  deep: `nested over ${MAX_TUNNELS} deep`,
};
type Reason = keyof typeof REASONS;

export class Decapsulator {
  #warn: Warn;
  #draft = new Draft();
  #tunnel = new Tunnel();
  /** The innermost packet, and the innermost Ethernet header up to it. */
  #inner = this.#draft;
  #ethernet = ABSENT;
  #seen = 0;
  #stripped = 0;
  #left: Record<Reason, number> = { fragment: 0, hollow: 0, link: 0, deep: 0 };

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  strip(batch: Batch): Batch {
    const draft = this.#draft;
    draft.use(batch);
    this.#seen += batch.count;
    for (let i = 0; i < batch.count; i++) {
      const type = batch.linkType(i);
      draft.open(batch, i, type);
      if (!this.#findInnermost()) continue;
      if (draft.ethernet !== ABSENT) this.#asFrame(type);
      else if (!this.#underOldHeader(type)) {
        this.#left.link++;
        continue;
      }
      const wireEnd = wireEndOf(this.#inner);
      draft.end = Math.min(this.#inner.end, wireEnd);
      draft.missing = wireEnd - draft.end;
      draft.close(batch, i);
      this.#stripped++;
    }
    return batch;
  }

  /** Warns of what stayed as it was since the last call. */
  report(): void {
    const left = this.#left;
    const reasons = (Object.keys(left) as Reason[]).filter((why) => left[why] > 0);
    const counts = reasons.map((why) => `${left[why]} ${REASONS[why]}`).join("; ");
    if (counts !== "") this.#warn(`\`decap\` left packets in their tunnels: ${counts}`);
    else if (this.#stripped === 0 && this.#seen > 0) this.#warn("`decap` found no tunnel");
    for (const why of reasons) left[why] = 0;
    this.#seen = this.#stripped = 0;
  }

  /** Says whether there is a packet inside. */
  #findInnermost(): boolean {
    let packet = this.#draft, tunnel = this.#tunnel, depth = 0;
    this.#ethernet = packet.ethernet;
    for (; tunnel.open(packet) && !packet.fragment && isUsable(tunnel.inner); depth++) {
      packet = tunnel.inner;
      tunnel = tunnel.deeper;
      if (packet.ethernet !== ABSENT) this.#ethernet = packet.ethernet;
    }
    if (tunnel.hasHeader) this.#left[reasonToStay(packet, depth)]++;
    this.#inner = packet;
    return depth > 0;
  }

  /** Bare IP gets the addresses of the nearest Ethernet header around it. */
  #asFrame(linkType: number): void {
    const draft = this.#draft, inner = this.#inner, { bytes, view } = draft;
    let frame = inner.ethernet;
    if (frame === ABSENT) {
      frame = inner.network - ETHERNET_SIZE;
      bytes.copyWithin(frame, this.#ethernet, this.#ethernet + ETHERNET_TYPE);
      view.setUint16(frame + ETHERNET_TYPE, inner.etherType);
    }
    this.#moveHeader(linkType === link.LINK_ETHERNET ? 0 : draft.ethernet - draft.start, frame);
  }

  /** Puts the inner network layer behind the packet's own link header, if that can name it. */
  #underOldHeader(linkType: number): boolean {
    const draft = this.#draft, { etherType, network } = this.#inner;
    const typeAt = etherTypeAt(draft, linkType);
    if (etherType === 0) return false;
    if (typeAt !== ABSENT) draft.view.setUint16(typeAt, etherType);
    else if (linkType === link.LINK_RAW) {
      if (etherType !== ETHER_IPV4 && etherType !== ETHER_IPV6) return false;
    } else if (etherType !== draft.etherType || !OF_ONE_VERSION.includes(linkType)) return false;
    this.#moveHeader(draft.network - draft.start, network);
    if (this.#ethernet !== ABSENT) {
      this.#warn('on this link type, `decap` loses the inner MACs and tags: add `dlt: "enet"`');
    }
    return true;
  }

  /** Makes the packet start with its first `size` bytes, and go on at `to`. */
  #moveHeader(size: number, to: number): void {
    const draft = this.#draft, { start } = draft;
    draft.start = to - size;
    if (size > 0) draft.bytes.copyWithin(draft.start, start, start + size);
  }
}

/** What follows a bare datagram is the tunnel's, such as Teredo's trailers (RFC 6081 §4). */
function wireEndOf({ ethernet, ipVersion, ipPayload, ipEnd, wireEnd }: Draft): number {
  const isBare = ethernet === ABSENT && ipVersion !== 0 && ipEnd >= ipPayload;
  return isBare ? Math.min(ipEnd, wireEnd) : wireEnd;
}

function reasonToStay({ fragment }: Draft, depth: number): Reason {
  if (fragment) return "fragment";
  return depth === MAX_TUNNELS ? "deep" : "hollow";
}

function isUsable({ ethernet, etherType }: Draft): boolean {
  return ethernet !== ABSENT || etherType !== 0;
}

/** Where a link header other than Ethernet's has the EtherType of the IP header after it, or -1. */
function etherTypeAt({ view, start, network, etherType }: Draft, linkType: number): number {
  let at = network - 2;
  if (linkType === link.LINK_LINUX_SLL2) at = start;
  if (linkType === link.LINK_IPOIB) at = start + ipoib.offsets.type;
  return at >= start && view.getUint16(at) === etherType ? at : ABSENT;
}
