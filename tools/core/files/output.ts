// Bytes to a file or a pipe, such that a failure leaves what was there.

import { BackgroundWriter } from "../../../ffi/background_writer.ts";
import { checkClose } from "../../../ffi/close_check.ts";
import { ReservedSpace } from "../../../ffi/reserved_space.ts";
import type { Appender, ByteOutput } from "./byte_streams.ts";
import { Draft } from "./draft.ts";
import { fileError, looksMisdecoded, temporaryFileError } from "./file_error.ts";
import { type Compression, compressionOfName } from "./file_names.ts";
import { PackedOutput } from "./packed_output.ts";
import { descriptorOfName, folderOf, followLinks } from "./paths.ts";
import { unfinished } from "./unfinished.ts";
import { writeAll, writeStream } from "./write_all.ts";

// These lie apart, so that a command that writes no file need not load this module.
export { discardOutputs, discardWithOutputs } from "./unfinished.ts";
export { writeStdout } from "./write_all.ts";

export interface OutputOptions {
  /** Writes under the final name from the start, for a file that is read while it grows. */
  direct?: boolean;
  /** By default gzip if the name ends in `.gz`, and zstd if it ends in `.zst`. */
  compression?: Compression;
}

/**
 * Linux caches a longer write in larger blocks of memory. A virtual machine has given those back to
 * its host while they were free, and then takes five times as long to fill them.
 */
const WRITE_SIZE = 64 << 10;

function openPlainOutput(path: string, direct: boolean): ByteOutput {
  const target = followLinks(path), descriptor = descriptorOfName(target);
  // Opened anew, these would not share their position with the shell, and a socket would not open.
  const stream = descriptor === 1 ? Deno.stdout : descriptor === 2 ? Deno.stderr : undefined;
  if (!stream) return new FileOutput(path, target, direct);
  return { write: (bytes) => writeStream(stream, path, bytes), commit() {}, [Symbol.dispose]() {} };
}

/** Opens a file, or standard output for `-`. */
export function openOutput(path: string, options: OutputOptions = {}): ByteOutput {
  const { direct = false, compression = compressionOfName(path) } = options;
  try {
    const output = openPlainOutput(path, direct);
    return compression ? new PackedOutput(output, compression, direct) : output;
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Writes a whole file, or standard output for `-`. */
export function writeWhole(path: string, data: Uint8Array | string): void {
  using output = openOutput(path);
  output.write(typeof data === "string" ? new TextEncoder().encode(data) : data);
  output.commit();
}

/** An empty file in the system's temporary folder, which the caller removes. */
export function makeTemporaryFile(prefix: string): string {
  try {
    return Deno.makeTempFileSync({ prefix });
  } catch (cause) {
    throw temporaryFileError(cause);
  }
}

/** The file that is there, if any. `target` is `path` at the end of its links. */
function existing(path: string, target: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    // It would be created under another name than the one that was meant.
    const isMisnamed = looksMisdecoded(target.slice(folderOf(target).length));
    if (error instanceof Deno.errors.NotFound && !isMisnamed) return undefined;
    throw error;
  }
}

class FileOutput implements ByteOutput, Appender {
  #path: string;
  #file: Deno.FsFile | undefined;
  #draft: Draft | undefined;
  #background: BackgroundWriter | undefined;
  #space: ReservedSpace | undefined;
  #size = 0;
  #cursor = 0;

  constructor(path: string, target: string, direct: boolean) {
    this.#path = path;
    const old = existing(path, target);
    if (descriptorOfName(target) !== undefined) {
      this.#file = Deno.openSync(path, { append: true });
    } else if (direct || (old && !old.isFile) || target.startsWith("/proc/")) {
      // A device or a pipe has no content to lose, and must not be replaced.
      this.#file = Deno.openSync(path, { write: true, create: true, truncate: true });
    } else {
      this.#draft = new Draft(path, target, old);
      this.#file = this.#draft.file;
      unfinished.add(this);
    }
  }

  get appender(): Appender | undefined {
    const descriptor = this.#draft?.descriptor;
    if (descriptor !== undefined) this.#background ??= BackgroundWriter.for(descriptor);
    return this.#background && this;
  }

  append(bytes: Uint8Array): () => void {
    const position = this.#size;
    this.#space ??= new ReservedSpace(this.#draft!.descriptor!);
    this.#space.cover(position, bytes.length);
    const finish = this.#background!.start(bytes, position, WRITE_SIZE);
    this.#size += bytes.length;
    // A second try in the plain way gives the cause.
    return () => void (finish() || this.#writeAt(position, bytes));
  }

  patch(position: number, bytes: Uint8Array): void {
    if (this.#draft) this.#writeAt(position, bytes);
  }

  write(bytes: Uint8Array): void {
    this.#writeAt(this.#size, bytes);
    this.#size += bytes.length;
  }

  #writeAt(position: number, bytes: Uint8Array): void {
    try {
      if (position !== this.#cursor) this.#file!.seekSync(position, Deno.SeekMode.Start);
      for (let done = 0, end; done < bytes.length; done = end) {
        end = done + WRITE_SIZE - (position + done) % WRITE_SIZE;
        writeAll(this.#file!, bytes.subarray(done, end));
      }
      this.#cursor = position + bytes.length;
    } catch (error) {
      if (this.#draft?.isElsewhere) throw temporaryFileError(error);
      throw fileError("write", this.#path, error);
    }
  }

  commit(): void {
    try {
      if (this.#space?.isUsed) this.#file!.truncateSync(this.#size);
      if (this.#draft) this.#draft.publish();
      else if (this.#file) checkClose(this.#file);
    } catch (error) {
      throw fileError("write", this.#path, error);
    } finally {
      this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    const open = this.#draft ?? this.#file;
    this.#draft = undefined;
    this.#file = undefined;
    unfinished.delete(this);
    this.#background?.[Symbol.dispose]();
    open?.[Symbol.dispose]();
  }
}
