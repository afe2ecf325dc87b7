import { getI32, getU16, NO_BYTES, pooledCopy } from "../base/bytes.ts";
import type { Table } from "../protocols/frame.ts";

/** Why a walk did not reach the end of a packet. */
export type StopReason = "truncated" | "malformed" | "fragment" | "nesting";

/** What a cursor throws at a fault. It has no stack trace, and the walker catches it. */
export const FAULT: object = Object.freeze({ fault: true });

/**
 * A protocol's place in a packet. Offsets count from the start of its header. A read past the
 * captured bytes ends `step` or `parse`, and is noted as the reason why the walk stopped.
 */
export class Cursor {
  /** The borrowed buffer. */
  bytes: Uint8Array = NO_BYTES;
  /** Where the header starts in it. */
  at = 0;
  /** Where the captured bytes of the header and its payload end. */
  end = 0;
  /** Where they end by the lengths in this header and those around it. */
  wireEnd = 0;
  /** The header's size. `step` may change it; in `parse` it is that of the declared fields. */
  size = 0;
  /** The name of the layer around this one. */
  outer = "";
  /** The name of the nearest IP layer around this one. */
  network = "";
  /** Whether this is inside a quote, which may stop anywhere. `step` sets it for what follows. */
  quoted = false;
  /** The same, for the first fragment of a datagram. */
  fragment = false;
  /** @internal Whether `wireEnd` comes from a header. */
  limited = false;
  /** @internal The name of what follows. */
  next: string | undefined = undefined;
  /** @internal Where to look `selector` up, if there is no `next`. */
  table: Table | readonly Table[] | undefined = undefined;
  /** @internal */
  selector = 0;
  /** @internal A second number to try, or -1. */
  otherSelector = -1;
  /** @internal The last fault. */
  reason: StopReason | undefined = undefined;
  /** @internal */
  detail = "";

  /** How many bytes were captured, from the start of the header. */
  get length(): number {
    return this.end - this.at;
  }

  /** Whether these bytes were captured. */
  has(offset: number, size: number): boolean {
    return this.at + offset + size <= this.end;
  }

  /** Where these bytes are in `bytes`. It is a fault if they are missing. */
  need(offset: number, size: number): number {
    const at = this.at + offset;
    if (at + size <= this.end) return at;
    this.noteMissing(at + size);
    throw FAULT;
  }

  /** A byte. */
  u8(offset: number): number {
    return this.bytes[this.need(offset, 1)];
  }

  /** 16 bits, big-endian. */
  u16(offset: number): number {
    return getU16(this.bytes, this.need(offset, 2));
  }

  /** 24 bits. */
  u24(offset: number): number {
    return this.u16(offset) << 8 | this.u8(offset + 2);
  }

  /** 32 bits. */
  u32(offset: number): number {
    return getI32(this.bytes, this.need(offset, 4)) >>> 0;
  }

  /** A copy of some bytes. */
  copy(offset: number, size: number): Uint8Array {
    const at = this.need(offset, size);
    return pooledCopy(this.bytes, at, at + size);
  }

  /** Ends `step` or `parse`. `detail` says what is wrong: "the version is not 4". */
  malformed(detail: string): never {
    this.note("malformed", detail);
    throw FAULT;
  }

  /** Keeps this layer, and says why nothing can follow it. */
  stop(reason: StopReason, detail: string): void {
    this.note(reason, detail);
    this.follow(undefined);
  }

  /** Says that the header and its payload are `length` bytes. */
  limit(length: number): void {
    if (length < this.size) this.malformed("its length is less than its header");
    const end = this.at + length;
    if (end > this.wireEnd && !this.quoted && !this.fragment) {
      this.note("truncated", "its length is more than there is");
    }
    this.wireEnd = end;
    this.limited = true;
    if (end < this.end) this.end = end;
  }

  /** Says that the protocol of this name follows, or that none does. */
  follow(name: string | undefined): void {
    this.next = name;
    this.table = undefined;
  }

  /** Says that what follows has this number in a table, or failing that the other. */
  select(table: Table | readonly Table[], selector: number, otherSelector = -1): void {
    this.next = undefined;
    this.table = table;
    this.selector = selector;
    this.otherSelector = otherSelector;
  }

  /** Says that what follows goes by one of two ports. The lower is more likely the service's. */
  selectPorts(table: Table, srcPort: number, dstPort: number): void {
    this.select(table, Math.min(srcPort, dstPort), Math.max(srcPort, dstPort));
  }

  /** @internal Notes that the bytes up to `end` are not all there. */
  noteMissing(end: number): void {
    const isShort = end > this.wireEnd && this.limited && !this.quoted && !this.fragment;
    if (isShort) this.note("malformed", "it is longer than the length given for it");
    else this.note("truncated", "it is cut short");
  }

  /** @internal */
  note(reason: StopReason, detail: string): void {
    this.reason = reason;
    this.detail = detail;
  }
}
