// Unpacks the formats that node:zlib lacks, with all of their members, through their packages.

import { FormatError } from "../../../../codecs/base/errors.ts";
import { ByteReader, inputOf } from "../byte_reader.ts";
import type { ByteInput } from "../byte_streams.ts";

const UNPACKERS = {
  xz: () => import("./xz.ts"),
  bzip2: () => import("./bzip2.ts"),
  lz4: () => import("./lz4.ts"),
};

/** Owns `packed`, and gives all that can be unpacked of it before it throws. */
export function unpacked(
  packed: ByteInput,
  method: keyof typeof UNPACKERS,
  name: string,
): ByteInput {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const { unpackMember } = await UNPACKERS[method]();
    const reader = new ByteReader(packed);
    try {
      do yield* unpackMember(reader); while (await reader.passPadding());
    } catch (cause) {
      if (!(cause instanceof FormatError)) throw cause;
      throw new FormatError(`cannot unpack ${name} as ${method}: ${cause.message}`, { cause });
    }
  }
  return inputOf(pieces(), packed);
}
