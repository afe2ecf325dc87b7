// What a loop's handlers want sent. It leaves before any more packets are read.

import { OptionError } from "../../../codecs/base/errors.ts";
import { Batch } from "../../../codecs/packets/batch.ts";
import type { Feed } from "./feed.ts";

/** Takes the packets that a handler sends. */
export interface Replies {
  /** Copies a frame or a packet, to leave by the port with this index. */
  add(port: number, frame: Uint8Array | { readonly bytes: Uint8Array }): void;
  /** Borrows a batch until it has left, each packet by the port in its `port` column. */
  forward(batch: Batch): void;
}

const NOTHING = new Batch();

export class ReplyQueue implements Replies, Feed {
  readonly paced = false;
  readonly begun = true;
  batch = NOTHING;
  due = new Float64Array(0);
  next = 0;
  #waiting: Batch[] = [];
  #copies = new Batch();
  #added = 0;

  /** `canSend` says whether a port of the loop has a sender. */
  constructor(readonly canSend: (port: number) => boolean) {}

  /** The packets that have yet to be dealt with. */
  get size(): number {
    return this.#waiting.reduce((sum, { count }) => sum + count, this.batch.count - this.next);
  }

  add(port: number, given: Uint8Array | { readonly bytes: Uint8Array }): void {
    const frame = given instanceof Uint8Array ? given : given?.bytes;
    if (!frame) throw new OptionError("frame", "expected bytes or a packet");
    const { bytes, offset, count } = this.reserve(port, frame.length);
    bytes.set(frame, offset[count - 1]);
  }

  /** Queues a frame of this size, for the caller to write as the last packet of the batch given. */
  reserve(port: number, size: number): Batch {
    this.#check(port);
    const copies = this.#copies;
    const isQueued = this.batch === copies || this.#waiting.includes(copies);
    if (!isQueued) copies.clear();
    const i = copies.add(size, 0, 0);
    copies.port[i] = port;
    copies.number[i] = ++this.#added;
    if (!isQueued) this.#waiting.push(copies);
    this.#settle();
    return copies;
  }

  forward(batch: Batch): void {
    for (let i = 0; i < batch.count; i++) {
      if (i === 0 || batch.port[i] !== batch.port[i - 1]) this.#check(batch.port[i]);
    }
    if (batch.count > 0) this.#waiting.push(batch);
    this.#settle();
  }

  #check(port: number): void {
    if (!this.canSend(port)) throw new OptionError("port", `no port of the loop has index ${port}`);
  }

  advance(count: number): void {
    this.next += count;
    this.#settle();
  }

  #settle(): void {
    if (this.next >= this.batch.count) {
      this.batch = this.#waiting.shift() ?? NOTHING;
      this.next = 0;
    }
    if (this.due.length < this.batch.count) this.due = new Float64Array(2 * this.batch.count);
  }

  /** Forgets all that waits, and says how many packets that was. */
  abandon(): number {
    const { size } = this;
    this.#waiting = [];
    this.advance(this.batch.count);
    return size;
  }

  load(): Promise<boolean> {
    return Promise.resolve(true);
  }

  async close(): Promise<void> {}
}
