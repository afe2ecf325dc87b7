// Compresses on the way to an output.

import { PCAP_HEADER_SIZE } from "../../../codecs/files/pcap.ts";
import type { Compression } from "./file_names.ts";
import type { ByteOutput } from "./byte_streams.ts";
import { type Packer, packerFor } from "./packers.ts";

/** So much is compressed at a time. */
const PIECE_SIZE = 4 << 20;
/** The start of a longer file is stored as it is, so that it can still be patched. */
const HEAD_SIZE = PCAP_HEADER_SIZE;

export class PackedOutput implements ByteOutput {
  #output: ByteOutput;
  #packer: Packer;
  #prompt: boolean;
  #piece = new Uint8Array(PIECE_SIZE);
  #size = 0;
  #storedHead: Uint8Array | undefined;

  /** Owns `output`. If `prompt`, each write reaches it at once. */
  constructor(output: ByteOutput, method: Compression, prompt: boolean) {
    this.#output = output;
    this.#packer = packerFor(method);
    this.#prompt = prompt;
  }

  write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      if (this.#size === PIECE_SIZE) this.#flush();
      const part = bytes.subarray(done, done + PIECE_SIZE - this.#size);
      this.#piece.set(part, this.#size);
      this.#size += part.length;
      done += part.length;
    }
    if (this.#prompt && this.#size > 0) this.#flush();
  }

  /** Only within the file's head. */
  patch(position: number, bytes: Uint8Array): void {
    if (!this.#storedHead) return this.#piece.set(bytes, position);
    this.#storedHead.set(bytes, position);
    this.#output.patch?.(0, this.#packer.head(this.#storedHead));
  }

  commit(): void {
    if (this.#storedHead) {
      this.#flush();
      this.#output.write(this.#packer.end());
    } else {
      this.#output.write(this.#packer.whole(this.#piece.subarray(0, this.#size)));
    }
    this.#output.commit();
  }

  [Symbol.dispose](): void {
    this.#packer[Symbol.dispose]();
    this.#output[Symbol.dispose]();
  }

  #flush(): void {
    let bytes = this.#piece.subarray(0, this.#size);
    this.#size = 0;
    if (!this.#storedHead) {
      this.#storedHead = bytes.slice(0, HEAD_SIZE);
      this.#output.write(this.#packer.head(this.#storedHead));
      bytes = bytes.subarray(HEAD_SIZE);
    }
    if (bytes.length > 0) this.#output.write(this.#packer.more(bytes));
  }
}
