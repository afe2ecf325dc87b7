// One connection of a conversation, and the part that its two ends share.

import type { Arrival } from "./arrival.ts";
import type { Outbox, Path } from "./path.ts";

/** How an end has finished. `REFUSED` is by a reset, an early close or an ICMP error. */
export const OPEN = 0, WHOLE = 1, HELD = 2, REFUSED = 3, SILENT = 4, GARBLED = 5;

/** In place of TCP's flags in a packet's mark. No TCP end of ours sets every flag. */
export const ICMP_ERROR = 0xff;
/** The bits of an event below its mark, which is TCP's flags and then the payload's size. */
export const ARRIVED = 1, AT_CLIENT = 2, DAMAGED = 4, EVENT_BITS = 3;
/** A long connection keeps its first and its last events. */
const MOST_EVENTS = 128, FIRST_EVENTS = 12, DROPPED_EVENTS = 64;
/** Stands for those in between. */
export const GAP = -1;

const FIRST_TRY_MS = 200, LONGEST_TRY_MS = 1000;

/** What is said in a conversation: generated, or one flow of a capture. */
export interface Script {
  /** `IP_TCP`, `IP_UDP` or `PING`. */
  readonly protocol: number;
  /** The server's. It is 0 for ping. */
  readonly port: number;
  /** The first datagram, if it has no serial number and only its bytes can give it away. */
  readonly untagged?: Uint8Array;
  /** Whether this could be the first packet, where nothing else tells whose it is. */
  mayOpenWith(packet: Arrival): boolean;
  makeEnd(seat: Seat): End;
}

/** What the ends of all connections share. */
export interface Surroundings {
  readonly outbox: Outbox;
  /** Milliseconds on a clock that stands still while this process is held up. */
  readonly now: number;
  finished(end: End): void;
}

/** Where an end is, and whose. */
export interface Seat {
  surroundings: Surroundings;
  connection: Connection;
  path: Path;
  localPort: number;
  remotePort: number;
  isClient: boolean;
}

/** What a connection needs to know of its conversation. */
export interface Terms {
  /** Whether one of our ports is the server. */
  readonly hasServer: boolean;
  /** The connection stays open after its reply. */
  readonly holds: boolean;
  /** An end gives up after this long without progress. */
  readonly timeoutMs: number;
  /** A connection's first packet is sent once only. */
  readonly triesOnce: boolean;
}

export class Connection {
  client: End | undefined;
  /** Set once the first packet has come to the server's port. */
  server: End | undefined;
  /** The server's end was given to this client, out of several alike, for want of a sign. */
  isGuess = false;
  /** A packet of it came to the server's port inside a tunnel, which no end of ours opens. */
  cameInTunnel = false;
  /** Nanoseconds on the wall clock, less the time that our own server took to answer. */
  startedAt = 0;
  /** Until the first answer came. */
  setupNanos = -1;
  /** For the ladder. */
  readonly events: number[] = [];

  /** `serial` is unique and hard to guess: the first sequence number, or a tag in the request. */
  constructor(readonly terms: Terms, readonly script: Script, readonly serial: number) {}

  note(event: number): void {
    const { events } = this;
    if (events.length === MOST_EVENTS) events.splice(FIRST_EVENTS, DROPPED_EVENTS, GAP);
    events.push(event);
  }
}

export abstract class End {
  readonly surroundings: Surroundings;
  readonly connection: Connection;
  readonly path: Path;
  readonly localPort: number;
  readonly remotePort: number;
  readonly isClient: boolean;
  /** Its place in the table of ends. */
  place = -1;
  /** Whether the run waits for it. */
  isAwaited = false;
  /** For a TCP server, the sequence number of the SYN that it answers. */
  opening = 0;
  state = OPEN;
  /** Whether the peer has answered, and whether with any payload. */
  isAnswered = false;
  hasData = false;
  /** When it last made progress, or finished. */
  progressAt = 0;
  nextTryAt = 0;
  #patience = FIRST_TRY_MS;

  constructor(seat: Seat) {
    this.surroundings = seat.surroundings;
    this.connection = seat.connection;
    this.path = seat.path;
    this.localPort = seat.localPort;
    this.remotePort = seat.remotePort;
    this.isClient = seat.isClient;
    this.progress();
  }

  /** Whether the peer has acknowledged more than the SYN, which a SYN proxy never does by itself. */
  get wasHeard(): boolean {
    return false;
  }

  /** A client sends its first packet. */
  abstract start(): void;
  /** Takes a packet whose checksums are right. */
  abstract receive(packet: Arrival): void;
  /** Sends again what the peer has not answered. */
  protected abstract resend(): void;
  /** Tells the peer, if it may still hold state, that this end is gone. */
  leave(): void {}

  /** A router has said that a packet was too big, and the path's MTU has been lowered. */
  tooBig(): void {
    this.finish(GARBLED);
  }

  retry(): void {
    this.#patience = Math.min(2 * this.#patience, LONGEST_TRY_MS);
    this.nextTryAt = this.surroundings.now + this.#patience;
    if (this.isAnswered || !this.connection.terms.triesOnce) this.resend();
  }

  protected progress(): void {
    if (this.state !== OPEN) return;
    this.progressAt = this.surroundings.now;
    this.#patience = FIRST_TRY_MS;
    this.nextTryAt = this.progressAt + FIRST_TRY_MS;
  }

  protected answered({ time }: Arrival): void {
    if (this.isAnswered) return;
    this.isAnswered = true;
    if (this.isClient) this.connection.setupNanos = Math.max(0, time - this.connection.startedAt);
  }

  finish(state: number): void {
    if (this.state !== OPEN) return;
    this.state = state;
    this.surroundings.finished(this);
    this.progressAt = this.surroundings.now;
  }

  /** For the ladder. `how` is 0 for a packet that it sends. */
  note(flags: number, size: number, how: number): void {
    const mark = flags | Math.min(size, 0xffff) << 8;
    this.connection.note(mark << EVENT_BITS | how | (this.isClient ? AT_CLIENT : 0));
  }
}

/** An end that can be kept in a few words while its connection is idle. */
export interface Parkable extends End {
  save(words: Int32Array, at: number): void;
  /** Takes up the connection again, for one more reply. */
  restore(words: Int32Array, at: number): void;
  /** Has the reply sent once more: the server sends it, or a client asks a real server for it. */
  elicit(): void;
}

export const PARKED_WORDS = 4;
