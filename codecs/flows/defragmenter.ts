// IP reassembly (RFC 791 §3.2, RFC 8200 §4.5). Where fragments overlap, the first copy wins.

import { patchIpv4Checksum, replace16 } from "../edit/checksums.ts";
import { Draft } from "../edit/draft.ts";
import { setIpEnd } from "../edit/lengths.ts";
import { fitRecord } from "../edit/sized_records.ts";
import { Batch } from "../packets/batch.ts";
import { ABSENT, type Layout } from "../packets/layout.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import * as v6 from "../protocols/network/ipv6.ts";
import { ETHER_IPV4, ETHER_IPV6 } from "../protocols/numbers.ts";
import { FragmentHeader } from "./fragment_header.ts";
import { HeldPacket } from "./held_packet.ts";
import { FlowKey, ID, PORTS, VLANS } from "./key.ts";
import { CONFLICT, heldList, MAX_PIECES, PIECE_COST, Pieces } from "./pieces.ts";
import { FlowTable, NO_SLOT } from "./table.ts";

const MAX_DATAGRAMS = 1 << 13, MAX_FRAGMENT_BYTES = 32 << 20;
/** RFC 8200 §4.5. */
const FRAGMENT_TIMEOUT = 60;
const MAX_IP_LENGTH = 0xffff;
/** Ports that no reverse key has, since each direction numbers its own datagrams. */
const FORWARD_ONLY = 1;

/** What has become of the fragments so far. */
export interface FragmentCounts {
  /** Fragments seen. */
  fragments: number;
  /** Datagrams made whole. */
  reassembled: number;
  /** Datagrams given up: a part never came, they were over 65,535 bytes, or there was no room. */
  incomplete: number;
  /** Those of them that made room for others. */
  evicted: number;
  /** Fragments that contradict an earlier one. */
  conflicts: number;
}

export interface DefragmenterOptions {
  /** The seconds from a datagram's first fragment until it is given up. */
  timeout?: number;
  maxDatagrams?: number;
  /** The most memory for all fragments that wait. */
  maxBytes?: number;
  /** Gets each datagram that is given up. */
  onIncomplete?: (datagram: Datagram) => void;
}

/** The fragments of one datagram. */
export class Datagram {
  /** The captured packets that carried them, in order of arrival. */
  readonly packets: HeldPacket[] = heldList();
  readonly pieces: Pieces = new Pieces();
  /** The fragment at offset 0, or until that comes the earliest, and where its IP header is. */
  first!: HeldPacket;
  network = 0;
  hasStart = false;
  /** Where in `first` the headers end that the whole datagram has. */
  headersEnd = 0;
  /** For IPv6, where in `first` the fragment header is announced. */
  announcedAt = 0;
  /** The size of all data, once the last fragment has come. */
  size = -1;
  cost = 2 * PIECE_COST;

  constructor(readonly ipVersion: number, readonly vlans: number) {}
}

/** Make one for a source, and give it every packet whose layout says `fragment`. */
export class Defragmenter {
  readonly counts: FragmentCounts = {
    fragments: 0,
    reassembled: 0,
    incomplete: 0,
    evicted: 0,
    conflicts: 0,
  };
  /**
   * Holds the datagram that `add` has just completed, as its only packet, until the next is. It has
   * the link header of the first fragment and the time of the last to come. If the capture cut a
   * fragment, then it is cut there.
   */
  readonly whole: Batch = new Batch();
  #table: FlowTable;
  #datagrams: (Datagram | undefined)[] = [];
  #key = new FlowKey();
  #header = new FragmentHeader();
  #draft = new Draft();
  #cost = 0;
  #now = -Infinity;

  constructor(readonly options: DefragmenterOptions = {}) {
    this.#table = new FlowTable({ capacity: options.maxDatagrams ?? MAX_DATAGRAMS });
  }

  /** How many datagrams wait for a fragment. */
  get waiting(): number {
    return this.#table.size;
  }

  /**
   * Takes a copy of packet `i`, whose `layout` says that it is a fragment. Gives its datagram if that
   * is now complete, and so in `whole`. Datagrams with other `vlans` are kept apart. If the packet
   * was itself reassembled, `carriers` are the captured packets that it stands for.
   */
  add(
    batch: Batch,
    i: number,
    layout: Layout,
    vlans = 0,
    carriers?: readonly HeldPacket[],
  ): Datagram | undefined {
    const { bytes, view } = batch, { network, ipEnd } = layout, at = batch.offset[i];
    const { announcedAt, headersEnd, data, start, isLast } = this.#header.of(layout, bytes);
    const capturedEnd = at + batch.captured[i];
    this.counts.fragments++;
    this.expire(batch.seconds[i]);
    const slot = this.#slotOf(view, layout, vlans), datagram = this.#datagrams[slot]!;
    const packet = new HeldPacket(batch, i), { pieces } = datagram;
    let cost = packet.bytes.length + (packet.note?.length ?? 0) + PIECE_COST - pieces.cost;
    for (const carrier of carriers ?? [packet]) {
      datagram.packets.push(carrier);
      if (carriers) cost += carrier.bytes.length + PIECE_COST;
    }
    const isStart = start === 0 && data <= capturedEnd;
    if (!datagram.first || (isStart && !datagram.hasStart)) {
      datagram.first = packet;
      datagram.hasStart = isStart;
      datagram.network = network - at;
      datagram.headersEnd = headersEnd - at;
      datagram.announcedAt = announcedAt - at;
    }
    const content = bytes.subarray(data, Math.min(capturedEnd, ipEnd));
    const end = start + Math.max(0, ipEnd - data);
    if (!place(datagram, start, end, content, isLast)) this.counts.conflicts++;
    datagram.cost += cost + pieces.cost;
    this.#cost += cost + pieces.cost;
    return this.#settle(slot, batch, i);
  }

  /** Gives up the datagrams that have waited too long by this second. */
  expire(seconds: number): void {
    this.#now = Math.max(this.#now, seconds);
    const table = this.#table, since = this.#now - (this.options.timeout ?? FRAGMENT_TIMEOUT);
    while (table.size > 0 && table.seen(table.oldest()) < since) this.#giveUp(table.oldest());
  }

  /** Gives up every datagram that still waits. */
  finish(): void {
    while (this.#table.size > 0) this.#giveUp(this.#table.oldest());
  }

  #slotOf(view: DataView, layout: Layout, vlans: number): number {
    const { ipVersion, network } = layout, key = this.#key, table = this.#table;
    if (ipVersion === 4) key.setAddresses(view, network + v4.IPV4_SRC, 4, layout.protocol);
    else key.setAddresses(view, network + v6.IPV6_SRC, 6, 0);
    key.words[ID] = this.#header.id;
    key.words[VLANS] = vlans;
    key.words[PORTS] = FORWARD_ONLY;
    const found = table.find(key);
    if (found !== NO_SLOT) return found;
    if (table.size === table.capacity) this.#evict();
    const slot = table.add(key, this.#now), datagram = new Datagram(ipVersion, vlans);
    this.#datagrams[slot] = datagram;
    this.#cost += datagram.cost;
    return slot;
  }

  #settle(slot: number, batch: Batch, i: number): Datagram | undefined {
    const datagram = this.#datagrams[slot]!, { pieces, size, hasStart, packets } = datagram;
    const uncounted = datagram.network + (datagram.ipVersion === 6 ? v6.IPV6_SIZE : 0);
    const ipLength = (hasStart ? datagram.headersEnd - uncounted : 0) + pieces.reach;
    if (ipLength > MAX_IP_LENGTH || packets.length > MAX_PIECES) this.#giveUp(slot);
    else if (hasStart && pieces.covered === size) {
      this.#assemble(datagram, batch, i);
      this.counts.reassembled++;
      return this.#release(slot);
    }
    while (this.#cost > (this.options.maxBytes ?? MAX_FRAGMENT_BYTES)) this.#evict();
  }

  #assemble(datagram: Datagram, batch: Batch, i: number): void {
    const { whole } = this, { first, headersEnd, size } = datagram, draft = this.#draft;
    // `batch` may be `whole` itself, for a fragment inside a tunnel that was fragmented too.
    const seconds = batch.seconds[i], nanos = batch.nanos[i], number = batch.number[i];
    whole.clear();
    whole.links = batch.links;
    whole.add(headersEnd + size, seconds, nanos);
    whole.number[0] = number;
    whole.link[0] = first.link;
    whole.direction[0] = first.direction;
    whole.port[0] = first.port;
    const at = whole.offset[0], network = at + datagram.network;
    whole.bytes.set(first.bytes.subarray(0, headersEnd), at);
    for (const { start, end, bytes } of datagram.pieces.list) {
      whole.bytes.set(bytes, at + headersEnd + start);
      whole.captured[0] = headersEnd + start + bytes.length;
      if (start + bytes.length < end) break;
    }
    if (datagram.ipVersion === 6) whole.bytes[at + datagram.announcedAt] = first.bytes[headersEnd];
    fitRecord(whole, 0, headersEnd + size);
    draft.use(whole);
    draft.open(whole, 0, whole.linkType(0));
    if (draft.network !== network) {
      // In a tunnel, whose own headers stay those of the first fragment.
      draft.ethernet = draft.pppoe = ABSENT;
      draft.etherType = datagram.ipVersion === 4 ? ETHER_IPV4 : ETHER_IPV6;
      draft.locateFrom(whole.bytes, network, draft.end, draft.wireEnd);
    }
    setIpEnd(draft, at + headersEnd + size);
    if (datagram.ipVersion === 6) return;
    const flags = whole.view.getUint16(network + v4.IPV4_FRAGMENT) & ~v4.MORE_FRAGMENTS;
    patchIpv4Checksum(draft, replace16(whole.view, network + v4.IPV4_FRAGMENT, flags));
  }

  #evict(): void {
    this.counts.evicted++;
    this.#giveUp(this.#table.oldest());
  }

  #giveUp(slot: number): void {
    const datagram = this.#release(slot);
    this.counts.incomplete++;
    this.options.onIncomplete?.(datagram);
  }

  #release(slot: number): Datagram {
    const datagram = this.#datagrams[slot]!;
    this.#datagrams[slot] = undefined;
    this.#table.remove(slot);
    this.#cost -= datagram.cost;
    return datagram;
  }
}

/** Adds a fragment's data, and says whether it agrees with what came before. */
function place(
  datagram: Datagram,
  start: number,
  end: number,
  content: Uint8Array,
  isLast: boolean,
): boolean {
  const { pieces } = datagram;
  if (isLast && datagram.size < 0 && end >= pieces.reach) datagram.size = end;
  const limit = datagram.size < 0 ? end : Math.min(end, datagram.size);
  const outcome = start < limit && pieces.add(start, limit, content.subarray(0, limit - start));
  return outcome !== CONFLICT && limit === end && (!isLast || end === datagram.size);
}
