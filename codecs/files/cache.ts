// tcpprep's cache file, format 04: the side of each packet of a capture, in two bits.

import { PRIMARY, SECONDARY, SKIP } from "../packets/batch.ts";
import { concatBytes, viewOf } from "../base/bytes.ts";
import { FormatError, OptionError, quote } from "../base/errors.ts";

const MAGIC = "tcpprep\0", VERSION = "04\0\0";
const VERSION_AT = 8, COUNT = 12, PER_BYTE = 20, COMMENT_SIZE = 22, HEADER_SIZE = 24;
const PACKETS_PER_BYTE = 4;

const DIRECTION_OF_BITS = Uint8Array.of(SKIP, SKIP, SECONDARY, PRIMARY);
const BITS_OF_DIRECTION = Uint8Array.of(3, 2, 0);

const textOf = (bytes: Uint8Array, start: number, end: number): string =>
  new TextDecoder().decode(bytes.subarray(start, end));

/** Refuses a file that does not start as a cache does. */
export function checkCacheStart(start: Uint8Array, name: string): void {
  if (start.length >= HEADER_SIZE && textOf(start, 0, VERSION_AT) === MAGIC) return;
  throw new FormatError(`${name} is not a cache file: pktkit prep makes one`);
}

/** Which side sent each packet of a capture. */
export class Cache {
  /** The number of packets. */
  count = 0;
  /** The text that the file carries. */
  comment = "";
  #entries: Uint8Array = new Uint8Array(1 << 12);

  /** Borrows the bytes of a cache file. `name` is for messages. */
  static decode(bytes: Uint8Array, name: string): Cache {
    checkCacheStart(bytes, name);
    const view = viewOf(bytes), version = textOf(bytes, VERSION_AT, COUNT).split("\0")[0];
    if (Number(version) !== 4 || view.getUint16(PER_BYTE) !== PACKETS_PER_BYTE) {
      throw new FormatError(`${name} is a cache of version ${quote(version)}; only 04 is read`);
    }
    const cache = new Cache(), entries = HEADER_SIZE + view.getUint16(COMMENT_SIZE);
    cache.count = Number(view.getBigUint64(COUNT));
    if (entries + Math.ceil(cache.count / PACKETS_PER_BYTE) > bytes.length) {
      throw new FormatError(`${name} is cut short: it should cover ${cache.count} packets`);
    }
    cache.comment = textOf(bytes, HEADER_SIZE, entries);
    cache.#entries = bytes.subarray(entries);
    return cache;
  }

  /** `PRIMARY`, `SECONDARY` or `SKIP`, for a packet's number from 1 to `count`. */
  directionOf(number: number): number {
    const index = number - 1, byte = this.#entries[Math.floor(index / PACKETS_PER_BYTE)];
    return DIRECTION_OF_BITS[byte >> 2 * (index & 3) & 3];
  }

  /** Adds the next packet. */
  push(direction: number): void {
    const index = this.count++, at = Math.floor(index / PACKETS_PER_BYTE);
    if (at === this.#entries.length) {
      this.#entries = concatBytes([this.#entries, new Uint8Array(at + 1)]);
    }
    this.#entries[at] |= BITS_OF_DIRECTION[direction] << 2 * (index & 3);
  }

  /** The bytes of the file. */
  encode(): Uint8Array {
    const comment = new TextEncoder().encode(this.comment), header = new Uint8Array(HEADER_SIZE);
    if (comment.length > 0xffff) {
      throw new OptionError("comment", "a cache holds 65535 bytes of it");
    }
    new TextEncoder().encodeInto(MAGIC + VERSION, header);
    viewOf(header).setBigUint64(COUNT, BigInt(this.count));
    viewOf(header).setUint16(PER_BYTE, PACKETS_PER_BYTE);
    viewOf(header).setUint16(COMMENT_SIZE, comment.length);
    const size = Math.ceil(this.count / PACKETS_PER_BYTE);
    return concatBytes([header, comment, this.#entries.subarray(0, size)]);
  }
}
