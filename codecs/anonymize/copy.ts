// A packet's copy, which starts as zeros. All that reaches it passes through here.

import { copyInLoop, NO_BYTES, viewOf } from "../base/bytes.ts";
import type { Batch } from "../packets/batch.ts";
import { leadingBits, type Pseudonyms } from "./pseudonyms.ts";

export const MAC_SIZE = 6, IPV4_ADDRESS_SIZE = 4, IPV6_ADDRESS_SIZE = 16;

/** Positions are those of the original. Nothing is written from `end` on, nor half an address. */
export class Copy {
  /** The original's borrowed buffer. */
  bytes = NO_BYTES;
  view = viewOf(NO_BYTES);
  /** The copy's. */
  out = NO_BYTES;
  outView = viewOf(NO_BYTES);
  /** How much further on a byte is in `out`. */
  shift = 0;
  /** Where the part that is copied ends. */
  end = 0;
  /** Where the copy ends in `out`, with any zeros that stand for the rest. */
  outEnd = 0;
  #address = new DataView(new ArrayBuffer(IPV6_ADDRESS_SIZE));

  constructor(readonly names: Pseudonyms) {}

  /** Starts on packet `i` of `from`, up to `end`, whose copy is the zeros of packet `n` of `to`. */
  start(from: Batch, i: number, end: number, to: Batch, n: number): void {
    this.bytes = from.bytes;
    this.view = from.view;
    this.out = to.bytes;
    this.outView = to.view;
    this.shift = to.offset[n] - from.offset[i];
    this.end = end;
    this.outEnd = to.offset[n] + to.captured[n];
  }

  keep(at: number, size: number): void {
    const { bytes, out, shift } = this, end = Math.min(at + size, this.end);
    for (; at + 4 <= end; at += 4) this.outView.setInt32(at + shift, this.view.getInt32(at));
    for (; at < end; at++) out[at + shift] = bytes[at];
  }

  /** {@link Copy.keep} for all from `at` on, which may be much. */
  keepRest(at: number): void {
    copyInLoop(this.view, at, this.end - at, this.outView, this.out, at + this.shift);
  }

  set(at: number, byte: number, count = 1): void {
    for (const end = Math.min(at + count, this.end); at < end; at++) {
      this.out[at + this.shift] = byte;
    }
  }

  mac(at: number, isHost = false): void {
    if (at + MAC_SIZE > this.end) return;
    this.names.mac(this.view, at, this.outView, at + this.shift, isHost);
  }

  /** The bits of `inverted` are stored the other way round. */
  ipv4(at: number, inverted = 0): void {
    if (at + IPV4_ADDRESS_SIZE > this.end) return;
    const address = this.view.getInt32(at) ^ inverted;
    this.outView.setInt32(at + this.shift, this.names.ipv4Number(address) ^ inverted);
  }

  ipv6(at: number): void {
    if (at + IPV6_ADDRESS_SIZE > this.end) return;
    this.names.ipv6(this.view, at, this.outView, at + this.shift);
  }

  /** The IP addresses of this size that follow each other from `at` to `end`. */
  addresses(at: number, end: number, size: number): void {
    for (end = Math.min(end, this.end); at + size <= end; at += size) {
      if (size === IPV4_ADDRESS_SIZE) this.ipv4(at);
      else this.ipv6(at);
    }
  }

  /** An IPv6 prefix of `length` bits in `size` bytes. It stays the prefix of its addresses. */
  prefix(at: number, size: number, length: number): void {
    if (at + size > this.end) return;
    const address = this.#address;
    for (let n = 0; n < IPV6_ADDRESS_SIZE; n += 4) {
      address.setInt32(n, n < size ? this.view.getInt32(at + n) : 0);
    }
    this.names.ipv6(address, 0, address, 0);
    for (let n = 0; n < size; n += 4) {
      this.outView.setInt32(at + n + this.shift, address.getInt32(n) & leadingBits(length - 8 * n));
    }
  }
}
