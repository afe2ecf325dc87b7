// Disk space that is taken ahead of a growing file. ext4 otherwise books each page as it is
// written, which is a quarter of a write's time. Other file systems are left alone: Btrfs, for one,
// would stop compressing the file.

import { openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

const SYMBOLS = {
  fstatfs: { parameters: ["i32", "buffer"], result: "i32" },
  fallocate: { parameters: ["i32", "i32", "i64", "i64"], result: "i32" },
} as const;

const STATFS_SIZE = 120, EXT4_SUPER_MAGIC = 0xef53, FALLOC_FL_KEEP_SIZE = 1;
const CHUNK_SIZE = 16 << 20;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
const c = (): NonNullable<typeof symbols> =>
  symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");

function isOnExt4(descriptor: number): boolean {
  const statfs = new Uint32Array(STATFS_SIZE / 4);
  return c().fstatfs(descriptor, statfs) === 0 && statfs[0] === EXT4_SUPER_MAGIC;
}

/** For a file on Linux. Truncating the file to its own size gives back what it has not used. */
export class ReservedSpace {
  #descriptor: number;
  #end: number;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
    this.#end = isOnExt4(descriptor) ? 0 : Infinity;
  }

  /** Whether any may have been taken. */
  get isUsed(): boolean {
    return this.#end > 0 && this.#end < Infinity;
  }

  /** Call it before a write. If there is no space, the write will say so. */
  cover(position: number, size: number): void {
    if (position + size <= this.#end) return;
    const length = size + CHUNK_SIZE;
    c().fallocate(this.#descriptor, FALLOC_FL_KEEP_SIZE, BigInt(position), BigInt(length));
    this.#end = position + length;
  }
}
