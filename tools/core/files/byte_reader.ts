// Between inputs, which fill buffers, and converters, which take fields and yield pieces.

import { NO_BYTES } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import type { ByteInput } from "./byte_streams.ts";

const LEAST_READ = 64 << 10;

export function unexpectedEnd(): FormatError {
  return new FormatError("unexpected end of file");
}

export function damaged(): FormatError {
  return new FormatError("the data is damaged");
}

/** Looks ahead in an input. Bytes that it has shown stay valid until it next reads. */
export class ByteReader {
  /** What has been read and not yet passed. */
  ahead = NO_BYTES;
  #buffer = NO_BYTES;

  constructor(readonly input: ByteInput) {}

  /** Reads until `size` bytes are ahead. False if the input ends first. */
  async has(size: number): Promise<boolean> {
    while (this.ahead.length < size) {
      const { ahead, input } = this;
      let start = ahead.byteOffset;
      if (start + size + LEAST_READ > this.#buffer.length) {
        const needed = size + LEAST_READ;
        if (needed > this.#buffer.length) this.#buffer = new Uint8Array(2 * needed);
        this.#buffer.set(ahead);
        start = 0;
      }
      const end = start + ahead.length, room = this.#buffer.subarray(end);
      const got = input.readNow?.(room) ?? await input.read(room);
      this.ahead = this.#buffer.subarray(start, end + got);
      if (got === 0) return false;
    }
    return true;
  }

  pass(size: number): void {
    this.ahead = this.ahead.subarray(size);
  }

  /** The next bytes, which must be there. */
  async take(size: number): Promise<Uint8Array> {
    if (!await this.has(size)) throw unexpectedEnd();
    const taken = this.ahead.subarray(0, size);
    this.pass(size);
    return taken;
  }

  /** Passes the zeros that tapes and disks pad a file with, and says whether anything follows. */
  async passPadding(): Promise<boolean> {
    while (await this.has(1)) {
      const size = this.ahead.findIndex((byte) => byte !== 0);
      this.pass(size < 0 ? this.ahead.length : size);
      if (size >= 0) return true;
    }
    return false;
  }
}

/** An input of `pieces`, each borrowed until the next. Closing it closes their `source`. */
export function inputOf(pieces: AsyncGenerator<Uint8Array>, source: ByteInput): ByteInput {
  let pending = NO_BYTES;
  return {
    async read(buffer): Promise<number> {
      while (pending.length === 0) {
        const { done, value } = await pieces.next();
        if (done) return 0;
        pending = value;
      }
      const size = Math.min(pending.length, buffer.length);
      buffer.set(pending.subarray(0, size));
      pending = pending.subarray(size);
      return size;
    },
    close: () => source.close(),
  };
}
