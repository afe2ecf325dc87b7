// A process that holds much memory exits sooner if the kernel has huge pages to take back.

import { allocate } from "../codecs/base/memory.ts";
import { addressOf, mayCallNative } from "./c.ts";
import { linux } from "./linux.ts";

const MADV_HUGEPAGE = 14;
/** The usual size of a huge page, and a multiple of every small one. */
const ALIGNMENT = 2 << 20;

/** Zeroed memory of several MiB. It lies in huge pages where Linux has them and FFI is allowed. */
export function largeBytes(size: number): Uint8Array {
  if (Deno.build.os !== "linux" || !mayCallNative()) return allocate(size);
  const room = allocate(size + ALIGNMENT);
  const start = ALIGNMENT - addressOf(room) % ALIGNMENT;
  const bytes = room.subarray(start, start + size);
  linux().madvise(bytes as Uint8Array<ArrayBuffer>, BigInt(size), MADV_HUGEPAGE);
  return bytes;
}
