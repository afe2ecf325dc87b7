import { block } from "../../../ffi/block.ts";
import { codeOf } from "./file_error.ts";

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
