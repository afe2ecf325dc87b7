import { FileError, PktkitError, quote } from "../../codecs/errors.ts";

/** The name that stands for standard input or output. */
export const STANDARD_STREAM = "-";

/** The reader of a pipe has gone, as after `| head`. Commands end without a message. */
export class ClosedPipeError extends FileError {
  override name = "ClosedPipeError";
}

/** A file's name for a message. */
export function describePath(path: string, stream: "input" | "output"): string {
  return path === STANDARD_STREAM ? `standard ${stream}` : quote(path);
}

/** The cause in an error from Deno, without its error number, call and path. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.split("\n")[0].replace(/ \(os error \d+\).*/, "");
}

/** Words a failure of the file system. pktkit's own errors pass through. */
export function fileError(action: "read" | "write", path: string, cause: unknown): PktkitError {
  if (cause instanceof PktkitError) return cause;
  const name = describePath(path, action === "read" ? "input" : "output");
  const Kind = cause instanceof Deno.errors.BrokenPipe ? ClosedPipeError : FileError;
  return new Kind(`cannot ${action} ${name}: ${reasonOf(cause)}`, { cause });
}

export function temporaryFileError(cause: unknown): FileError {
  return new FileError(`cannot write a temporary file (see TMPDIR): ${reasonOf(cause)}`, { cause });
}
