// Address prefixes, which travel as just the bytes that their length covers.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

export const IPV4_ADDRESS_SIZE = 4, IPV6_ADDRESS_SIZE = 16;
/** The width of the longest IPv4 address. */
const IPV4_COLUMN = 15;
const SPACE = 0x20;

const scratch = new Uint8Array(32);

/** The bytes that hold `bits` bits. */
export const prefixSize = (bits: number): number => bits + 7 >> 3;

/** Borrows, until the next call, the `size` bytes (at most 32) at `offset`, and then zeros. */
export function readAddress(packet: Reader, offset: number, size: number): Uint8Array {
  const at = packet.need(offset, size);
  scratch.fill(0);
  for (let i = 0; i < size; i++) scratch[i] = packet.bytes[at + i];
  return scratch;
}

/** Like {@link readAddress}, for the first `bits` bits. */
export function readPrefix(packet: Reader, offset: number, bits: number): Uint8Array {
  const size = prefixSize(bits), prefix = readAddress(packet, offset, size);
  if (bits & 7) prefix[size - 1] &= 0xff00 >> (bits & 7);
  return prefix;
}

/** Prints `10.1.0.0/16`, for an address of `size` 4 or 16. */
export function printPrefix(out: Sink, address: Uint8Array, size: number, bits: number): Sink {
  if (size === IPV4_ADDRESS_SIZE) out.ipv4At(address, 0);
  else out.ipv6At(address, 0);
  return out.text("/").dec(bits);
}

/** Prints the IPv4 or IPv6 address of `size` bytes at `offset`. */
export function printAddress(packet: Reader, out: Sink, offset: number, size: number): Sink {
  return size === IPV4_ADDRESS_SIZE ? out.ipv4(packet, offset) : out.ipv6(packet, offset);
}

/** Prints an IPv4 address at the right of a column, so that those of several lines align. */
export function printAlignedIpv4(out: Sink, bytes: Uint8Array, at: number): Sink {
  const start = out.length, gap = IPV4_COLUMN - (out.ipv4At(bytes, at).length - start);
  if (gap <= 0) return out;
  out.bytes.copyWithin(start + gap, start, out.length).fill(SPACE, start, start + gap);
  out.length += gap;
  return out;
}

/** The prefix length of an IPv4 mask, or -1 if its ones have a gap. */
export function maskLength(mask: number): number {
  return (~mask & ~mask + 1) === 0 ? Math.clz32(~mask) : -1;
}
