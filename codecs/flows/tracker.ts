// Sorts packets into flows, reassembles their fragments and streams, and tells its listeners.

import { longer } from "../matching/growth.ts";
import { Batch, type Link } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import * as numbers from "../protocols/numbers.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import { UDP_SIZE } from "../protocols/transport/udp.ts";
import { Connections } from "./connections.ts";
import { type Datagram, Defragmenter } from "./defragmenter.ts";
import type { HeldPacket } from "./held_packet.ts";
import { InnerPacket } from "./inner_packet.ts";
import * as keys from "./key.ts";
import * as tables from "./table.ts";
import { Tallies } from "./tallies.ts";
import { TcpSegment } from "./tcp_segment.ts";
import { warmRows } from "./warm.ts";

const { IP_TCP, IP_UDP } = numbers, { ACK, SYN } = tcp, { VLANS } = keys, { NO_SLOT } = tables;

/** The queues of the table, each with a timeout of its own. */
const BRIEF = 0, ESTABLISHED = 1, CLOSED = 2, QUEUES = 3, QUEUE_BITS = 2;
const IDLE_SECONDS = 60, TCP_IDLE_SECONDS = 3600, LINGER_SECONDS = 60;
/** Linux's. It is less than `IDLE_SECONDS`, so that a datagram that is given up still finds its flow. */
const FRAGMENT_SECONDS = 30;
/** After this many flows have ended, the caller gets a turn to take them away. */
const ENDS_PER_STEP = 1024;
/** Up to `FEW_FLOWS`, all of them stay in the cache. */
const LOOK_AHEAD = 64, FEW_FLOWS = 2048;

/**
 * How a flow ended. TCP's own: `closed` by a FIN from each side, `reset`, or `refused` by a reset for
 * its SYN. Otherwise it fell `idle`, its ports were `reused`, it was `evicted` from a full table, or
 * it was still `open` at the end of the capture.
 */
export type FlowEnding = "closed" | "reset" | "refused" | "idle" | "reused" | "evicted" | "open";

/** Side 0 is what the client sends. Bytes and batches are borrowed, and a slot is until `onEnd`. */
export interface FlowListener {
  onStart?(slot: number): void;
  /** A fragment is told of once its datagram is whole or given up. */
  onPacket?(slot: number, batch: Batch, i: number, side: number): void;
  /** The captured payload of a UDP datagram. */
  onDatagram?(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void;
  /** The next bytes of a TCP stream. */
  onData?(slot: number, side: number, bytes: Uint8Array, at: number, end: number): void;
  /** The next `size` bytes are missing; or, if `isBeforeStart`, that many before all the others. */
  onGap?(slot: number, side: number, size: number, isBeforeStart: boolean): void;
  onFin?(slot: number, side: number): void;
  onEnd?(slot: number, ending: FlowEnding): void;
}

/** How packets are sorted into flows. */
export interface TrackingOptions {
  /** The whole seconds of silence that end a flow. By default 3600 for an open TCP connection, else 60. */
  idle?: number;
  /** The most flows at once, past which the least recently active ends early. By default 2²⁰. */
  maxFlows?: number;
  /** Joins packets of different VLANs, for a capture in which the two directions have different tags. */
  ignoreVlan?: boolean;
}

export class FlowTracker {
  readonly table: tables.FlowTable;
  readonly tallies: Tallies = new Tallies();
  readonly connections: Connections;
  readonly fragments: Defragmenter;
  /** All packets, those in no flow since they have no IP header, and all flows. */
  readonly counts = { packets: 0, otherPackets: 0, flows: 0 };
  #listeners: FlowListener[] = [];
  #packetListeners: FlowListener[] = [];
  #timeouts: number[];
  #ignoresVlan: boolean;
  /** For each slot, the `#tick` and the queue of its last move. */
  #stamps = new Int32Array(0);
  /** Counts the changes of `#now`. */
  #tick = 0;
  /** The latest second of any packet. */
  #now = -Infinity;
  /** Whether no flow is overdue by `#now`. */
  #isTidy = true;
  #ended = 0;
  #packet = new InnerPacket();
  #aheadLayout = new Layout();
  #guesses = new Int32Array(LOOK_AHEAD);
  #segment = new TcpSegment();
  #key = new keys.FlowKey();
  /** The side of the packet that `#slotOf` was last asked about. */
  #side = 0;
  /** For fragments that were held, which are seen while `#packet` is in use. */
  #held = new Batch();
  #heldPacket = new InnerPacket();

  /** A closed connection waits `linger` seconds for stragglers. */
  constructor({ idle, maxFlows, ignoreVlan }: TrackingOptions = {}, linger = LINGER_SECONDS) {
    const onEvict = (slot: number): void => this.#announceEnd(slot, "evicted");
    this.table = new tables.FlowTable({ capacity: maxFlows, queues: QUEUES, onEvict });
    const closed = Math.min(idle ?? linger, linger);
    this.#timeouts = [idle ?? IDLE_SECONDS, idle ?? TCP_IDLE_SECONDS, closed];
    this.#ignoresVlan = ignoreVlan === true;
    const timeout = Math.min(idle ?? FRAGMENT_SECONDS, FRAGMENT_SECONDS);
    this.fragments = new Defragmenter({ timeout, onIncomplete: (held) => this.#giveUp(held) });
    const listeners = this.#listeners;
    this.connections = new Connections({
      onData(direction, bytes, at, end): void {
        for (const one of listeners) one.onData?.(direction >> 1, direction & 1, bytes, at, end);
      },
      onGap(direction, size, isFirst): void {
        for (const one of listeners) one.onGap?.(direction >> 1, direction & 1, size, isFirst);
      },
      onFin(direction): void {
        for (const one of listeners) one.onFin?.(direction >> 1, direction & 1);
      },
    });
  }

  /** Listeners are told in the order in which they were added. */
  listen(listener: FlowListener): void {
    this.#listeners.push(listener);
    if (listener.onPacket) this.#packetListeners.push(listener);
  }

  /** Takes a batch. It yields whenever many flows have ended, and at its end. */
  *add(batch: Batch): Generator<void> {
    // Fragments that wait from the file before name its interfaces.
    const isAlike = ({ type }: Link, n: number): boolean => type === batch.links[n]?.type;
    const { links } = this.#held;
    if (links !== batch.links && !links.every(isAlike)) this.fragments.finish();
    this.#held.links = batch.links;
    this.counts.packets += batch.count;
    let next = 0;
    do {
      this.#ended = 0;
      next = this.#addSome(batch, next);
      yield;
    } while (next < batch.count);
  }

  /** Lets time pass without a packet. */
  *advance(seconds: number): Generator<void> {
    this.#setClock(seconds);
    while (!this.#isTidy) {
      this.#ended = 0;
      this.#expireSome();
      yield;
    }
  }

  /** Ends every flow, in the order of their numbers. */
  *finish(): Generator<void> {
    this.fragments.finish();
    const { table, tallies } = this, slots = new Int32Array(table.size);
    let count = 0;
    for (let queue = 0; queue < QUEUES; queue++) {
      for (let slot = table.oldest(queue); slot !== NO_SLOT; slot = table.newer(slot)) {
        slots[count++] = slot;
      }
    }
    slots.sort(); // Which is their order already, unless slots were used again.
    if (this.counts.flows > count) slots.sort((a, b) => tallies.number(a) - tallies.number(b));
    for (let n = 0; n < count; n++) {
      this.#end(slots[n], "open");
      if (n % ENDS_PER_STEP === ENDS_PER_STEP - 1) yield;
    }
    yield;
  }

  #addSome(batch: Batch, first: number): number {
    const packet = this.#packet;
    for (let i = first; i < batch.count; i++) {
      if (i % LOOK_AHEAD === 0 && this.table.size > FEW_FLOWS) this.#lookAhead(batch, i);
      if (batch.seconds[i] > this.#now) this.#setClock(batch.seconds[i]);
      if (!this.#isTidy) this.#expireSome();
      if (this.#ended >= ENDS_PER_STEP) return i;
      if (!packet.of(batch, i)) this.counts.otherPackets++;
      else if (packet.layout.fragment) this.#addFragment(batch, i);
      else this.#addWhole(batch, i);
    }
    return batch.count;
  }

  /** Brings the flows of the next packets into the cache. A wrong guess costs only time. */
  #lookAhead(batch: Batch, first: number): void {
    const { table } = this, layout = this.#aheadLayout, guesses = this.#guesses;
    let count = 0;
    for (let i = first, last = Math.min(batch.count, first + LOOK_AHEAD); i < last; i++) {
      if (layout.of(batch, i).ipVersion === 0) continue;
      const end = batch.offset[i] + batch.captured[i];
      guesses[count++] = table.hashOf(this.#key.of(layout, batch.view, end));
    }
    table.warm(guesses, count);
    this.tallies.warm(guesses, count);
    this.connections.streams.warm(guesses, count);
    warmRows(this.#stamps, 1, guesses, count);
  }

  #setClock(seconds: number): void {
    if (seconds <= this.#now) return;
    this.fragments.expire(seconds);
    this.#now = seconds;
    this.#tick++;
    this.#isTidy = false;
    this.connections.streams.tick(seconds);
  }

  #expireSome(): void {
    const { table } = this;
    for (let queue = 0; queue < QUEUES; queue++) {
      for (let slot; (slot = table.oldest(queue)) !== NO_SLOT;) {
        if (this.#now - table.seen(slot) <= this.#timeouts[queue]) break;
        if (this.#ended >= ENDS_PER_STEP) return;
        this.#end(slot, "idle");
      }
    }
    this.#isTidy = true;
  }

  /** A datagram that is whole may turn out to carry a fragment in a tunnel. */
  #addFragment(batch: Batch, i: number): void {
    const packet = this.#packet, { fragments } = this;
    let carriers: readonly HeldPacket[] | undefined;
    while (packet.layout.fragment) {
      const vlans = this.#ignoresVlan ? 0 : packet.vlans;
      const datagram = fragments.add(batch, i, packet.layout, vlans, carriers);
      if (!datagram) return;
      batch = fragments.whole;
      i = 0;
      carriers = datagram.packets;
      if (!packet.from(batch, i, datagram.network, vlans, false)) return this.#giveUp(datagram);
    }
    this.#addWhole(batch, i, carriers);
  }

  /** Takes what `#packet` stands on. If it was reassembled, its `carriers` are what is counted. */
  #addWhole(batch: Batch, i: number, carriers?: readonly HeldPacket[]): void {
    const packet = this.#packet, segment = this.#segment, { connections } = this;
    const { protocol, transport } = packet.layout;
    const isSegment = protocol === IP_TCP && segment.of(packet);
    const slot = this.#slotOf(packet, isSegment, batch.seconds[i], batch.nanos[i]),
      side = this.#side;
    const time = carriers
      ? this.#countHeld(slot, side, carriers)
      : this.#count(slot, side, batch, i);
    if (isSegment) connections.add(slot, side, segment, packet, time);
    else if (protocol === IP_UDP && transport + UDP_SIZE < packet.end) {
      for (const listener of this.#listeners) {
        listener.onDatagram?.(slot, side, packet.bytes, transport + UDP_SIZE, packet.end);
      }
    }
    this.#touch(slot, protocol === IP_TCP ? this.#queueOf(slot) : BRIEF);
  }

  /** Moving a flow in its queue misses the cache, and within a second matters only in a full table. */
  #touch(slot: number, queue: number): void {
    const { table } = this, stamp = this.#tick << QUEUE_BITS | queue;
    if (this.#stamps[slot] === stamp && 2 * table.size < table.capacity) return;
    this.#stamps[slot] = stamp;
    table.touch(slot, this.#now, queue);
  }

  /** Counts the fragments for the flow that the first of them names. No stream gets their bytes. */
  #giveUp({ first, network, vlans, packets }: Datagram): void {
    const held = this.#held, packet = this.#heldPacket, { seconds, nanos } = packets[0];
    held.clear();
    const i = first.addTo(held);
    if (!packet.from(held, i, network, vlans, true)) {
      this.counts.otherPackets += packets.length;
      return;
    }
    const slot = this.#slotOf(packet, false, seconds, nanos);
    this.#countHeld(slot, this.#side, packets);
  }

  #slotOf(packet: InnerPacket, isSegment: boolean, seconds: number, nanos: number): number {
    const { table } = this, segment = this.#segment;
    const key = this.#key.of(packet.layout, packet.view, packet.end);
    if (!this.#ignoresVlan) key.words[VLANS] = packet.vlans;
    const found = table.find(key);
    if (found !== NO_SLOT) {
      this.#side = table.side;
      if (!isSegment || !this.connections.isReused(found, table.side, segment)) return found;
      this.#end(found, "reused");
    }
    const isReply = isSegment && segment.flags & SYN ? segment.flags & ACK : key.looksLikeReply;
    this.#side = isReply ? 1 : 0;
    const slot = table.add(isReply ? key.reverse() : key, this.#now, BRIEF);
    if (slot >= this.#stamps.length) {
      this.#stamps = longer(this.#stamps, table.rows);
      this.tallies.resize(table.rows);
      this.connections.resize(table.rows);
    }
    this.#stamps[slot] = this.#tick << QUEUE_BITS | BRIEF;
    this.tallies.begin(slot, ++this.counts.flows, seconds, nanos);
    if (key.protocol === IP_TCP) this.connections.begin(slot);
    for (const listener of this.#listeners) listener.onStart?.(slot);
    return slot;
  }

  #count(slot: number, side: number, batch: Batch, i: number): number {
    const listeners = this.#packetListeners;
    for (let n = 0; n < listeners.length; n++) listeners[n].onPacket!(slot, batch, i, side);
    return this.tallies.count(slot, side, batch.wire[i], batch.seconds[i], batch.nanos[i]);
  }

  #countHeld(slot: number, side: number, packets: readonly HeldPacket[]): number {
    let time = 0;
    for (const packet of packets) {
      this.#held.clear();
      time = this.#count(slot, side, this.#held, packet.addTo(this.#held));
    }
    return time;
  }

  #queueOf(slot: number): number {
    if (this.connections.closure(slot) !== undefined) return CLOSED;
    return this.connections.hasBegun(slot) ? ESTABLISHED : BRIEF;
  }

  #end(slot: number, cause: FlowEnding): void {
    this.#announceEnd(slot, cause);
    this.table.remove(slot);
  }

  #announceEnd(slot: number, cause: FlowEnding): void {
    const isTcp = this.table.protocolOf(slot) === IP_TCP;
    const ending = (isTcp && this.connections.closure(slot)) || cause;
    if (isTcp) this.connections.end(slot);
    for (const listener of this.#listeners) listener.onEnd?.(slot, ending);
    this.#ended++;
  }
}
