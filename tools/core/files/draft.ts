// A file that is written out of sight, and takes its name only when it is whole.

import { checkClose } from "../../../ffi/close_check.ts";
import { UnnamedFile } from "../../../ffi/unnamed_file.ts";
import { environment } from "../process/environment.ts";
import { codeOf, temporaryFileError } from "./file_error.ts";
import { folderOf, identityOf, infoOf } from "./paths.ts";
import { writeAll } from "./write_all.ts";

const COPY_SIZE = 1 << 20;
const NEW_FILE_MODE = 0o666, PRIVATE_MODE = 0o600, MODE_BITS = 0o7777;

/** What a file system says that has no way to sync. */
const CANNOT_SYNC = ["EINVAL", "ENOTSUP", "EOPNOTSUPP", "ENOSYS"];
/** What a rename says of a file that is a mount point, or that its folder does not let go. */
const HELD_IN_PLACE = ["EBUSY", "EXDEV", "EPERM", "EACCES"];

/** Waits until the file is stored, and throws if that fails. */
function sync(file: Deno.FsFile): void {
  try {
    file.syncSync();
  } catch (error) {
    if (!CANNOT_SYNC.includes(codeOf(error))) throw error;
  }
}

function copyRange(from: Deno.FsFile, to: Deno.FsFile, start: number, end: number): void {
  const buffer = new Uint8Array(COPY_SIZE);
  from.seekSync(start, Deno.SeekMode.Start);
  to.seekSync(start, Deno.SeekMode.Start);
  for (let at = start; at < end;) {
    const size = from.readSync(buffer.subarray(0, end - at));
    if (size === null) throw new Error("its temporary file has shrunk");
    writeAll(to, buffer.subarray(0, size));
    at += size;
  }
}

/** Gives a file new content. It grows first, so that a full disk still leaves the old content. */
function overwrite(path: string, content: Deno.FsFile): void {
  using file = Deno.openSync(path, { write: true });
  const oldSize = file.statSync().size, size = content.statSync().size;
  try {
    copyRange(content, file, oldSize, size);
    sync(file);
  } catch (error) {
    file.truncateSync(oldSize);
    throw error;
  }
  copyRange(content, file, 0, Math.min(oldSize, size));
  file.truncateSync(size);
  sync(file);
  checkClose(file);
}

/** A temporary file. Where it can be without a name, not even a killed process leaves it behind. */
class Scratch implements Disposable {
  readonly file: Deno.FsFile;
  readonly unnamed: UnnamedFile | undefined;
  #name: string;

  constructor(folder: string, mode: number) {
    this.#name = `${folder}.pktkit-${crypto.randomUUID().slice(0, 8)}.part`;
    this.unnamed = UnnamedFile.create(folder || ".", mode);
    const createNew = !this.unnamed;
    this.file = Deno.openSync(this.#path, { read: true, write: true, createNew, mode });
  }

  get #path(): string {
    return this.unnamed?.path ?? this.#name;
  }

  /** Takes on the owner, group and mode of another file, and says whether that is allowed. */
  imitate({ uid, gid, mode }: Deno.FileInfo): boolean {
    if (Deno.build.os === "windows") return true;
    try {
      const own = this.file.statSync();
      if (own.uid !== uid || own.gid !== gid) Deno.chownSync(this.#path, uid, gid);
      Deno.chmodSync(this.#path, mode! & MODE_BITS);
      return true;
    } catch {
      return false;
    }
  }

  rename(path: string): void {
    this.unnamed?.link(this.#name); // A link cannot replace a file, as a rename does.
    Deno.renameSync(this.#name, path);
  }

  [Symbol.dispose](): void {
    this.file.close();
    this.unnamed?.[Symbol.dispose]();
    if (infoOf(this.#name)) Deno.removeSync(this.#name);
  }
}

function scratchElsewhere(): Scratch {
  try {
    const folder = environment("TMPDIR") || environment("TEMP") || "/tmp";
    return new Scratch(`${folder}/`, PRIVATE_MODE);
  } catch (cause) {
    throw temporaryFileError(cause);
  }
}

export class Draft implements Disposable {
  /** Whether it lies in the temporary folder, since that of its file takes no new one. */
  readonly isElsewhere: boolean = false;
  #path: string;
  #target: string;
  #old: Deno.FileInfo | undefined;
  #scratch: Scratch;

  /** `target` is `path` at the end of its links, and `old` is the file that is there now. */
  constructor(path: string, target: string, old: Deno.FileInfo | undefined) {
    this.#path = path;
    this.#target = target;
    this.#old = old;
    if (old) Deno.openSync(path, { write: true }).close(); // A read-only file stays protected.
    try {
      this.#scratch = new Scratch(folderOf(target), old ? PRIVATE_MODE : NEW_FILE_MODE);
    } catch (error) {
      if (!old) throw error;
      this.#scratch = scratchElsewhere();
      this.isElsewhere = true;
    }
  }

  get file(): Deno.FsFile {
    return this.#scratch.file;
  }

  /** Where it is known. */
  get descriptor(): number | undefined {
    return this.#scratch.unnamed?.descriptor;
  }

  /** Puts the content under the file's name. */
  publish(): void {
    const closeIsChecked = checkClose(this.file);
    if (this.#old) return this.#replace(this.#old);
    if (!closeIsChecked) sync(this.file);
    this.#scratch.rename(this.#target);
  }

  #replace(old: Deno.FileInfo): void {
    // They differ where a link leads to a name that is not UTF-8.
    const isNamed = identityOf(this.#target) === identityOf(this.#path);
    if (isNamed && !this.isElsewhere && this.#scratch.imitate(old)) {
      sync(this.file);
      try {
        return this.#scratch.rename(this.#target);
      } catch (error) {
        if (!HELD_IN_PLACE.includes(codeOf(error))) throw error;
      }
    }
    overwrite(this.#path, this.file);
  }

  [Symbol.dispose](): void {
    this.#scratch[Symbol.dispose]();
  }
}
