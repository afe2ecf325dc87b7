// One end of a generated exchange over UDP or ICMP echo: a request, and its reply.

import { ABSENT } from "../../codecs/packets/layout.ts";
import { ICMP_ID, ICMP_SEQUENCE } from "../../codecs/protocols/network/icmp_header.ts";
import { IP_UDP } from "../../codecs/protocols/numbers.ts";
import { UDP_LENGTH, UDP_SIZE } from "../../codecs/protocols/transport/udp.ts";
import { ECHO_REPLY, ECHO_REQUEST, icmpProtocol } from "../hosts/echo.ts";
import type { Arrival } from "./arrival.ts";
import {
  End,
  GARBLED,
  HELD,
  OPEN,
  type Parkable,
  type Script,
  type Seat,
  WHOLE,
} from "./connection.ts";
import { DNS_TAG_AT, type Exchange, type Message, TAG_SIZE } from "./exchange.ts";

const DIGITS = new TextEncoder().encode("0123456789abcdef");

/** Opens a UDP or echo packet of an end, and gives where its `size` bytes of payload go. */
export function openDatagram(end: End, size: number, echoSequence: number): number {
  const { outbox } = end.surroundings, { ipVersion } = end.path;
  const isUdp = end.connection.script.protocol === IP_UDP;
  outbox.open(end.path, isUdp ? IP_UDP : icmpProtocol(ipVersion), UDP_SIZE + size);
  const { view, transport } = outbox;
  if (isUdp) {
    view.setUint16(transport, end.localPort);
    view.setUint16(transport + 2, end.remotePort);
    view.setUint16(transport + UDP_LENGTH, UDP_SIZE + size);
  } else {
    view.setUint16(transport, (end.isClient ? ECHO_REQUEST : ECHO_REPLY)[ipVersion] << 8);
    view.setUint16(transport + ICMP_ID, end.isClient ? end.localPort : end.remotePort);
    view.setUint16(transport + ICMP_SEQUENCE, echoSequence);
  }
  return transport + UDP_SIZE;
}

function tagIn({ bytes, payload, size }: Arrival, tagAt: number): number | undefined {
  if (size < tagAt + TAG_SIZE) return undefined;
  let tag = 0;
  for (let n = 0; n < TAG_SIZE; n++) {
    const digit = DIGITS.indexOf(bytes[payload + tagAt + n]);
    if (digit < 0) return undefined;
    tag = tag << 4 | digit;
  }
  return tag;
}

/** The serial number in a datagram of our own making. */
export function serialIn(packet: Arrival): number | undefined {
  return tagIn(packet, 0) ?? tagIn(packet, DNS_TAG_AT);
}

export class DatagramScript implements Script {
  constructor(readonly protocol: number, readonly port: number, readonly exchange: Exchange) {}

  get untagged(): Uint8Array | undefined {
    const { bytes, tagAt } = this.exchange.request;
    return tagAt === ABSENT ? bytes : undefined;
  }

  /** A request that was damaged on its way has still come through. */
  mayOpenWith({ size }: Arrival): boolean {
    return size === this.exchange.request.bytes.length;
  }

  makeEnd(seat: Seat): DatagramEnd {
    return new DatagramEnd(seat, this.exchange);
  }
}

class DatagramEnd extends End implements Parkable {
  #says: Message;
  #expects: Message;
  #tag: number;
  #holds: boolean;
  #echoSequence = 0;

  constructor(seat: Seat, { request, reply }: Exchange) {
    super(seat);
    this.#says = seat.isClient ? request : reply;
    this.#expects = seat.isClient ? reply : request;
    this.#tag = seat.connection.serial;
    this.#holds = seat.connection.terms.holds;
  }

  start(): void {
    this.#echoSequence++;
    this.#send();
  }

  receive(packet: Arrival): void {
    if (this.isClient && this.state !== OPEN) return;
    this.answered(packet);
    this.hasData = true;
    if (!this.#isExpected(packet)) return this.finish(GARBLED);
    if (!this.isClient) {
      this.#echoSequence = packet.view.getUint16(packet.transport + ICMP_SEQUENCE);
      this.#send();
    }
    this.finish(this.#holds ? HELD : WHOLE);
  }

  #isExpected(packet: Arrival): boolean {
    const { bytes, tagAt, isAnyContent } = this.#expects, { length } = bytes;
    if (this.connection.terms.hasServer ? packet.size !== length : packet.size < length) {
      return false;
    }
    if (isAnyContent) return true;
    if (tagAt === ABSENT) return packet.holds(0, bytes, 0, length);
    const rest = tagAt + TAG_SIZE;
    return tagIn(packet, tagAt) === this.#tag && packet.holds(0, bytes, 0, tagAt) &&
      packet.holds(rest, bytes, rest, length - rest);
  }

  protected resend(): void {
    if (this.isClient) this.start();
  }

  #send(): void {
    const { outbox } = this.surroundings, { bytes, tagAt } = this.#says;
    const payload = openDatagram(this, bytes.length, this.#echoSequence);
    outbox.bytes.set(bytes, payload);
    for (let n = 0; tagAt !== ABSENT && n < TAG_SIZE; n++) {
      outbox.bytes[payload + tagAt + n] = DIGITS[this.#tag >>> 28 - 4 * n & 15];
    }
    outbox.close();
    this.note(0, bytes.length, 0);
  }

  save(words: Int32Array, at: number): void {
    words[at] = this.#tag;
    words[at + 1] = this.#echoSequence;
  }

  restore(words: Int32Array, at: number): void {
    this.#tag = words[at];
    this.#echoSequence = words[at + 1];
    this.#holds = false;
  }

  elicit(): void {
    this.#send();
  }
}
