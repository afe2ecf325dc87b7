// Drops each packet that repeats a recent one.

import { NANOS_PER_SECOND } from "../files/format.ts";
import type { Batch } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import { IPV4_TTL } from "../protocols/network/ipv4.ts";
import { IPV6_HOP_LIMIT } from "../protocols/network/ipv6.ts";
import { digest, DIGEST_WORDS } from "./digest.ts";
import type { Draft } from "./draft.ts";

export const MAX_WINDOW = 1_000_000;
/** Of the first word of an IP header, all but the type of service or traffic class. */
const IPV4_FIRST_KEPT = ~0x00ff0000, IPV6_FIRST_KEPT = ~0x0ff00000;
/** Of the word with the TTL or hop limit, all but that and IPv4's checksum. */
const IPV4_HOPS_KEPT = 0x00ff0000, IPV6_HOPS_KEPT = ~0xff;

export interface DedupPlan {
  /** How many packets the window holds, with the one that is judged. */
  packets: number;
  /** How far apart in time two copies may be. */
  nanos?: number;
  /** Whether to overlook what a router changes. */
  routed: boolean;
  /** Finds the part of packet `i` that is compared, if that is not all of it. */
  innermost?: (batch: Batch, i: number) => Draft;
}

/**
 * The window is a ring of digests. Packets have serial numbers, by which those of one bucket are
 * chained from the newest back. A chain ends where it leaves the window, so nothing is ever removed.
 */
export class Deduplicator {
  dropped = 0;
  /** Whether a window of time had to forget a packet that was still inside it. */
  overflowed = false;
  #plan: DedupPlan;
  #mask: number;
  #digests: Int32Array;
  #newest: Float64Array;
  #earlier: Float64Array;
  /** For a window of time: nanoseconds apart from seconds, as in a batch. */
  #seconds: Float64Array;
  #nanos: Int32Array;
  #serial = 0;
  #digest = new Int32Array(DIGEST_WORDS);
  #layout = new Layout();
  #firstSerial = 1;

  constructor(plan: DedupPlan) {
    const size = 2 ** Math.ceil(Math.log2(plan.packets));
    const timed = plan.nanos === undefined ? 0 : size;
    this.#plan = plan;
    this.#mask = size - 1;
    this.#digests = new Int32Array(DIGEST_WORDS * size);
    this.#newest = new Float64Array(size);
    this.#earlier = new Float64Array(size);
    this.#seconds = new Float64Array(timed);
    this.#nanos = new Int32Array(timed);
  }

  get seen(): number {
    return this.#serial;
  }

  /** Empties the window. */
  forget(): void {
    this.#firstSerial = this.#serial + 1;
  }

  filter(batch: Batch): Batch {
    const { count, view, offset, captured, wire } = batch, { routed, innermost } = this.#plan;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const end = offset[i] + captured[i];
      if (innermost) this.#digestInner(innermost(batch, i));
      else if (routed && this.#layout.of(batch, i).ipVersion !== 0) {
        this.#digestDatagram(view, this.#layout, end);
      } else digest(view, offset[i], end, wire[i], this.#digest);
      this.#serial++;
      if (!this.#isRepeat(batch, i)) batch.move(i, kept++);
      this.#remember(batch, i);
    }
    this.dropped += count - kept;
    batch.count = kept;
    return batch;
  }

  #digestInner(packet: Draft): void {
    const { view, start, end, wireEnd } = packet;
    if (this.#plan.routed && packet.ipVersion !== 0) this.#digestDatagram(view, packet, end);
    else digest(view, start, end, wireEnd - start, this.#digest);
  }

  /** Leaves out the link header and any trailer, and blanks the fields of a hop for a moment. */
  #digestDatagram(view: DataView, layout: Layout, end: number): void {
    const { network, ipVersion, ipEnd, ipPayload } = layout, isIpv4 = ipVersion === 4;
    const hopsAt = network + (isIpv4 ? IPV4_TTL : IPV6_HOP_LIMIT & ~3);
    const first = view.getInt32(network), hops = view.getInt32(hopsAt);
    const isSound = ipEnd >= ipPayload;
    view.setInt32(network, first & (isIpv4 ? IPV4_FIRST_KEPT : IPV6_FIRST_KEPT));
    view.setInt32(hopsAt, hops & (isIpv4 ? IPV4_HOPS_KEPT : IPV6_HOPS_KEPT));
    digest(view, network, isSound ? Math.min(end, ipEnd) : end, 0, this.#digest);
    view.setInt32(network, first);
    view.setInt32(hopsAt, hops);
  }

  #isRepeat(batch: Batch, i: number): boolean {
    const own = this.#digest, digests = this.#digests, mask = this.#mask;
    const oldest = Math.max(this.#firstSerial, this.#serial - this.#plan.packets + 1);
    for (let serial = this.#newest[own[0] & mask]; serial >= oldest;) {
      const slot = serial & mask, at = DIGEST_WORDS * slot;
      const isSame = digests[at] === own[0] && digests[at + 1] === own[1] &&
        digests[at + 2] === own[2] && digests[at + 3] === own[3];
      if (isSame) return this.#plan.nanos === undefined || this.#isNear(slot, batch, i);
      serial = this.#earlier[slot];
    }
    return false;
  }

  /** In a capture from several ports, a copy may bear an earlier time than the one before it. */
  #isNear(slot: number, { seconds, nanos }: Batch, i: number): boolean {
    const whole = (seconds[i] - this.#seconds[slot]) * NANOS_PER_SECOND;
    return Math.abs(whole + nanos[i] - this.#nanos[slot]) <= this.#plan.nanos!;
  }

  #remember(batch: Batch, i: number): void {
    const own = this.#digest, serial = this.#serial, mask = this.#mask;
    const slot = serial & mask, bucket = own[0] & mask;
    for (let n = 0; n < DIGEST_WORDS; n++) this.#digests[DIGEST_WORDS * slot + n] = own[n];
    this.#earlier[slot] = this.#newest[bucket];
    this.#newest[bucket] = serial;
    if (this.#plan.nanos === undefined) return;
    const forgotten = serial - this.#plan.packets;
    if (forgotten >= this.#firstSerial) {
      this.overflowed ||= this.#isNear(forgotten & mask, batch, i);
    }
    this.#seconds[slot] = batch.seconds[i];
    this.#nanos[slot] = batch.nanos[i];
  }
}
