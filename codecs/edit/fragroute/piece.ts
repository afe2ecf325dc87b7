// One entry of fragroute's queue, and the random choices that directives make.

import { viewOf } from "../../bytes.ts";
import { foldSum, sumBytes } from "../../checksum.ts";
import { changeOf, patchTransportChecksum } from "../checksums.ts";
import { Draft } from "../draft.ts";
import { setIpEnd } from "../lengths.ts";
import { pseudoAddressSum } from "../pseudo_header.ts";
import { IP_ICMP } from "../../protocols/numbers.ts";
import { SeededDraws } from "../seeded.ts";

const POOL_SIZE = 1 << 18;
let pool = new ArrayBuffer(0), poolUsed = 0;

/** A copy of the parts, in a share of a larger buffer: one of its own costs far more. */
export function pooledCopy(parts: Uint8Array[]): Uint8Array {
  let size = 0;
  for (const part of parts) size += part.length;
  if (poolUsed + size > pool.byteLength) {
    pool = new ArrayBuffer(Math.max(size, POOL_SIZE));
    poolUsed = 0;
  }
  const bytes = new Uint8Array(pool, poolUsed, size);
  for (const part of parts) {
    bytes.set(part, poolUsed - bytes.byteOffset);
    poolUsed += part.length;
  }
  return bytes;
}

/** A whole frame with an IP packet. It owns its bytes. */
export class Piece extends Draft {
  constructor(bytes: Uint8Array, readonly linkType: number) {
    super();
    this.use({ bytes, view: viewOf(bytes) });
    this.end = bytes.length;
    this.locate(bytes, 0, bytes.length, bytes.length, linkType);
  }

  /** Borrows a range of the frame; by default, up to the end of the datagram. */
  part(from: number, to: number = this.ipEnd): Uint8Array {
    return this.bytes.subarray(from, to);
  }

  copy(): Piece {
    return new Piece(pooledCopy([this.bytes]), this.linkType);
  }

  /**
   * A frame of these parts, whose IP length fits them. `adjust` may change its bytes before the
   * layers are found. Checksums are the caller's to set.
   */
  joined(parts: Uint8Array[], adjust?: (bytes: Uint8Array) => void): Piece {
    const bytes = pooledCopy(parts);
    adjust?.(bytes);
    const piece = new Piece(bytes, this.linkType);
    setIpEnd(piece, bytes.length);
    return piece;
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

/** Turns the queue of one packet into another. */
export type Directive = (queue: Piece[]) => Piece[];

/** Starts the same on every run, so that a test can be repeated. */
export class Dice {
  #draws = new SeededDraws(1);

  below(bound: number): number {
    return Math.floor(this.#draws.draw() / 2 ** 31 * bound);
  }

  bytes(size: number): Uint8Array {
    return new Uint8Array(size).map(() => this.below(256));
  }
}
