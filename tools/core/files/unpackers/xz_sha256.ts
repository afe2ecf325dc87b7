// XZ Embedded knows no SHA-256. So it gets the blocks of such a stream as if they had no check,
// and the checks and the index are read here (The .xz File Format 1.0.4, §2 to §4).

import { createHash } from "node:crypto";
import { getU16, getU32le } from "../../../../codecs/base/bytes.ts";
import { CRC_32 } from "../../../../codecs/base/crc.ts";
import { type ByteReader, damaged, unexpectedEnd } from "../byte_reader.ts";

const HEADER = "fd377a585a00000ae1fb0ca1", HEADER_WITHOUT_CHECK = "fd377a585a000000ff12d941";
const HEADER_SIZE = 12, FOOTER_SIZE = 12, FOOTER_END = "000a595a", DIGEST_SIZE = 32, WORD = 4;
const INDEX_INDICATOR = 0, MORE_DIGITS = 0x80;
/** The first byte of an LZMA2 chunk: the end, and the least of a packed one, and of one with properties. */
const NO_CHUNK = 0, PACKED = 0x80, WITH_PROPERTIES = 0xc0;

async function peek(reader: ByteReader, size = 1): Promise<Uint8Array> {
  if (!await reader.has(size)) throw unexpectedEnd();
  return reader.ahead;
}

async function chunkSize(reader: ByteReader): Promise<number> {
  const [control] = await peek(reader);
  if (control === NO_CHUNK) return 1;
  const sizeAt = control < PACKED ? 1 : 3;
  const headerSize = sizeAt + (control < WITH_PROPERTIES ? 2 : 3);
  return headerSize + getU16(await peek(reader, headerSize), sizeAt) + 1;
}

/** A block's header, chunks and padding. A cut file still gives what there is of its last chunk. */
async function* partsOfBlock(reader: ByteReader): AsyncGenerator<Uint8Array> {
  yield await reader.take(WORD * (reader.ahead[0] + 1));
  let total = 0, size;
  do {
    size = await chunkSize(reader);
    total += size;
    if (!await reader.has(size)) yield reader.ahead;
    yield await reader.take(size);
  } while (size > 1);
  yield await reader.take(-total & WORD - 1);
}

/** The index has its indicator, the number of blocks, two sizes for each, padding and a CRC. */
async function passIndex(reader: ByteReader, blocks: number): Promise<void> {
  let size = 0, crc = 0;
  for (let numbers = 2 + 2 * blocks; numbers > 0 || size % WORD !== 0; size++) {
    const byte = await reader.take(1);
    crc = CRC_32.of(byte, 0, 1, crc);
    if (byte[0] < MORE_DIGITS) numbers--;
  }
  if (getU32le(await reader.take(WORD), 0) !== crc >>> 0) throw damaged();
}

export async function* unpackWithSha256(
  reader: ByteReader,
  decode: (input: Uint8Array) => Iterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  if ((await reader.take(HEADER_SIZE)).toHex() !== HEADER) throw damaged();
  yield* decode(Uint8Array.fromHex(HEADER_WITHOUT_CHECK));
  let blocks = 0;
  for (; (await peek(reader))[0] !== INDEX_INDICATOR; blocks++) {
    const hash = createHash("sha256");
    for await (const part of partsOfBlock(reader)) {
      for (const piece of decode(part)) {
        hash.update(piece);
        yield piece;
      }
    }
    if ((await reader.take(DIGEST_SIZE)).toHex() !== hash.digest("hex")) throw damaged();
  }
  await passIndex(reader, blocks);
  if (!(await reader.take(FOOTER_SIZE)).toHex().endsWith(FOOTER_END)) throw damaged();
}
