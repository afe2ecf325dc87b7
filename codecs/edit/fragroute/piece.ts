// One entry of fragroute's queue, and the random choices that directives make.

import type { Batch } from "../../packets/batch.ts";
import { copyBytes, NO_BYTES, viewOf } from "../../base/bytes.ts";
import { foldSum, sumBytes } from "../../base/checksum.ts";
import { LINK_RAW } from "../../links/link_types.ts";
import { changeOf, patchTransportChecksum } from "../checksums.ts";
import { Draft } from "../draft.ts";
import { setIpEnd } from "../lengths.ts";
import { pseudoAddressSum } from "../pseudo_header.ts";
import { IP_ICMP } from "../../protocols/numbers.ts";
import { SeededDraws } from "../seeded.ts";

const POOL_SIZE = 1 << 18;
/** Pieces share large buffers: an array and a view for each cost far more than its bytes. */
let pool = { bytes: NO_BYTES, view: viewOf(NO_BYTES) }, poolUsed = 0;

/** A whole frame with an IP packet, at `start..end` of a shared buffer. It owns that range. */
export class Piece extends Draft {
  /** Room for a frame, which is still to be filled. */
  private constructor(size: number, readonly linkType: number) {
    super();
    if (poolUsed + size > pool.bytes.length) {
      const bytes = new Uint8Array(Math.max(size, POOL_SIZE));
      pool = { bytes, view: viewOf(bytes) };
      poolUsed = 0;
    }
    this.use(pool);
    this.start = poolUsed;
    this.end = poolUsed += size;
  }

  /** A copy of packet `i`. */
  static of(batch: Batch, i: number): Piece {
    return new Piece(batch.captured[i], batch.linkType(i)).#filledFrom(batch.view, batch.offset[i]);
  }

  /** A copy of the IP packet in a tunnel. */
  static inside({ view, network, ipEnd }: Draft): Piece {
    return new Piece(ipEnd - network, LINK_RAW).#filledFrom(view, network);
  }

  get size(): number {
    return this.end - this.start;
  }

  /** Borrows a range of the frame; by default, up to the end of the datagram. */
  part(from: number, to: number = this.ipEnd): Uint8Array {
    return this.bytes.subarray(from, to);
  }

  /** Borrows the start of the frame. */
  upTo(end: number): Uint8Array {
    return this.part(this.start, end);
  }

  copy(): Piece {
    return new Piece(this.size, this.linkType).#filledFrom(this.view, this.start);
  }

  /**
   * A frame of these parts, whose IP length fits them. `adjust` may change its bytes before the
   * layers are found: they lie `shift` further on than this frame's. Checksums are the caller's.
   */
  joined(parts: Uint8Array[], adjust?: (bytes: Uint8Array, shift: number) => void): Piece {
    const piece = new Piece(parts.reduce((size, part) => size + part.length, 0), this.linkType);
    let at = piece.start;
    for (const part of parts) {
      piece.bytes.set(part, at);
      at += part.length;
    }
    adjust?.(piece.bytes, piece.start - this.start);
    setIpEnd(piece.#located(), piece.end);
    return piece;
  }

  #filledFrom(source: DataView, at: number): this {
    copyBytes(source, at, this.size, this.view, this.bytes, this.start);
    return this.#located();
  }

  #located(): this {
    return this.locate(this.bytes, this.start, this.end, this.end, this.linkType);
  }

  /** Makes the transport checksum as right or as wrong as it is in `former`. */
  followChecksumOf(former: Piece): this {
    patchTransportChecksum(this, changeOf(former.#coveredSum(), this.#coveredSum()));
    return this;
  }

  #coveredSum(): number {
    const { bytes, ipPayload, ipEnd } = this;
    const pseudo = this.protocol === IP_ICMP ? 0 : pseudoAddressSum(this) + ipEnd - ipPayload;
    return sumBytes(bytes, ipPayload, ipEnd, foldSum(pseudo));
  }
}

/** The most that one packet may grow to. Each chaff directive doubles it. */
export const MAX_PIECES = 1 << 17, MAX_MEBIBYTES = 16;

export function isOverLimit(pieces: number, size: number): boolean {
  return pieces > MAX_PIECES || size > MAX_MEBIBYTES << 20;
}

/** Turns the queue of one packet into another. It may stop once that is over the limit. */
export type Directive = (queue: Piece[]) => Piece[];

/** Starts the same on every run, so that a test can be repeated. */
export class Dice {
  #draws = new SeededDraws(1);

  below(bound: number): number {
    return Math.floor(this.#draws.draw() / 2 ** 31 * bound);
  }

  bytes(size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.fill(bytes, 0, size);
    return bytes;
  }

  fill(bytes: Uint8Array, from: number, to: number): void {
    for (let at = from; at < to; at++) bytes[at] = this.#draws.draw() >>> 23;
  }
}
