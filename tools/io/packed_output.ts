// Compresses on the way to an output, as a series of gzip members or zstd frames.

import type * as Zlib from "node:zlib";
import { PCAP_HEADER_SIZE } from "../../codecs/files/pcap.ts";
import { storedZstdFrame } from "../../codecs/files/zstd_frames.ts";
import type { Compression } from "./file_names.ts";
import type { ByteOutput } from "./output.ts";

/** So much is compressed at a time. */
const PIECE_SIZE = 4 << 20;
/** The start of a longer file is stored as it is, so that it can still be patched. */
const HEAD_SIZE = PCAP_HEADER_SIZE;

interface Packer {
  pack(bytes: Uint8Array): Uint8Array;
  /** The size of the result depends on that of `bytes` alone. */
  store(bytes: Uint8Array): Uint8Array;
}

function packerFor(method: Compression): Packer {
  // An import would either slow the start of every command, or have to be awaited.
  const zlib: typeof Zlib = globalThis.process.getBuiltinModule("node:zlib");
  if (method === "gzip") {
    return {
      pack: (bytes) => zlib.gzipSync(bytes),
      store: (bytes) => zlib.gzipSync(bytes, { level: 0 }),
    };
  }
  const params = { [zlib.constants.ZSTD_c_checksumFlag]: 1 };
  return { pack: (bytes) => zlib.zstdCompressSync(bytes, { params }), store: storedZstdFrame };
}

export class PackedOutput implements ByteOutput {
  #output: ByteOutput;
  #packer: Packer;
  #prompt: boolean;
  #piece = new Uint8Array(PIECE_SIZE);
  #size = 0;
  #started = false;
  #storedHead: Uint8Array | undefined;

  /** Owns `output`. If `prompt`, it is a whole compressed file after each write. */
  constructor(output: ByteOutput, method: Compression, prompt: boolean) {
    this.#output = output;
    this.#packer = packerFor(method);
    this.#prompt = prompt;
  }

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      if (this.#size === PIECE_SIZE) this.#flushFullPiece();
      const part = bytes.subarray(done, done + PIECE_SIZE - this.#size);
      this.#piece.set(part, this.#size);
      this.#size += part.length;
      done += part.length;
    }
    if (this.#prompt && this.#size > 0) this.#flush(0);
  }

  /** Only within the file's head. */
  patch(position: number, bytes: Uint8Array): void {
    if (!this.#started) return this.#piece.set(bytes, position);
    if (!this.#storedHead) return;
    this.#storedHead.set(bytes, position);
    this.#output.patch?.(0, this.#packer.store(this.#storedHead));
  }

  commit(): void {
    if (this.#size > 0 || !this.#started) this.#flush(0);
    this.#output.commit();
  }

  [Symbol.dispose](): void {
    this.#output[Symbol.dispose]();
  }

  #flushFullPiece(): void {
    if (this.#started) return this.#flush(0);
    this.#storedHead = this.#piece.slice(0, HEAD_SIZE);
    this.#output.write(this.#packer.store(this.#storedHead));
    this.#flush(HEAD_SIZE);
  }

  #flush(from: number): void {
    const packed = this.#packer.pack(this.#piece.subarray(from, this.#size));
    this.#size = 0;
    this.#started = true;
    this.#output.write(packed);
  }
}
