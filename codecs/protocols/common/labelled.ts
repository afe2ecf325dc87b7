// A label with its value. tcpdump prints neither if the capture ends in the value, so the value is
// read first: as an argument, or by a check.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** Prints `label`, then `value` in decimal. */
export function printNumber(out: Sink, label: string, value: number): Sink {
  return out.text(label).dec(value);
}

/** Prints `label`, then `value` in hex with at least `width` digits. */
export function printHexNumber(out: Sink, label: string, value: number, width = 1): Sink {
  return out.text(label).hex(value, width);
}

/** Prints `label`, then the IPv4, MAC or IPv6 address of `size` 4, 6 or 16. */
export function printLabelledAddress(
  packet: Reader,
  out: Sink,
  label: string,
  offset: number,
  size: number,
): Sink {
  const { bytes } = packet, at = packet.need(offset, size);
  out.text(label);
  return size === 4
    ? out.ipv4At(bytes, at)
    : size === 6
    ? out.macAt(bytes, at)
    : out.ipv6At(bytes, at);
}

/** Prints `label`, then the 64 bits at `offset` in decimal. */
export function printU64(packet: Reader, out: Sink, label: string, offset: number): Sink {
  const low = packet.u32(offset + 4);
  return printHalves(out.text(label), packet.u32(offset), low);
}

/** The same for 64 little-endian bits. */
export function printU64le(packet: Reader, out: Sink, label: string, offset: number): Sink {
  const high = packet.u32le(offset + 4);
  return printHalves(out.text(label), high, packet.u32le(offset));
}

/** Prints `label`, then the 64 bits at `offset` in hex without leading zeros. */
export function printHexU64(packet: Reader, out: Sink, label: string, offset: number): Sink {
  const low = packet.u32(offset + 4), high = packet.u32(offset);
  return high === 0 ? out.text(label).hex(low) : out.text(label).hex(high).hex(low, 8);
}

/** Makes no `bigint` where a number is exact. */
function printHalves(out: Sink, high: number, low: number): Sink {
  if (high === 0) return out.dec(low);
  const value = high * 2 ** 32 + low;
  if (!Number.isSafeInteger(value)) return out.big(BigInt(high) << 32n | BigInt(low));
  return out.dec(Math.floor(value / 1e9)).padded(value % 1e9, 9);
}
