// Bytes to a file or a pipe, such that a failure leaves what was there.

import { UnnamedFile } from "../../ffi/unnamed_file.ts";
import { BackgroundWriter } from "../../ffi/background_writer.ts";
import { block } from "../../ffi/block.ts";
import { fileError, STANDARD_STREAM, temporaryFileError } from "./file_error.ts";

/** Write `using output = openOutput(path)`: without a `commit`, the file stays as it was. */
export interface ByteOutput extends Disposable {
  /** Borrows `bytes`, and writes all of them or throws. */
  write(bytes: Uint8Array): void;
  /** Closes the file and puts it in place. */
  commit(): void;
  /** Replaces bytes that were written, unless a reader may have seen them. */
  patch?(position: number, bytes: Uint8Array): void;
  /** Where the output can be written on another thread. */
  readonly appender?: Appender;
}

export interface Appender extends Pick<ByteOutput, "write"> {
  /** Like `write`. It borrows `bytes` until the function that it gives is called, which waits. */
  append(bytes: Uint8Array): () => void;
}

export interface OutputOptions {
  /** Writes under the final name from the start, for a file that is read while it grows. */
  direct?: boolean;
}

/**
 * Linux caches a longer write in larger blocks of memory. A virtual machine has given those back to
 * its host while they were free, and then takes five times as long to fill them.
 */
const WRITE_SIZE = 64 << 10;

const unfinished = new Set<Disposable>();

/** Has {@link discardOutputs} dispose of something else too. Gives the way to take that back. */
export function discardWithOutputs(scratch: Disposable): () => void {
  unfinished.add(scratch);
  return () => unfinished.delete(scratch);
}

/** Removes the temporary file of each open output, for a process that is about to end. */
export function discardOutputs(): void {
  for (const output of unfinished) output[Symbol.dispose]();
}

function writeAll(file: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += file.writeSync(done === 0 ? bytes : bytes.subarray(done));
    } catch (error) {
      // Another program may have left a shared pipe or terminal non-blocking.
      if ((error as { code?: string }).code !== "EAGAIN") throw error;
      block(1);
    }
  }
}

/** Writes to standard output at once. */
export function writeStdout(data: Uint8Array | string): void {
  try {
    writeAll(Deno.stdout, typeof data === "string" ? new TextEncoder().encode(data) : data);
  } catch (error) {
    throw fileError("write", STANDARD_STREAM, error);
  }
}

/** Opens a file, or standard output for `-`. */
export function openOutput(path: string, options: OutputOptions = {}): ByteOutput {
  if (path === STANDARD_STREAM) return { write: writeStdout, commit() {}, [Symbol.dispose]() {} };
  try {
    return new FileOutput(path, options.direct ?? false);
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

function existing(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

class FileOutput implements ByteOutput, Appender {
  #path: string;
  #file: Deno.FsFile | undefined;
  #rename: { from: string; to: string } | undefined;
  /** Where there can be one, not even a killed process leaves a temporary file. */
  #unnamed: UnnamedFile | undefined;
  #background: BackgroundWriter | undefined;
  #size = 0;
  #cursor = 0;

  constructor(path: string, direct: boolean) {
    this.#path = path;
    const old = existing(path);
    // A device or a pipe has no content to lose, and must not be replaced.
    if (direct || (old && !old.isFile) || /^\/(dev\/(stdout|fd\/)|proc\/)/.test(path)) {
      this.#file = Deno.openSync(path, { write: true, create: true, truncate: true });
      return;
    }
    if (old) Deno.openSync(path, { write: true }).close(); // A read-only file stays protected.
    const to = old ? Deno.realPathSync(path) : path; // Through a link, not over it.
    const folder = to.replace(/[^/\\]*$/, ""), mode = (old?.mode ?? 0o666) & 0o777;
    const from = `${folder}.pktkit-${crypto.randomUUID().slice(0, 8)}.part`;
    this.#unnamed = UnnamedFile.create(folder || ".", mode);
    const draft = this.#unnamed?.path ?? from;
    this.#file = Deno.openSync(draft, { write: true, createNew: !this.#unnamed, mode });
    this.#rename = { from, to };
    unfinished.add(this);
    if (old?.mode && Deno.build.os !== "windows") Deno.chmodSync(draft, mode);
  }

  get appender(): Appender | undefined {
    this.#background ??= this.#unnamed && BackgroundWriter.for(this.#unnamed.descriptor);
    return this.#background && this;
  }

  append(bytes: Uint8Array): () => void {
    const position = this.#size, finish = this.#background!.start(bytes, position, WRITE_SIZE);
    this.#size += bytes.length;
    // A second try in the plain way gives the cause.
    return () => void (finish() || this.#writeAt(position, bytes));
  }

  patch(position: number, bytes: Uint8Array): void {
    if (this.#rename) this.#writeAt(position, bytes);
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
      throw fileError("write", this.#path, error);
    }
  }

  commit(): void {
    try {
      this.#close();
      this.#unnamed?.link(this.#rename!.from); // A link cannot replace a file, as a rename does.
      if (this.#rename) Deno.renameSync(this.#rename.from, this.#rename.to);
      this.#rename = undefined;
    } catch (error) {
      throw fileError("write", this.#path, error);
    } finally {
      this[Symbol.dispose]();
    }
  }

  #close(): void {
    const file = this.#file;
    this.#file = undefined;
    file?.close();
  }

  [Symbol.dispose](): void {
    unfinished.delete(this);
    this.#close();
    this.#background?.[Symbol.dispose]();
    this.#unnamed?.[Symbol.dispose]();
    this.#unnamed = undefined;
    const temporary = this.#rename?.from;
    this.#rename = undefined;
    if (temporary && existing(temporary)) Deno.removeSync(temporary);
  }
}
