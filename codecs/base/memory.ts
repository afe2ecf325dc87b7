// Memory running out, which the engine and the system each report in words of their own.

import { PktkitError } from "./errors.ts";

/** The system has no memory left for the job, or a limit on the process forbids more. */
export class MemoryError extends PktkitError {
  /** The name of the class. */
  override name = "MemoryError";
}

const NO_MEMORY = "out of memory: free some, raise this process's limit, or give it a smaller job";

const ENGINE_WORDS = /RangeError: (Array buffer allocation failed|.*could not allocate memory)/;
/** Of ENOMEM, by its number or in the words of glibc and musl, and of zlib and zstd. */
const SYSTEM_WORDS =
  /\(os error 12\)|: (Cannot allocate|Out of) memory$|Z_MEM_ERROR|ZSTD_error_memory_allocation/;

/** Whether an error, or one behind it, says so. One from another thread has only its text left. */
function isOutOfMemory(error: unknown): boolean {
  if (error instanceof SuppressedError) return [error.error, error.suppressed].some(isOutOfMemory);
  if (!(error instanceof Error)) return false;
  const text = `${(error as { code?: unknown }).code} ${error}`;
  return ENGINE_WORDS.test(text) || SYSTEM_WORDS.test(text) || isOutOfMemory(error.cause);
}

/** A {@link MemoryError} if that is what `error` comes down to, and otherwise `error` itself. */
export function withMemoryNamed(error: unknown): unknown {
  if (error instanceof MemoryError || !isOutOfMemory(error)) return error;
  return new MemoryError(NO_MEMORY, { cause: error });
}

/** If the engine's own heap finds no room, it aborts the process. So buffers leave it this much. */
const ENGINE_RESERVE = 64 << 20;

/** Zeroed bytes, for a buffer so large that there may be no room for it. */
export function allocate(size: number): Uint8Array<ArrayBuffer> {
  try {
    new ArrayBuffer(size + ENGINE_RESERVE).transfer(0); // Never touched, and freed at once.
    return new Uint8Array(size);
  } catch (error) {
    throw withMemoryNamed(error);
  }
}
