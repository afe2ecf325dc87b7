// Tells a compressed file by its first four bytes.

import { getU16, getU32, getU32le } from "../base/bytes.ts";
import { isZstd } from "./zstd_frames.ts";

export type Packing = "gzip" | "zstd" | "xz" | "bzip2" | "lz4";

export const LZ4_MAGIC = 0x184d2204, LZ4_LEGACY_MAGIC = 0x184c2102;
const GZIP_MAGIC = 0x1f8b, XZ_MAGIC = 0xfd377a58;
/** `BZh1` to `BZh9`. */
const FIRST_BZIP2_MAGIC = 0x425a6831, LAST_BZIP2_MAGIC = 0x425a6839;

export function packingOf(start: Uint8Array): Packing | undefined {
  const magic = getU32(start, 0);
  if (isZstd(start)) return "zstd";
  if (magic === XZ_MAGIC) return "xz";
  if (magic >= FIRST_BZIP2_MAGIC && magic <= LAST_BZIP2_MAGIC) return "bzip2";
  if ([LZ4_MAGIC, LZ4_LEGACY_MAGIC].includes(getU32le(start, 0))) return "lz4";
  return getU16(start, 0) === GZIP_MAGIC ? "gzip" : undefined;
}
