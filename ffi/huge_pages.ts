// The kernel gives out huge pages, and takes them back at the exit, many times faster than small ones.

import { addressOf } from "./c.ts";
import { linux } from "./linux.ts";

const MADV_HUGEPAGE = 14;
/** The usual size of a huge page, and a multiple of every small one. */
const ALIGNMENT = 2 << 20;

/** Zeroed memory of several MiB. It lies in huge pages where Linux has them and FFI is allowed. */
export function largeBytes(size: number): Uint8Array {
  const mayAsk = Deno.build.os === "linux" &&
    Deno.permissions.querySync({ name: "ffi" }).state === "granted";
  if (!mayAsk) return new Uint8Array(size);
  const room = new Uint8Array(size + ALIGNMENT);
  const start = ALIGNMENT - addressOf(room) % ALIGNMENT;
  const bytes = room.subarray(start, start + size);
  linux().madvise(bytes as Uint8Array<ArrayBuffer>, BigInt(size), MADV_HUGEPAGE);
  return bytes;
}
