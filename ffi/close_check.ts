// Hears what closing a file would report. NFS and FUSE may tell of a failed write only then, and
// Deno's own `close` drops the answer.

import { openLibrary } from "./c.ts";
import { errno, errnoText, libc, LIBC_FILES } from "./libc.ts";
import { canUseDescriptors } from "./unnamed_file.ts";

const SYMBOLS = {
  dup: { parameters: ["i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
} as const;

const DESCRIPTORS = "/proc/self/fd";

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

function isOpenOn(descriptor: string, file: Deno.FileInfo): boolean {
  try {
    const { dev, ino } = Deno.statSync(`${DESCRIPTORS}/${descriptor}`);
    return dev === file.dev && ino === file.ino;
  } catch {
    return false; // It was closed meanwhile.
  }
}

/** Deno does not tell a file's descriptor. Gives none where the system does not either. */
function descriptorsOf(file: Deno.FsFile): number[] {
  if (!canUseDescriptors()) return [];
  try {
    const info = file.statSync();
    const names = Array.from(Deno.readDirSync(DESCRIPTORS), ({ name }) => name);
    return names.filter((name) => isOpenOn(name, info)).map(Number);
  } catch {
    return [];
  }
}

/** Throws what closing the file would report, and leaves it open. False if it cannot be asked. */
export function checkClose(file: Deno.FsFile): boolean {
  const descriptors = descriptorsOf(file);
  for (const descriptor of descriptors) {
    symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
    libc();
    // The kernel flushes the file at the closing of any copy of its descriptor.
    const copy = symbols.dup(descriptor);
    if (copy < 0) return false;
    if (symbols.close(copy) !== 0) throw new Error(errnoText(errno()));
  }
  return descriptors.length > 0;
}
