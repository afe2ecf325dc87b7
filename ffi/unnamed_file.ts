// A file without a name (Linux's O_TMPFILE), which goes with its process however that ends.

import { toCString } from "./c.ts";
import { errno, errnoText } from "./libc.ts";
import { linux } from "./linux.ts";

const O_RDWR = 2, O_CLOEXEC = 0x80000, AT_FDCWD = -100, AT_SYMLINK_FOLLOW = 0x400;
/** It includes O_DIRECTORY, whose value depends on the processor. */
const O_TMPFILE = Deno.build.arch === "aarch64" ? 0x404000 : 0x410000;

export class UnnamedFile implements Disposable {
  /** Opens the file, in this process only. */
  readonly path: string;
  #descriptor: number;

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
    this.path = `/proc/self/fd/${descriptor}`;
  }

  /** Gives nothing where the system, the file system or Deno's permissions do not allow one. */
  static create(folder: string, mode: number): UnnamedFile | undefined {
    const allowed = (["ffi", "read", "write"] as const)
      .every((name) => Deno.permissions.querySync({ name }).state === "granted");
    if (Deno.build.os !== "linux" || !allowed) return undefined;
    let file: UnnamedFile | undefined;
    try {
      const descriptor = linux().open(toCString(folder), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
      if (descriptor < 0) return undefined;
      file = new UnnamedFile(descriptor);
      Deno.openSync(file.path, { write: true }).close(); // It needs /proc, and every permission.
      return file;
    } catch {
      file?.[Symbol.dispose]();
    }
  }

  /** Gives it a name that is still free, on the file system of its folder. */
  link(name: string): void {
    const [from, to] = [this.path, name].map(toCString);
    if (linux().linkat(AT_FDCWD, from, AT_FDCWD, to, AT_SYMLINK_FOLLOW) === 0) return;
    throw new Error(errnoText(errno()));
  }

  [Symbol.dispose](): void {
    if (this.#descriptor >= 0) linux().close(this.#descriptor);
    this.#descriptor = -1;
  }
}
