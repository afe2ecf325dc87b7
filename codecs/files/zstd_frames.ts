// The framing of Zstandard (RFC 8878 §3.1), without its compression.

import { concatBytes, getU32le } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";

const FRAME_MAGIC = 0xfd2fb528;
/** A frame of metadata has one of 16 magic numbers, which differ in their last digit. */
const SKIPPABLE_MAGIC = 0x184d2a5;

const SINGLE_SEGMENT = 0x20, HAS_CHECKSUM = 0x04, CHECKSUM_SIZE = 4;
const DICTIONARY_ID_SIZES = [0, 1, 2, 4], CONTENT_SIZE_SIZES = [0, 2, 4, 8];
const LAST_BLOCK = 1, RUN_BLOCK = 1, LEAST_WINDOW_BITS = 10;

/** The fields that say where a frame ends, and their sizes. */
const FIELD_SIZES = { magic: 4, skippableSize: 4, descriptor: 1, blockHeader: 3 } as const;

/** LZ4 has the same frames of metadata. */
export function isSkippableFrame(magic: number): boolean {
  return magic >>> 4 === SKIPPABLE_MAGIC;
}

export function isZstd(start: Uint8Array): boolean {
  const magic = getU32le(start, 0);
  return magic === FRAME_MAGIC || isSkippableFrame(magic);
}

/** The header of a frame that states no size, dictionary or checksum. */
export const STREAM_HEADER_SIZE = 6;

/** Such a header, and a first block that holds `content` as it is. Any frame's blocks may follow. */
export function storedFrameStart(content: Uint8Array, windowBits: number): Uint8Array {
  const magic = [0, 8, 16, 24].map((shift) => FRAME_MAGIC >>> shift);
  const descriptor = 0, window = windowBits - LEAST_WINDOW_BITS << 3;
  const blockHeader = [0, 8, 16].map((shift) => content.length << 3 >> shift);
  return concatBytes([Uint8Array.of(...magic, descriptor, window, ...blockHeader), content]);
}

/** Follows a stream of frames, piece by piece, to tell where each one ends. */
export class ZstdFrames {
  #field: keyof typeof FIELD_SIZES = "magic";
  #value = 0;
  #fieldBytes = 0;
  /** Bytes to pass before the next field. */
  #skip = 0;
  #checksumSize = 0;

  get isBetweenFrames(): boolean {
    return this.#field === "magic" && this.#fieldBytes === 0 && this.#skip === 0;
  }

  /** Takes bytes up to the end of the current frame, or all of them, and says how many. */
  take(bytes: Uint8Array): number {
    let at = 0;
    while (at < bytes.length) {
      const skipped = Math.min(this.#skip, bytes.length - at);
      this.#skip -= skipped;
      if (skipped === 0) this.#addToField(bytes[at]);
      at += Math.max(skipped, 1);
      if (this.isBetweenFrames) break;
    }
    return at;
  }

  #addToField(byte: number): void {
    this.#value += byte * 256 ** this.#fieldBytes;
    this.#fieldBytes++;
    if (this.#fieldBytes < FIELD_SIZES[this.#field]) return;
    const value = this.#value;
    this.#value = 0;
    this.#fieldBytes = 0;
    if (this.#field === "magic") this.#readMagic(value);
    else if (this.#field === "descriptor") this.#readDescriptor(value);
    else if (this.#field === "blockHeader") this.#readBlockHeader(value);
    else this.#endFrameAfter(value);
  }

  #readMagic(magic: number): void {
    if (magic === FRAME_MAGIC) this.#field = "descriptor";
    else if (isSkippableFrame(magic)) this.#field = "skippableSize";
    else throw new FormatError("something other than a frame follows a frame");
  }

  #readDescriptor(descriptor: number): void {
    const contentSize = CONTENT_SIZE_SIZES[descriptor >> 6];
    // A single segment has no byte for its window, and at least one for its size.
    const sizes = descriptor & SINGLE_SEGMENT ? Math.max(contentSize, 1) : contentSize + 1;
    this.#skip = sizes + DICTIONARY_ID_SIZES[descriptor & 3];
    this.#checksumSize = descriptor & HAS_CHECKSUM ? CHECKSUM_SIZE : 0;
    this.#field = "blockHeader";
  }

  #readBlockHeader(header: number): void {
    const size = (header >> 1 & 3) === RUN_BLOCK ? 1 : header >> 3;
    if (header & LAST_BLOCK) this.#endFrameAfter(size + this.#checksumSize);
    else this.#skip = size;
  }

  #endFrameAfter(size: number): void {
    this.#skip = size;
    this.#field = "magic";
  }
}
