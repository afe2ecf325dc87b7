import type { Batch } from "../packets/batch.ts";
import { NO_BYTES, viewOf } from "../base/bytes.ts";
import { Layout } from "../packets/layout.ts";

const NO_VIEW = viewOf(NO_BYTES);

/** A packet that is being edited: where it lies, and where its layers are. Make one, and move it. */
export class Draft extends Layout {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  start = 0;
  /** Where the captured bytes end. */
  end = 0;
  /** How many more bytes the packet had on the wire. */
  missing = 0;
  /** `PRIMARY` or `SECONDARY`. */
  side = 0;

  /** Borrows a buffer. */
  use({ bytes, view }: { bytes: Uint8Array; view: DataView }): void {
    if (bytes === this.bytes) return;
    this.bytes = bytes;
    this.view = view;
  }

  /** Moves to packet `i` of the batch whose buffer is in use. */
  open(batch: Batch, i: number, linkType: number): void {
    const start = this.start = batch.offset[i], end = this.end = start + batch.captured[i];
    this.missing = Math.min(batch.wire[i] - batch.captured[i], MAX_MISSING) | 0;
    this.side = batch.direction[i] & 1;
    this.locate(this.bytes, start, end, end + this.missing, linkType);
  }

  /** Writes the place and the lengths to row `i`. */
  close(batch: Batch, i: number): void {
    batch.offset[i] = this.start;
    batch.captured[i] = this.end - this.start;
    batch.wire[i] = this.end - this.start + this.missing;
  }

  /** Where the packet would end if all of it had been captured. */
  get wireEnd(): number {
    return this.end + this.missing;
  }

  /** Where the captured part of the IP datagram ends. */
  get dataEnd(): number {
    return this.ipEnd < this.end ? this.ipEnd : this.end;
  }

  /** Finds the IP layers again, after their bytes or the lengths have changed. */
  refresh(): void {
    this.locateFrom(this.bytes, this.network, this.end, this.wireEnd);
  }
}

/** Keeps positions within small integers. Only a damaged record claims more. */
export const MAX_MISSING = 1 << 29;
