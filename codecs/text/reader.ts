import { getI32, getU16, getU16le, getU32le, NO_BYTES } from "../base/bytes.ts";
import type { PrintContext, TextOptions } from "./context.ts";

/** Thrown by a read past the captured bytes. It is no `Error`, which would cost a stack trace. */
export const TRUNCATED: Readonly<{ truncated: true }> = Object.freeze({ truncated: true });

/**
 * A printer's checked window on a packet. Offsets count from the start of the current header.
 * Reads stop at the end of the capture, not at `wireLength`: too short on the wire is for the
 * printer to call invalid.
 */
export class Reader {
  /** Borrowed. The window is `bytes[at..end)`. */
  bytes: Uint8Array = NO_BYTES;
  /** Where the window starts. */
  at = 0;
  /** Where the captured bytes end. */
  end = 0;
  /** The length from here on, as the enclosing layers state it. */
  wireLength = 0;

  /** Makes an empty window. */
  constructor(readonly options: Readonly<TextOptions>, readonly context: PrintContext) {}

  /** @internal Points the window at other bytes. */
  moveTo(bytes: Uint8Array, at: number, end: number, wireLength: number): this {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
    this.wireLength = wireLength;
    return this;
  }

  /** The name to print in ` [|name]` if the capture ends from here on. */
  set protocol(name: string) {
    this.context.protocol = name;
  }

  /** How many bytes were captured from here on. */
  get captured(): number {
    return this.end > this.at ? this.end - this.at : 0;
  }

  /** Moves this window past `size` bytes. */
  skip(size: number): this {
    this.at += size;
    this.wireLength -= size;
    return this;
  }

  /** Ends this window after `length` bytes, on the wire and in the capture. */
  limit(length: number): this {
    this.wireLength = length;
    if (length < this.end - this.at) this.end = this.at + length;
    return this;
  }

  /**
   * Says that the link header ends at `offset`, unless this one is inside another protocol.
   * @internal
   */
  endLinkHeader(offset: number): void {
    const { context } = this;
    if (context.depth === 1) context.linkHeaderSize = this.at + offset - context.packetAt;
  }

  /** A new window at `offset`, whose reads may go on to the end of this one. It allocates. */
  from(offset: number, wireLength: number = this.wireLength - offset): Reader {
    const window = new Reader(this.options, this.context);
    return window.moveTo(this.bytes, this.at + offset, this.end, wireLength);
  }

  /** Whether `size` bytes at `offset` were captured. */
  has(offset: number, size: number): boolean {
    return this.at + offset + size <= this.end;
  }

  /** @internal Whether the first `size` bytes are there, both on the wire and in the capture. */
  holds(size: number): boolean {
    return size <= this.wireLength && this.has(0, size);
  }

  /** Checks that `size` bytes at `offset` were captured, and gives their position in `bytes`. */
  need(offset: number, size: number): number {
    const at = this.at + offset;
    if (at + size > this.end) throw TRUNCATED;
    return at;
  }

  /**
   * Like `need`, for the checks after which tcpdump's `-x` still leaves out the link header.
   * @internal
   */
  expect(offset: number, size: number): number {
    return this.has(offset, size) ? this.at + offset : this.truncatedAsExpected();
  }

  /** @internal Like `truncated`, and as a failed `expect` does. */
  truncatedAsExpected(): never {
    this.context.cutWasExpected = true;
    throw TRUNCATED;
  }

  /** Ends the packet's text as if the capture ended here. */
  truncated(): never {
    throw TRUNCATED;
  }

  /** Reads a byte. */
  u8(offset: number): number {
    return this.bytes[this.need(offset, 1)];
  }

  /** Reads a signed byte. */
  i8(offset: number): number {
    return this.u8(offset) << 24 >> 24;
  }

  /** Reads 16 bits in network order. */
  u16(offset: number): number {
    return getU16(this.bytes, this.need(offset, 2));
  }

  /** Reads 16 signed bits in network order. */
  i16(offset: number): number {
    return this.u16(offset) << 16 >> 16;
  }

  /** Reads 24 bits in network order. */
  u24(offset: number): number {
    const at = this.need(offset, 3);
    return this.bytes[at] << 16 | getU16(this.bytes, at + 1);
  }

  /** Reads 32 bits in network order. */
  u32(offset: number): number {
    return this.i32(offset) >>> 0;
  }

  /** Reads 32 signed bits in network order. */
  i32(offset: number): number {
    return getI32(this.bytes, this.need(offset, 4));
  }

  /** Reads up to 6 bytes in network order. */
  uint(offset: number, size: number): number {
    let value = 0;
    for (let at = this.need(offset, size), end = at + size; at < end; at++) {
      value = value * 256 + this.bytes[at];
    }
    return value;
  }

  /** Reads 64 bits in network order. */
  u64(offset: number): bigint {
    const low = this.u32(offset + 4);
    return BigInt(this.u32(offset)) << 32n | BigInt(low);
  }

  /** Reads an IEEE 754 single in network order. */
  f32(offset: number): number {
    FLOAT_BITS[0] = this.i32(offset);
    return FLOAT[0];
  }

  /** Reads 16 little-endian bits. */
  u16le(offset: number): number {
    return getU16le(this.bytes, this.need(offset, 2));
  }

  /** Reads 32 little-endian bits. */
  u32le(offset: number): number {
    return getU32le(this.bytes, this.need(offset, 4));
  }

  /** @internal Reads up to 6 little-endian bytes. */
  uintLe(offset: number, size: number): number {
    let value = 0;
    for (let start = this.need(offset, size), at = start + size - 1; at >= start; at--) {
      value = value * 256 + this.bytes[at];
    }
    return value;
  }
}

const FLOAT = new Float32Array(1), FLOAT_BITS = new Int32Array(FLOAT.buffer);
