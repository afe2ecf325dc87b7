// One connection of the client: requests go out at once, and replies come back in their order.

import { getU32le, viewOf } from "../../codecs/base/bytes.ts";
import { reasonOf } from "../core/files/file_error.ts";
import { nextTurn } from "../core/process/event_loop.ts";
import { HEADER_SIZE, ID, SIZE, writeAll } from "./protocol.ts";

/** The part of a request that one server answers. */
export interface Flow {
  readonly id: number;
  readonly size: number;
  /** Called once: with the time of its last byte, or with `undefined` if it failed. */
  settle(end: number | undefined): void;
  /** The next one on its connection. */
  next?: Flow;
}

export interface ConnectionEvents {
  onIdle(connection: Connection): void;
  /** Called before its flows are failed. */
  onFailure(connection: Connection, reason: string): void;
}

const INBOX_SIZE = 16 << 10;
/** Bulk payload is only counted, so all connections read it into one buffer. */
const DRAIN = new Uint8Array(1 << 20);

export class Connection {
  /** Resolves when nothing of it is running any more. */
  readonly finished: Promise<void>;
  /** When the server last showed life, or was first waited for. */
  heardAt = 0;
  #events: ConnectionEvents;
  #socket: Deno.TcpConn | undefined;
  #closed = false;
  /** The flows that await a reply, and the first of them that is not yet written. */
  #first: Flow | undefined;
  #last: Flow | undefined;
  #unwritten: Flow | undefined;
  #writing = false;
  #outbox = new Uint8Array(128 * HEADER_SIZE);
  #outboxView = viewOf(this.#outbox);
  #header = new Uint8Array(HEADER_SIZE);
  #headerBytes = 0;
  #payloadLeft = 0;

  /** It takes flows while it is still opening. */
  constructor(opening: Promise<Deno.TcpConn>, events: ConnectionEvents) {
    this.#events = events;
    this.finished = this.#receive(opening).catch((error) => this.fail(reasonOf(error)));
  }

  get isBusy(): boolean {
    return this.#first !== undefined;
  }

  send(flow: Flow): void {
    if (this.#first) this.#last!.next = flow;
    else [this.#first, this.heardAt] = [flow, performance.now()];
    this.#last = flow;
    this.#unwritten ??= flow;
    this.#flush();
  }

  fail(reason: string): void {
    if (this.#closed) return;
    this.#events.onFailure(this, reason);
    this.close();
  }

  /** Any flow that is still open fails. */
  close(): void {
    this.#closed = true;
    this.#socket?.[Symbol.dispose]();
    for (; this.#first; this.#first = this.#first.next) this.#first.settle(undefined);
  }

  async #flush(): Promise<void> {
    if (this.#writing || !this.#socket) return;
    this.#writing = true;
    try {
      while (this.#unwritten) {
        let used = 0;
        for (; this.#unwritten && used < this.#outbox.length; used += HEADER_SIZE) {
          this.#outboxView.setUint32(used + ID, this.#unwritten.id, true);
          this.#outboxView.setUint32(used + SIZE, this.#unwritten.size, true);
          this.#unwritten = this.#unwritten.next;
        }
        await writeAll(this.#socket, this.#outbox.subarray(0, used));
      }
    } catch { /* The reader meets the same fault, after the replies that came before it. */ }
    this.#writing = false;
  }

  async #receive(opening: Promise<Deno.TcpConn>): Promise<void> {
    const socket = this.#socket = await opening, inbox = new Uint8Array(INBOX_SIZE);
    if (this.#closed) return socket.close();
    this.#flush();
    while (!this.#closed) {
      const isBulk = this.#payloadLeft >= INBOX_SIZE;
      const size = await socket.read(isBulk ? DRAIN.subarray(0, this.#payloadLeft) : inbox);
      if (size === null) return this.fail("it closed the connection");
      this.heardAt = performance.now();
      this.#take(inbox, size);
      if (size >= INBOX_SIZE) await nextTurn();
    }
  }

  /** Reads only headers from `bytes`, so bulk payload need not be there. */
  #take(bytes: Uint8Array, size: number): void {
    for (let at = 0; at < size && !this.#closed;) {
      const flow = this.#first, header = this.#header;
      if (!flow) return this.fail("it sent bytes that nobody asked for");
      if (this.#headerBytes < HEADER_SIZE) {
        while (at < size && this.#headerBytes < HEADER_SIZE) {
          header[this.#headerBytes++] = bytes[at++];
        }
        if (this.#headerBytes < HEADER_SIZE) return;
        const id = getU32le(header, ID), promised = this.#payloadLeft = getU32le(header, SIZE);
        if (id !== flow.id || promised !== flow.size) {
          return this.fail(
            `it answered id ${flow.id}, size ${flow.size} with id ${id}, size ${promised}`,
          );
        }
      }
      const payload = Math.min(this.#payloadLeft, size - at);
      at += payload;
      if ((this.#payloadLeft -= payload) > 0) return;
      this.#headerBytes = 0;
      this.#first = flow.next;
      flow.settle(this.heardAt);
      if (!this.#first) this.#events.onIdle(this);
    }
  }
}
