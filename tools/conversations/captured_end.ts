// One end of a captured flow. Each packet leaves once all that the peer sent before it has come.

import { getU16 } from "../../codecs/base/bytes.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { ICMP_SEQUENCE } from "../../codecs/protocols/network/icmp_header.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import * as tcp from "../../codecs/protocols/transport/tcp.ts";
import { SACK, TIMESTAMPS } from "../../codecs/protocols/transport/tcp_option_values.ts";
import { type Arrival, optionAt, PING } from "./arrival.ts";
import { End, GARBLED, OPEN, REFUSED, type Script, type Seat, WHOLE } from "./connection.ts";
import { openDatagram } from "./datagram_end.ts";
import { randomSequence } from "./tcp_end.ts";

const { ACK, FIN, PSH, RST, SYN } = tcp;
/** How far past the next packet that it awaits an end looks for one that has come early. */
const LOOK_AHEAD = 256;
const SMALLEST_SEGMENT = 48;

/** A captured packet, from its transport header on. */
export interface Step {
  header: Uint8Array;
  payload: Uint8Array;
  flags: number;
  /** Sequence and acknowledgment numbers, counted from each side's SYN. */
  seq: number;
  ack: number;
  /** How many of the peer's packets came before it. */
  after: number;
}

/** One side's packets, and the sequence number that its SYN had in the capture. */
export interface Part {
  steps: Step[];
  firstSequence: number;
}

export class CapturedScript implements Script {
  constructor(
    readonly protocol: number,
    readonly port: number,
    readonly client: Part,
    readonly server: Part,
  ) {}

  get untagged(): Uint8Array | undefined {
    return this.protocol === IP_TCP ? undefined : this.client.steps[0].payload;
  }

  mayOpenWith(packet: Arrival): boolean {
    return isCopy(packet, this.client.steps[0]);
  }

  makeEnd(seat: Seat): End {
    const [own, peer] = seat.isClient ? [this.client, this.server] : [this.server, this.client];
    return new (this.protocol === IP_TCP ? CapturedTcpEnd : CapturedDatagramEnd)(seat, own, peer);
  }
}

function isCopy(packet: Arrival, { payload }: Step): boolean {
  return packet.size === payload.length && packet.holds(0, payload, 0, payload.length);
}

/** The sequence numbers that a segment takes. */
export function spanOf(flags: number, size: number): number {
  return size + (flags & SYN ? 1 : 0) + (flags & FIN ? 1 : 0);
}

abstract class CapturedEnd extends End {
  /** How many of the peer's packets have come, with none missing between. */
  protected heard = 0;
  #sent = 0;
  /** The first of its packets that the peer has not shown to have come. */
  #unproven = 0;

  constructor(seat: Seat, readonly own: Part, readonly peer: Part) {
    super(seat);
  }

  /** Notes what has come. False if it brings nothing new. */
  protected abstract take(packet: Arrival): boolean;
  protected abstract hasCome(step: Step, index: number): boolean;
  protected abstract send(step: Step): void;

  start(): void {
    this.#advance();
  }

  receive(packet: Arrival): void {
    if (this.take(packet)) {
      this.answered(packet);
      this.hasData ||= packet.size > 0;
      this.progress();
      this.#advance();
    } else if (this.state === WHOLE && !this.isClient) this.resend();
  }

  #advance(): void {
    const { steps } = this.own, awaited = this.peer.steps;
    while (this.heard < awaited.length && this.hasCome(awaited[this.heard], this.heard)) {
      this.#unproven = awaited[this.heard++].after;
    }
    if (this.state !== OPEN) return;
    while (this.#sent < steps.length && steps[this.#sent].after <= this.heard) {
      this.send(steps[this.#sent++]);
    }
    this.#judge();
  }

  #judge(): void {
    const { client, server } = this.connection;
    if (this.#sent < this.own.steps.length || this.heard < this.peer.steps.length) return;
    if (!this.isClient) {
      this.finish(WHOLE);
      if (client instanceof CapturedEnd) client.#judge();
    } else if (server ? server.state === WHOLE : this.isAnswered) this.finish(WHOLE);
  }

  protected resend(): void {
    const { steps } = this.own, end = Math.min(this.#sent, this.#unproven + LOOK_AHEAD);
    for (let n = this.#unproven; n < end; n++) this.send(steps[n]);
  }
}

class CapturedDatagramEnd extends CapturedEnd {
  /** The peer's packets that have come before an earlier one. */
  #early = new Set<number>();

  protected take(packet: Arrival): boolean {
    const { steps } = this.peer, end = Math.min(steps.length, this.heard + LOOK_AHEAD);
    for (let n = this.heard; n < end; n++) {
      if (this.#early.has(n) || !isCopy(packet, steps[n])) continue;
      if (packet.protocol === PING && !hasSequenceOf(packet, steps[n])) continue;
      this.#early.add(n);
      return true;
    }
    const isKnown = steps.slice(Math.max(0, this.heard - LOOK_AHEAD), end).some((step) =>
      isCopy(packet, step)
    );
    if (!isKnown && end === steps.length) this.finish(GARBLED);
    return false;
  }

  protected hasCome(_: Step, index: number): boolean {
    return this.#early.delete(index);
  }

  protected send({ header, payload }: Step): void {
    const { outbox } = this.surroundings;
    const at = openDatagram(this, payload.length, getU16(header, ICMP_SEQUENCE));
    outbox.bytes.set(payload, at);
    outbox.close();
    this.note(0, payload.length, 0);
  }
}

function hasSequenceOf({ view, transport }: Arrival, { header }: Step): boolean {
  return view.getUint16(transport + ICMP_SEQUENCE) === getU16(header, ICMP_SEQUENCE);
}

/** Arrivals count by sequence numbers, so that a device may shift them, or cut segments anew. */
class CapturedTcpEnd extends CapturedEnd {
  #first = this.isClient ? this.connection.serial : randomSequence();
  #peerFirst: number | undefined;
  /** The runs of the peer's sequence numbers that have come, each as its start and its end. */
  #runs: [number, number][] = [];
  #acked = 0;
  #peerStamp = 0;
  #wasReset = false;

  override get wasHeard(): boolean {
    return this.#acked > 1;
  }

  protected take(packet: Arrival): boolean {
    const { flags, bytes, view, transport } = packet;
    if (flags & RST) return this.#takeReset();
    if (flags & SYN) this.#peerFirst ??= packet.seq;
    if (this.#peerFirst === undefined) return false;
    const stamp = optionAt(bytes, transport, TIMESTAMPS);
    if (stamp !== ABSENT) this.#peerStamp = view.getInt32(stamp + 2);
    const start = packet.seq - this.#peerFirst | 0, span = spanOf(flags, packet.size);
    if (this.#isAltered(packet, start)) this.finish(GARBLED);
    const acked = flags & ACK ? packet.ack - this.#first | 0 : 0;
    const isNews = acked > this.#acked || !this.#covers(start, start + span);
    this.#acked = Math.max(this.#acked, acked);
    if (span > 0) this.#addRun(start, start + span);
    return isNews;
  }

  /** A reset of the capture's own ends it as planned. */
  #takeReset(): boolean {
    const awaited = this.peer.steps.slice(this.heard, this.heard + LOOK_AHEAD);
    const isPlanned = awaited.some(({ flags }) => flags & RST) &&
      (!this.isClient || this.connection.server?.isAnswered === true);
    if (!isPlanned) this.finish(REFUSED);
    this.#wasReset ||= isPlanned;
    return isPlanned;
  }

  #isAltered(packet: Arrival, start: number): boolean {
    const { steps } = this.peer, end = Math.min(steps.length, this.heard + LOOK_AHEAD);
    let hasTwin = false;
    for (let n = this.heard; n < end && packet.size > 0; n++) {
      if (steps[n].seq !== start || steps[n].payload.length !== packet.size) continue;
      if (isCopy(packet, steps[n])) return false;
      hasTwin = true;
    }
    return hasTwin && !this.#covers(start, start + packet.size);
  }

  #covers(start: number, end: number): boolean {
    return start === end || this.#runs.some((run) => run[0] <= start && end <= run[1]);
  }

  #addRun(start: number, end: number): void {
    const run: [number, number] = [start, end];
    this.#runs = this.#runs.filter((other) => {
      if (other[1] < start || other[0] > end) return true;
      run[0] = Math.min(run[0], other[0]);
      run[1] = Math.max(run[1], other[1]);
      return false;
    });
    this.#runs.push(run);
  }

  protected hasCome({ flags, seq, ack, payload }: Step): boolean {
    if (flags & RST) return this.#wasReset;
    const span = spanOf(flags, payload.length);
    return span > 0 ? this.#covers(seq, seq + span) : this.#acked >= ack;
  }

  override tooBig(): void {
    this.resend();
  }

  /** A segment that was captured before a card cut it up is cut here. */
  protected send(step: Step): void {
    const { length } = step.payload;
    const largest = Math.max(SMALLEST_SEGMENT, this.path.room - step.header.length);
    let from = 0;
    do {
      const size = Math.min(largest, length - from);
      this.#sendPart(step, from, size, from + size === length ? 0 : FIN | PSH);
      from += size;
    } while (from < length);
  }

  #sendPart(step: Step, from: number, size: number, withoutFlags: number): void {
    const { outbox } = this.surroundings, { header, payload } = step;
    const flags = step.flags & ~withoutFlags, peerFirst = this.#peerFirst ?? 0;
    outbox.open(this.path, IP_TCP, header.length + size);
    const { bytes, view, transport } = outbox;
    bytes.set(header, transport);
    bytes.set(payload.subarray(from, from + size), transport + header.length);
    view.setUint16(transport, this.localPort);
    view.setUint16(transport + 2, this.remotePort);
    view.setInt32(transport + tcp.TCP_SEQUENCE, this.#first + step.seq + from);
    if (flags & ACK) view.setInt32(transport + tcp.TCP_ACKNOWLEDGMENT, peerFirst + step.ack);
    bytes[transport + tcp.TCP_FLAGS] = flags;
    const stamp = optionAt(bytes, transport, TIMESTAMPS), sack = optionAt(bytes, transport, SACK);
    if (stamp !== ABSENT && bytes[stamp + 1] === 10) view.setInt32(stamp + 6, this.#peerStamp);
    for (let at = sack + 2; sack !== ABSENT && at + 4 <= sack + bytes[sack + 1]; at += 4) {
      view.setInt32(at, view.getInt32(at) - this.peer.firstSequence + peerFirst);
    }
    outbox.close();
    this.note(flags, size, 0);
  }
}
