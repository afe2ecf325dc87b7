// The LZ4 frame format, around the package's block decoder, which alone can work piece by piece.

import { getU32le } from "../../../../codecs/base/bytes.ts";
import { FormatError } from "../../../../codecs/base/errors.ts";
import { LZ4_LEGACY_MAGIC, LZ4_MAGIC } from "../../../../codecs/files/packings.ts";
import { isSkippableFrame } from "../../../../codecs/files/zstd_frames.ts";
import { loadLz4, loadXxhash } from "../../../../deps.ts";
import { type ByteReader, damaged } from "../byte_reader.ts";

const VERSION_MASK = 0xc0, VERSION_1 = 0x40;
const BLOCK_CHECKSUMS = 0x10, CONTENT_SIZE = 0x08, CONTENT_CHECKSUM = 0x04, DICTIONARY = 0x01;
const STORED_BLOCK = 2 ** 31, WORD = 4;
/** How far back a block may refer, into those before it. */
const WINDOW = 64 << 10;
const LEGACY_BLOCK_SIZE = 8 << 20, MAX_PACKED_LEGACY_BLOCK = LEGACY_BLOCK_SIZE + (64 << 10);

const { decompressBlock } = (await loadLz4()).default;
const xxhash = await (await loadXxhash()).default();

async function takeWord(reader: ByteReader): Promise<number> {
  return getU32le(await reader.take(WORD), 0);
}

/** Unpacks blocks behind the end of the ones before. */
class Blocks {
  #bytes: Uint8Array;
  #size = 0;

  constructor(maxSize: number) {
    this.#bytes = new Uint8Array(WINDOW + maxSize);
  }

  /** The result is valid until the next call. */
  unpack(block: Uint8Array, isStored: boolean): Uint8Array {
    const bytes = this.#bytes;
    bytes.copyWithin(0, this.#size, this.#size + WINDOW);
    if (isStored) bytes.set(block, WINDOW);
    const end = isStored
      ? WINDOW + block.length
      : decompressBlock(block, bytes, 0, block.length, WINDOW);
    if (!(end <= bytes.length)) throw damaged();
    this.#size = end - WINDOW;
    return bytes.subarray(WINDOW, end);
  }
}

async function readDescriptor(reader: ByteReader): Promise<{ flags: number; maxSize: number }> {
  const [flags, sizeCode] = await reader.take(2);
  if ((flags & VERSION_MASK) !== VERSION_1 || sizeCode >> 6 !== 1) throw damaged();
  if (flags & DICTIONARY) throw new FormatError("it needs a dictionary; unpack it with lz4 -d -D");
  const rest = await reader.take(flags & CONTENT_SIZE ? 9 : 1);
  const checked = Uint8Array.of(flags, sizeCode, ...rest.subarray(0, -1));
  if ((xxhash.h32Raw(checked) >> 8 & 0xff) !== rest.at(-1)) throw damaged();
  return { flags, maxSize: 256 << 2 * (sizeCode >> 4) };
}

async function* unpackFrame(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const { flags, maxSize } = await readDescriptor(reader);
  const blocks = new Blocks(maxSize), content = xxhash.create32();
  const trailerSize = flags & BLOCK_CHECKSUMS ? WORD : 0;
  for (let header; (header = await takeWord(reader)) !== 0;) {
    const size = header % STORED_BLOCK;
    if (size > maxSize) throw damaged();
    const whole = await reader.take(size + trailerSize), block = whole.subarray(0, size);
    if (trailerSize > 0 && xxhash.h32Raw(block) !== getU32le(whole, size)) throw damaged();
    const piece = blocks.unpack(block, header >= STORED_BLOCK);
    if (flags & CONTENT_CHECKSUM) content.update(piece);
    yield piece;
  }
  if (flags & CONTENT_CHECKSUM && content.digest() !== await takeWord(reader)) throw damaged();
}

/** It has no end mark: the file ends, or the magic number of another frame follows. */
async function* unpackLegacyFrame(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const blocks = new Blocks(LEGACY_BLOCK_SIZE);
  while (await reader.has(WORD) && getU32le(reader.ahead, 0) <= MAX_PACKED_LEGACY_BLOCK) {
    yield blocks.unpack(await reader.take(await takeWord(reader)), false);
  }
}

export async function* unpackMember(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const magic = await takeWord(reader);
  if (magic === LZ4_MAGIC) return yield* unpackFrame(reader);
  if (magic === LZ4_LEGACY_MAGIC) return yield* unpackLegacyFrame(reader);
  if (!isSkippableFrame(magic)) throw new FormatError("more data follows its end");
  for (let left = await takeWord(reader); left > 0; left -= WINDOW) {
    await reader.take(Math.min(left, WINDOW));
  }
}
