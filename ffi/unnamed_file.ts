// A file without a name (Linux's O_TMPFILE), which goes with its process however that ends.

import { openLibrary, toCString } from "./c.ts";
import { errno, errnoText, libc, LIBC_FILES } from "./libc.ts";

// A table of its own, since every command that writes a file pays for each symbol at start-up.
const SYMBOLS = {
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  linkat: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
} as const;

const O_RDWR = 2, O_CLOEXEC = 0x80000, AT_FDCWD = -100, AT_SYMLINK_FOLLOW = 0x400;
/** It includes O_DIRECTORY, whose value depends on the processor. */
const O_TMPFILE = Deno.build.arch === "aarch64" ? 0x404000 : 0x410000;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
const c = (): NonNullable<typeof symbols> =>
  symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");

/** Whether the system and Deno's permissions allow native calls on files, and /proc/self/fd. */
export function canUseDescriptors(): boolean {
  const allowed = (["ffi", "read", "write"] as const)
    .every((name) => Deno.permissions.querySync({ name }).state === "granted");
  return Deno.build.os === "linux" && allowed;
}

export class UnnamedFile implements Disposable {
  /** Opens the file, in this process only. */
  readonly path: string;
  #descriptor: number;

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
    this.path = `/proc/self/fd/${descriptor}`;
  }

  /**
   * Gives nothing where the system, the file system or Deno's permissions do not allow one. An
   * `inherited` one is also open in programs that start meanwhile, under the same path.
   */
  static create(folder: string, mode: number, inherited = false): UnnamedFile | undefined {
    if (!canUseDescriptors()) return undefined;
    let file: UnnamedFile | undefined;
    try {
      const flags = O_TMPFILE | O_RDWR | (inherited ? 0 : O_CLOEXEC);
      const descriptor = c().open(toCString(folder), flags, mode);
      if (descriptor < 0) return undefined;
      file = new UnnamedFile(descriptor);
      Deno.openSync(file.path, { write: true }).close(); // It needs /proc, and every permission.
      return file;
    } catch {
      file?.[Symbol.dispose]();
    }
  }

  get descriptor(): number {
    return this.#descriptor;
  }

  /** Gives it a name that is still free, on the file system of its folder. */
  link(name: string): void {
    const [from, to] = [this.path, name].map(toCString);
    const links = (): boolean => c().linkat(AT_FDCWD, from, AT_FDCWD, to, AT_SYMLINK_FOLLOW) === 0;
    if (links()) return;
    libc(); // Only now is the error number wanted, and it must be mapped before the call.
    if (!links()) throw new Error(errnoText(errno()));
  }

  [Symbol.dispose](): void {
    if (this.#descriptor >= 0) c().close(this.#descriptor);
    this.#descriptor = -1;
  }
}
