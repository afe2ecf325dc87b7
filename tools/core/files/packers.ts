// gzip and zstd compression that waits for nothing, as writers need it.

import type * as Zlib from "node:zlib";
import { concatBytes, NO_BYTES } from "../../../codecs/base/bytes.ts";
import { storedFrameStart, STREAM_HEADER_SIZE } from "../../../codecs/files/zstd_frames.ts";
import type { Compression } from "./file_names.ts";

/** Makes one file: by `whole` alone, or by `head`, then `more` for each piece, and then `end`. */
export interface Packer extends Disposable {
  whole(bytes: Uint8Array): Uint8Array;
  /** Stores a few bytes as they are, so that others of the same length can take their place. */
  head(bytes: Uint8Array): Uint8Array;
  /** Holds nothing back. */
  more(bytes: Uint8Array): Uint8Array;
  end(): Uint8Array;
}

/** Each piece is a member of its own. */
function gzipPacker(zlib: typeof Zlib): Packer {
  return {
    whole: (bytes) => zlib.gzipSync(bytes),
    head: (bytes) => zlib.gzipSync(bytes, { level: 0 }),
    more: (bytes) => zlib.gzipSync(bytes),
    end: () => NO_BYTES,
    [Symbol.dispose](): void {},
  };
}

/** What lies under a stream of node:zlib, which has no public way to go on with a frame at once. */
interface Engine {
  _handle: { writeSync(mode: number, ...inputAndOutput: (Uint8Array | number)[]): void };
  /** After a write: the room that is left in the output, and the bytes that are left of the input. */
  _writeState: Uint32Array;
}

const WINDOW_BITS = 21, OUTPUT_SIZE = 256 << 10;

/** All pieces are one frame, since Wireshark 4.0 misreads a file of several. */
class ZstdPacker implements Packer {
  #zlib: typeof Zlib;
  #stream: Zlib.ZstdCompress;
  #output = new Uint8Array(OUTPUT_SIZE);
  /** The head has a frame header in place of the compressor's. */
  #headerLeft = STREAM_HEADER_SIZE;

  constructor(zlib: typeof Zlib) {
    const params = { [zlib.constants.ZSTD_c_windowLog]: WINDOW_BITS };
    this.#zlib = zlib;
    this.#stream = zlib.createZstdCompress({ params });
    // If its first call were its last, it would put the size in a longer header.
    this.#compress(NO_BYTES, zlib.constants.ZSTD_e_continue);
  }

  whole(bytes: Uint8Array): Uint8Array {
    const params = { [this.#zlib.constants.ZSTD_c_checksumFlag]: 1 };
    return this.#zlib.zstdCompressSync(bytes, { params });
  }

  head(bytes: Uint8Array): Uint8Array {
    return storedFrameStart(bytes, WINDOW_BITS);
  }

  more(bytes: Uint8Array): Uint8Array {
    return this.#compress(bytes, this.#zlib.constants.ZSTD_e_flush);
  }

  end(): Uint8Array {
    return this.#compress(NO_BYTES, this.#zlib.constants.ZSTD_e_end);
  }

  [Symbol.dispose](): void {
    this.#stream.destroy();
  }

  #compress(bytes: Uint8Array, mode: number): Uint8Array {
    const engine = this.#stream as unknown as Engine, parts: Uint8Array[] = [];
    let left = bytes.length, room;
    do {
      engine._handle.writeSync(
        mode,
        bytes,
        bytes.length - left,
        left,
        this.#output,
        0,
        OUTPUT_SIZE,
      );
      if (this.#stream.errored) throw this.#stream.errored;
      [room, left] = engine._writeState;
      parts.push(this.#output.slice(0, OUTPUT_SIZE - room));
    } while (room === 0 || left > 0);
    const packed = concatBytes(parts), skipped = Math.min(this.#headerLeft, packed.length);
    this.#headerLeft -= skipped;
    return packed.subarray(skipped);
  }
}

export function packerFor(method: Compression): Packer {
  // An import would either slow the start of every command, or have to be awaited.
  const zlib: typeof Zlib = globalThis.process.getBuiltinModule("node:zlib");
  return method === "gzip" ? gzipPacker(zlib) : new ZstdPacker(zlib);
}
