// Unpacks gzip and zstd, with all of their members or frames, and says when a file is not whole.

import { Readable } from "node:stream";
import { constants, createGunzip, createZstdDecompress } from "node:zlib";
import { NO_BYTES } from "../../../../codecs/base/bytes.ts";
import { FileError, FormatError } from "../../../../codecs/base/errors.ts";
import { ZstdFrames } from "../../../../codecs/files/zstd_frames.ts";
import { reasonOf } from "../file_error.ts";
import type { Compression } from "../file_names.ts";
import type { ByteInput } from "../byte_streams.ts";

const PACKED_CHUNK_SIZE = 64 << 10, UNPACKED_CHUNK_SIZE = 256 << 10;
/** The window of `zstd --long=31`, which is the largest. */
const MAX_WINDOW_BITS = 31;

async function* chunksOf(input: ByteInput): AsyncGenerator<Uint8Array> {
  for (;;) {
    const chunk = new Uint8Array(PACKED_CHUNK_SIZE);
    const size = await input.read(chunk);
    if (size === 0) return;
    yield chunk.subarray(0, size);
  }
}

/** node:zlib drops what follows a frame in the same piece, and takes a cut frame for a whole one. */
async function* cutAtFrames(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const frames = new ZstdFrames();
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      const size = frames.take(chunk);
      yield chunk.subarray(0, size);
      chunk = chunk.subarray(size);
    }
  }
  if (!frames.isBetweenFrames) throw new FormatError("unexpected end of file");
}

/** Owns `packed`, and gives all that can be unpacked of it before it throws. */
export function unpacked(packed: ByteInput, method: Compression, name: string): ByteInput {
  const chunkSize = UNPACKED_CHUNK_SIZE;
  const params = { [constants.ZSTD_d_windowLogMax]: MAX_WINDOW_BITS };
  const inflater = method === "gzip"
    ? createGunzip({ chunkSize })
    : createZstdDecompress({ chunkSize, params });
  let fault: unknown, inflaterFailed = false, pending = NO_BYTES;
  /** Where the input ends, without the zeros that tapes and disks pad it with. */
  let dataEnd = 0;

  /** Ends at a fault, so that the inflater still gives what came before it. */
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const chunks = chunksOf(packed);
    let position = 0;
    try {
      for await (const piece of method === "zstd" ? cutAtFrames(chunks) : chunks) {
        const last = piece.findLastIndex((byte) => byte !== 0);
        if (last >= 0) dataEnd = position + last + 1;
        position += piece.length;
        yield piece;
      }
    } catch (error) {
      fault ??= error;
    }
  }

  const source = Readable.from(pieces(), { highWaterMark: 1 });
  source.pipe(inflater);
  const chunks: AsyncIterator<Uint8Array> = inflater[Symbol.asyncIterator]();

  /** The inflater stops at padding without a word, whatever comes after it. */
  async function checkRest(): Promise<void> {
    source.unpipe(inflater);
    for await (const _ of source) if (dataEnd > inflater.bytesWritten) break;
    if (dataEnd > inflater.bytesWritten) fault ??= new FormatError("more data follows its end");
  }

  async function nextChunk(): Promise<Uint8Array> {
    try {
      if (!inflaterFailed) {
        const { done, value } = await chunks.next();
        if (!done) return value;
        if (!fault) await checkRest();
      }
    } catch (error) {
      inflaterFailed = true;
      fault ??= error;
    }
    // The iterator reports a fault at once, ahead of good bytes that still wait in the stream.
    const left: Uint8Array | null = inflaterFailed ? inflater.read() : null;
    if (left) return left;
    if (!fault) return NO_BYTES;
    if (fault instanceof FileError) throw fault;
    throw new FormatError(`cannot unpack ${name} as ${method}: ${reasonOf(fault)}`, {
      cause: fault,
    });
  }

  return {
    async read(buffer): Promise<number> {
      if (pending.length === 0) pending = await nextChunk();
      const size = Math.min(pending.length, buffer.length);
      buffer.set(pending.subarray(0, size));
      pending = pending.subarray(size);
      return size;
    },
    close(): void {
      source.destroy();
      inflater.destroy();
      packed.close();
    },
  };
}
