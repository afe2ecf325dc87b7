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
