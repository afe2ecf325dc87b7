import { block } from "../../../ffi/block.ts";
import { codeOf, fileError, STANDARD_STREAM } from "./file_error.ts";

export interface SyncWriter {
  writeSync(bytes: Uint8Array): number;
}

export function writeAll(file: SyncWriter, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += file.writeSync(done === 0 ? bytes : bytes.subarray(done));
    } catch (error) {
      // Another program may have left a shared pipe or terminal non-blocking.
      if (codeOf(error) !== "EAGAIN") throw error;
      block(1);
    }
  }
}

export function writeStream(stream: SyncWriter, path: string, bytes: Uint8Array): void {
  try {
    writeAll(stream, bytes);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Writes to standard output at once. */
export function writeStdout(data: Uint8Array | string): void {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  writeStream(Deno.stdout, STANDARD_STREAM, bytes);
}
