// A packet that outlives its batch.

import type { Batch } from "../packets/batch.ts";
import { heldCopy } from "./pieces.ts";

/** A copy of a row of a batch. */
export class HeldPacket {
  readonly bytes: Uint8Array;
  readonly wire: number;
  readonly seconds: number;
  readonly nanos: number;
  readonly link: number;
  readonly direction: number;
  readonly port: number;
  readonly number: number;
  readonly note: Uint8Array | undefined;

  constructor(batch: Batch, i: number) {
    this.bytes = heldCopy(batch.bytesOf(i));
    this.wire = batch.wire[i];
    this.seconds = batch.seconds[i];
    this.nanos = batch.nanos[i];
    this.link = batch.link[i];
    this.direction = batch.direction[i];
    this.port = batch.port[i];
    this.number = batch.number[i];
    this.note = batch.note[i] === 0 ? undefined : new Uint8Array(batch.notes[batch.note[i] - 1]);
  }

  /** Copies it to the end of a batch of the same source. Gives its row. */
  addTo(batch: Batch): number {
    const i = batch.add(this.bytes.length, this.seconds, this.nanos);
    batch.bytes.set(this.bytes, batch.offset[i]);
    batch.wire[i] = this.wire;
    batch.link[i] = this.link;
    batch.direction[i] = this.direction;
    batch.port[i] = this.port;
    batch.number[i] = this.number;
    if (this.note) batch.note[i] = batch.notes.push(this.note);
    return i;
  }
}
