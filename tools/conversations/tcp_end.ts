// One end of a generated TCP connection (RFC 9293): a handshake, a request, a reply and a close.

import { ABSENT } from "../../codecs/packets/layout.ts";
import { OPTION_NOP as NOP } from "../../codecs/protocols/network/ipv4.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import * as tcp from "../../codecs/protocols/transport/tcp.ts";
import * as option from "../../codecs/protocols/transport/tcp_option_values.ts";
import { type Arrival, optionAt } from "./arrival.ts";
import {
  End,
  GARBLED,
  HELD,
  OPEN,
  type Parkable,
  REFUSED,
  type Script,
  type Seat,
  WHOLE,
} from "./connection.ts";
import type { Exchange, Message } from "./exchange.ts";

const { ACK, FIN, PSH, RST, SYN, TCP_SIZE } = tcp;
const { MSS, SACK_PERMITTED, TIMESTAMPS, WINDOW_SCALE } = option;

const WINDOW = 0xffff, OWN_SCALE = 2, LARGEST_SCALE = 14;
/** RFC 9293 §3.7.1. */
const DEFAULT_MSS = 536, SMALLEST_MSS = 48;
/** The segments in flight (RFC 5681), counted in parts so that the number stays whole. */
const PARTS = 256, FIRST_FLIGHT = 10 * PARTS, LARGEST_FLIGHT = 16 * PARTS, DUPLICATE_ACKS = 3;
/** Two NOPs or SACK-permitted, and the timestamps. */
const STAMP_SIZE = 12, STAMP_OPTION_SIZE = 10;
/** Positions count a side's data from 0. Its SYN comes before that, and its FIN after. */
const AT_SYN = -1;

export class TcpScript implements Script {
  readonly protocol = IP_TCP;

  constructor(readonly port: number, readonly exchange: Exchange) {}

  mayOpenWith({ size }: Arrival): boolean {
    return size === 0;
  }

  makeEnd(seat: Seat): TcpEnd {
    return new TcpEnd(seat, this.exchange);
  }
}

export function randomSequence(): number {
  return Math.random() * 2 ** 32 | 0;
}

class TcpEnd extends End implements Parkable {
  #says: Uint8Array;
  #expects: Message;
  /** The sequence numbers of position 0, ours and the peer's. */
  #base: number;
  #peerBase = 0;
  #acked = AT_SYN;
  #next = 0;
  #highest = 0;
  #received = 0;
  #isSynchronised = false;
  #peerHasClosed = false;
  #holds: boolean;
  #peerWindow = 0;
  /** -1 if the peer does not scale. */
  #peerScale = -1;
  #peerMss = DEFAULT_MSS;
  #hasStamps = false;
  #peerStamp = 0;
  #duplicates = 0;
  #flight = FIRST_FLIGHT;

  constructor(seat: Seat, { request, reply }: Exchange) {
    super(seat);
    this.#says = (seat.isClient ? request : reply).bytes;
    this.#expects = seat.isClient ? reply : request;
    this.#base = (seat.isClient ? seat.connection.serial : randomSequence()) + 1 | 0;
    this.#holds = seat.connection.terms.holds;
  }

  override get wasHeard(): boolean {
    return this.#acked > 0 || this.#acked === this.#says.length;
  }

  start(): void {
    this.#hasStamps = true;
    this.#peerScale = 0;
    this.#send(SYN, AT_SYN, 0);
  }

  receive(packet: Arrival): void {
    const { flags } = packet;
    if (flags & RST) return this.#takeReset(packet);
    if (!this.#isSynchronised && !this.#synchronise(packet)) return;
    if (flags & SYN && !this.isClient) return this.#sendSynAgain();
    if ((flags & ACK) === 0) return;
    const hasNews = this.#takeAck(packet);
    const needsAck = packet.size > 0 || (flags & (SYN | FIN)) !== 0 ||
      (packet.seq - this.#peerBase | 0) < this.#received;
    if (this.#hasStamps) this.#takeStamp(packet);
    if ((flags & SYN) === 0) this.#takeData(packet);
    if (hasNews || needsAck) this.#transmit(needsAck);
    this.#judge();
  }

  #takeReset({ flags, seq, ack }: Arrival): void {
    const ahead = seq - this.#peerBase - this.#received | 0;
    const answersSyn = (flags & ACK) !== 0 && ack === this.#base;
    // A real host ignores any other, and its connection would go on.
    if (this.#isSynchronised ? ahead < 0 || ahead > WINDOW : !answersSyn) return;
    const hadItsSay = this.#hasAll && this.#acked >= this.#says.length && !this.#holds;
    // A proxy or a real server may close in that way. Our own server never does.
    const isDirect = this.connection.server !== undefined && !this.connection.isGuess;
    this.#isSynchronised = false;
    this.finish(hadItsSay && !isDirect ? WHOLE : REFUSED);
  }

  #synchronise(packet: Arrival): boolean {
    const { flags, bytes, view, transport } = packet;
    if (this.state !== OPEN) return false;
    if (this.isClient && flags & ACK && packet.ack !== this.#base) {
      // What is left of an older connection on these ports (RFC 9293 §3.5.1).
      this.#send(RST, packet.ack - this.#base | 0, 0);
      return false;
    }
    if ((flags & SYN) === 0 || (this.isClient && (flags & ACK) === 0)) return false;
    const mss = optionAt(bytes, transport, MSS), scale = optionAt(bytes, transport, WINDOW_SCALE);
    if (mss !== ABSENT) this.#peerMss = Math.max(SMALLEST_MSS, view.getUint16(mss + 2));
    this.#peerScale = scale === ABSENT ? -1 : Math.min(bytes[scale + 2], LARGEST_SCALE);
    this.#hasStamps = this.#takeStamp(packet);
    this.#peerBase = packet.seq + 1 | 0;
    this.#isSynchronised = true;
    this.answered(packet);
    return true;
  }

  #sendSynAgain(): void {
    if (this.#acked === AT_SYN) this.#send(SYN | ACK, AT_SYN, 0);
  }

  #takeStamp({ bytes, view, transport }: Arrival): boolean {
    const at = optionAt(bytes, transport, TIMESTAMPS);
    if (at === ABSENT || bytes[at + 1] !== STAMP_OPTION_SIZE) return false;
    this.#peerStamp = view.getInt32(at + 2);
    return true;
  }

  /** Whether there may now be more to send. */
  #takeAck({ ack, flags, size, view, transport }: Arrival): boolean {
    const acked = ack - this.#base | 0;
    if (acked < this.#acked || acked < 0 || acked > this.#highest) return false;
    const scale = flags & SYN ? 0 : Math.max(0, this.#peerScale);
    const window = view.getUint16(transport + tcp.TCP_WINDOW) << scale;
    const isUpdate = window !== this.#peerWindow;
    this.#peerWindow = window;
    if (acked === this.#acked) {
      const isDuplicate = size === 0 && !isUpdate && acked < this.#highest;
      if (!isDuplicate || ++this.#duplicates !== DUPLICATE_ACKS) return isUpdate;
      this.#flight = Math.max(PARTS, this.#flight >> 1);
      this.#next = acked;
      return true;
    }
    this.#acked = acked;
    this.#next = Math.max(this.#next, acked);
    this.#duplicates = 0;
    this.#flight = Math.min(LARGEST_FLIGHT, this.#flight + (PARTS * PARTS / this.#flight | 0));
    this.progress();
    return true;
  }

  /** A segment that comes early is dropped, and the peer sends it again. */
  #takeData(packet: Arrival): void {
    const start = packet.seq - this.#peerBase | 0, end = start + packet.size;
    if (start > this.#received || end < this.#received || this.#peerHasClosed) return;
    if (end > this.#received) {
      this.hasData = true;
      if (!this.#isExpected(packet, start, end)) this.finish(GARBLED);
      this.#received = end;
      this.progress();
    }
    if ((packet.flags & FIN) === 0) return;
    if (!this.#hasAll || this.#holds) this.finish(REFUSED);
    this.#peerHasClosed = true;
    this.#received++;
    this.progress();
  }

  #isExpected(packet: Arrival, start: number, end: number): boolean {
    const { bytes, isAnyContent } = this.#expects, from = this.#received;
    if (end > bytes.length && this.connection.terms.hasServer) return false;
    const count = Math.min(end, bytes.length) - from;
    return isAnyContent === true || packet.holds(from - start, bytes, from, count);
  }

  get #hasAll(): boolean {
    return this.#received >= this.#expects.bytes.length;
  }

  #transmit(needsAck: boolean): void {
    const total = this.#says.length;
    if (this.#acked === AT_SYN) return;
    if (this.state === OPEN && (this.isClient || this.#hasAll)) {
      const stamp = this.#hasStamps ? STAMP_SIZE : 0;
      const largest = Math.min(this.#peerMss, this.path.room - TCP_SIZE) - stamp;
      const limit = Math.min(
        total,
        this.#acked + Math.min(this.#peerWindow, (this.#flight / PARTS | 0) * largest),
      );
      for (; this.#next < limit; needsAck = false) {
        const size = Math.min(largest, limit - this.#next);
        this.#sendNext(this.#next + size === total ? PSH | ACK : ACK, size, size);
      }
      const closes = this.isClient ? this.#hasAll && !this.#holds : this.#peerHasClosed;
      if (closes && this.#next === total) return this.#sendNext(FIN | ACK, 0, 1);
    }
    if (needsAck) this.#send(ACK, this.#highest, 0);
  }

  #sendNext(flags: number, size: number, advance: number): void {
    this.#send(flags, this.#next, size);
    this.#next += advance;
    this.#highest = Math.max(this.#highest, this.#next);
  }

  #judge(): void {
    const total = this.#says.length;
    if (!this.#hasAll) return;
    if (this.#holds && this.#acked >= total) return this.finish(HELD);
    // A real server may keep its own side open.
    const isClosed = this.#peerHasClosed || !this.connection.terms.hasServer;
    if (this.#acked > total && isClosed) this.finish(WHOLE);
  }

  protected resend(): void {
    if (this.#acked === AT_SYN) return this.#send(this.isClient ? SYN : SYN | ACK, AT_SYN, 0);
    const waits = this.#acked === this.#highest;
    // With nothing in flight, only a SYN proxy that missed our ACK needs a reminder.
    if (waits && this.#peerWindow > 0) return;
    this.#next = this.#acked;
    this.#flight = PARTS;
    this.#transmit(true);
  }

  override tooBig(): void {
    this.resend();
  }

  override leave(): void {
    const isOver = this.state === HELD || (this.state === WHOLE && this.#peerHasClosed);
    if (this.#isSynchronised && !isOver) this.#send(RST | ACK, this.#highest, 0);
  }

  #send(flags: number, position: number, size: number): void {
    const { outbox } = this.surroundings, isSyn = (flags & SYN) !== 0;
    const synOptions = isSyn ? (this.#peerScale < 0 ? 4 : 8) : 0;
    const headerSize = TCP_SIZE + synOptions + (this.#hasStamps ? STAMP_SIZE : 0);
    outbox.open(this.path, IP_TCP, headerSize + size);
    const { bytes, view, transport } = outbox;
    view.setUint16(transport, this.localPort);
    view.setUint16(transport + 2, this.remotePort);
    view.setInt32(transport + tcp.TCP_SEQUENCE, this.#base + position);
    const acknowledged = flags & ACK ? this.#peerBase + this.#received : 0;
    view.setInt32(transport + tcp.TCP_ACKNOWLEDGMENT, acknowledged);
    bytes[transport + tcp.TCP_DATA_OFFSET] = headerSize << 2;
    bytes[transport + tcp.TCP_FLAGS] = flags;
    view.setUint16(transport + tcp.TCP_WINDOW, WINDOW);
    view.setUint16(transport + tcp.TCP_URGENT, 0);
    this.#writeOptions(view, transport + TCP_SIZE, isSyn);
    const says = this.#says, payload = transport + headerSize;
    for (let n = 0; n < size; n++) bytes[payload + n] = says[position + n];
    outbox.close();
    if (this.state === OPEN) this.note(flags, size, 0);
  }

  /** In Linux's order. Selective acknowledgments are permitted, and never sent or used. */
  #writeOptions(view: DataView, start: number, isSyn: boolean): void {
    let at = start;
    if (isSyn) {
      view.setInt32(at, MSS << 24 | 4 << 16 | this.path.room - TCP_SIZE);
      at += 4;
    }
    if (this.#hasStamps) {
      const lead = isSyn && this.isClient ? SACK_PERMITTED << 8 | 2 : NOP << 8 | NOP;
      view.setInt32(at, lead << 16 | TIMESTAMPS << 8 | STAMP_OPTION_SIZE);
      view.setInt32(at + 4, this.surroundings.now);
      view.setInt32(at + 8, this.#peerStamp);
      at += STAMP_SIZE;
    }
    if (!isSyn || this.#peerScale < 0) return;
    view.setInt32(at, NOP << 24 | WINDOW_SCALE << 16 | 3 << 8 | OWN_SCALE);
  }

  save(words: Int32Array, at: number): void {
    words[at] = this.#base + this.#says.length;
    words[at + 1] = this.#peerBase + this.#received;
    words[at + 2] = this.#peerStamp;
    words[at + 3] = this.#peerMss << 8 | this.#peerScale + 1 << 1 | Number(this.#hasStamps);
  }

  restore(words: Int32Array, at: number): void {
    // Our own server repeats its reply unasked, so the request counts as past.
    const past = this.connection.terms.hasServer;
    const said = past && this.isClient ? this.#says.length : 0;
    this.#received = past && !this.isClient ? this.#expects.bytes.length : 0;
    this.#base = words[at] - said | 0;
    this.#peerBase = words[at + 1] - this.#received | 0;
    this.#peerStamp = words[at + 2];
    this.#peerMss = words[at + 3] >> 8;
    this.#peerScale = (words[at + 3] >> 1 & 0x7f) - 1;
    this.#hasStamps = (words[at + 3] & 1) === 1;
    this.#acked = said;
    this.#next = said;
    this.#highest = said;
    this.#peerWindow = WINDOW;
    this.#isSynchronised = true;
    this.#holds = false;
    this.isAnswered = true;
  }

  elicit(): void {
    this.#transmit(false);
  }
}
