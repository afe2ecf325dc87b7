// Feeds the package's decoder one block at a time.

import { FormatError } from "../../../../codecs/base/errors.ts";
import { packingOf } from "../../../../codecs/files/packings.ts";
import { loadBzip2 } from "../../../../deps.ts";
import { type ByteReader, unexpectedEnd } from "../byte_reader.ts";

/** Gives the next so many bits, or for `null` moves on to a whole byte. */
type ReadBits = (count: number | null) => number;

interface Bzip2 {
  header(bits: ReadBits): number;
  /** Gives the stream's checksum so far, or `null` at its end. */
  decompress(
    bits: ReadBits,
    put: (byte: number) => void,
    table: Int32Array,
    size: number,
    checksum: number,
  ): number | null;
}

const HEADER_SIZE = 4, SIZE_PER_LEVEL = 100_000;
/** A block states no size. No code is over 20 bits long, and its tables take less than the rest. */
const MAX_GROWTH = 3;

class BitReader {
  bytes: Uint8Array = new Uint8Array();
  /** In bits. */
  position = 0;

  read: ReadBits = (count) => {
    const { bytes } = this, end = this.position + (count ?? -this.position & 7);
    if (end > 8 * bytes.length) throw unexpectedEnd();
    let value = 0;
    for (let at = this.position; at < end; at++) {
      value = value << 1 | bytes[at >> 3] >> (~at & 7) & 1;
    }
    this.position = end;
    return value;
  };
}

class BlockOutput {
  bytes = new Uint8Array(1 << 16);
  size = 0;

  put = (byte: number): void => {
    if (this.size === this.bytes.length) {
      const larger = new Uint8Array(2 * this.size);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.size++] = byte;
  };
}

export async function* unpackMember(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const bzip2 = (await loadBzip2()).default as unknown as Bzip2;
  const bits = new BitReader(), output = new BlockOutput();
  bits.bytes = await reader.take(HEADER_SIZE);
  if (packingOf(bits.bytes) !== "bzip2") throw new FormatError("more data follows its end");
  const size = SIZE_PER_LEVEL * bzip2.header(bits.read), table = new Int32Array(size);
  for (let checksum: number | null = 0; checksum !== null;) {
    await reader.has(MAX_GROWTH * size);
    bits.bytes = reader.ahead;
    bits.position &= 7;
    output.size = 0;
    try {
      checksum = bzip2.decompress(bits.read, output.put, table, size, checksum);
    } catch (cause) {
      if (cause instanceof FormatError) throw cause;
      throw new FormatError("the data is damaged", { cause });
    }
    reader.pass(bits.position >> 3);
    yield output.bytes.subarray(0, output.size);
  }
}
