// What the name of an output says about its content.

import type { CaptureFormat } from "../../../codecs/files/format.ts";

export type Compression = "gzip" | "zstd";

export function compressionOfName(path: string): Compression | undefined {
  if (/\.gz$/i.test(path)) return "gzip";
  return /\.zst$/i.test(path) ? "zstd" : undefined;
}

/** The format that the name ends in, before any ending for compression. */
export function formatOfName(path: string): CaptureFormat | undefined {
  const ending = /\.(pcap|pcapng)(\.gz|\.zst)?$/i.exec(path)?.[1];
  return ending?.toLowerCase() as CaptureFormat | undefined;
}

/** Warns if the name promises a format or a compression that is only read. */
export function warnOfName(path: string, warn?: (message: string) => void): void {
  const packing = /\.(xz|bz2|lz4)$/i.exec(path)?.[0];
  const format = /\.(snoop|erf)(?=(\.gz|\.zst)?$)/i.exec(path)?.[0];
  if (packing) warn?.(`the output is named ${packing} but is not compressed: use .gz or .zst`);
  if (format) warn?.(`the output is named ${format}, but only pcap and pcapng are written`);
}
