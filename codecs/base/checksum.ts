// The Internet checksum (RFC 1071). A "sum" is a one's complement sum, not yet inverted.

import { viewOf } from "./bytes.ts";

/** Folds a non-negative sum below 2³² into 16 bits. */
export function foldSum(sum: number): number {
  const once = (sum & 0xffff) + (sum >>> 16);
  return (once & 0xffff) + (once >>> 16);
}

// Callers sum many ranges of one buffer, so its view is kept.
let viewed: Uint8Array | undefined;
let view: DataView = new DataView(new ArrayBuffer(0));

/** The 16-bit sum of `bytes[start..end)` and `initial`. It is 0xffff when a checksum is right. */
export function sumBytes(bytes: Uint8Array, start: number, end: number, initial = 0): number {
  if (bytes !== viewed) view = viewOf(viewed = bytes);
  return sumView(view, start, end, initial);
}

/** The same, for a caller that takes turns among buffers. */
export function sumView(words: DataView, start: number, end: number, initial = 0): number {
  // Summed in little-endian order and swapped once, which gives the same result (RFC 1071 §2).
  let swapped = 0, at = start;
  while (at + 16 <= end) {
    const stop = Math.min(end - 16, at + 0x4000);
    let low = 0, high = 0;
    for (; at <= stop; at += 16) {
      const a = words.getInt32(at, true), b = words.getInt32(at + 4, true);
      const c = words.getInt32(at + 8, true), d = words.getInt32(at + 12, true);
      // `low` wraps around; less the high halves, it leaves the exact sum of the low ones.
      low = low + a + b + c + d | 0;
      high = high + (a >>> 16) + (b >>> 16) + (c >>> 16) + (d >>> 16) | 0;
    }
    swapped = foldSum(swapped + high + (low - (high << 16) | 0));
  }
  for (; at + 2 <= end; at += 2) swapped += words.getUint16(at, true);
  if (at < end) swapped += words.getUint8(at);
  swapped = foldSum(swapped);
  return foldSum((swapped >> 8 | (swapped & 0xff) << 8) + initial);
}

/** The checksum to store for a sum taken with the checksum field at zero. */
export function checksumOf(sum: number): number {
  return foldSum(sum) ^ 0xffff;
}

/** The checksum after data that summed to `before` comes to sum to `after` (RFC 1624 §3). */
export function patchChecksum(checksum: number, before: number, after: number): number {
  if (before === after) return checksum;
  return checksumOf((checksum ^ 0xffff) + (before ^ 0xffff) + after);
}
