import type { Batch } from "../../codecs/packets/batch.ts";
import { FileError } from "../../codecs/base/errors.ts";
import { UnnamedFile } from "../../ffi/unnamed_file.ts";
import { fileSource } from "../core/pipeline/source.ts";
import { environment } from "../core/process/environment.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { temporaryFileError } from "../core/files/file_error.ts";
import { discardWithOutputs, makeTemporaryFile } from "../core/files/output.ts";

/** The copy has no name that the user would know. */
function copying(step: () => void): void {
  try {
    step();
  } catch (error) {
    throw error instanceof FileError ? temporaryFileError(error.cause) : error;
  }
}

/** Lets a capture be read a second time, by way of a temporary copy if it comes from a pipe. */
export class RereadableInput implements Disposable {
  #path: string;
  #copy: CaptureWriter | undefined;
  #unnamed: UnnamedFile | undefined;
  #release: (() => void) | undefined;

  constructor(path: string, twice: boolean) {
    this.#path = path;
    if (!twice || fileSource(path).rereadable) return;
    this.#unnamed = UnnamedFile.create(environment("TMPDIR") || "/tmp", 0o600);
    this.#path = this.#unnamed?.path ?? makeTemporaryFile("pktkit-");
    this.#copy = new CaptureWriter(this.#path, { format: "pcapng", direct: true });
    this.#release = discardWithOutputs(this);
  }

  /** Takes each batch of the first reading. */
  remember(batch: Batch): void {
    copying(() => this.#copy?.write(batch));
  }

  /** The path for the last reading. */
  again(): string {
    copying(() => this.#copy?.commit());
    return this.#path;
  }

  [Symbol.dispose](): void {
    if (!this.#copy) return;
    this.#release?.();
    this.#copy[Symbol.dispose]();
    this.#copy = undefined;
    if (this.#unnamed) this.#unnamed[Symbol.dispose]();
    else Deno.removeSync(this.#path);
  }
}
