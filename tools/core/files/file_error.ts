import { FileError, PktkitError, quote } from "../../../codecs/base/errors.ts";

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

/** The system's name for an error from Deno, such as `EBUSY`, or "". */
export function codeOf(error: unknown): string {
  return (error as { code?: string }).code ?? "";
}

/** Deno puts U+FFFD for each byte of a name that is not UTF-8, and so cannot reach that file. */
export function looksMisdecoded(path: string): boolean {
  return path.includes("\ufffd");
}

/** Words a failure of the file system. pktkit's own errors pass through. */
export function fileError(action: "read" | "write", path: string, cause: unknown): PktkitError {
  if (cause instanceof PktkitError) return cause;
  const name = describePath(path, action === "read" ? "input" : "output");
  const Kind = cause instanceof Deno.errors.BrokenPipe ? ClosedPipeError : FileError;
  const reason = cause instanceof Deno.errors.NotFound && looksMisdecoded(path)
    ? `its name is not UTF-8; ${action === "read" ? "rename it" : "choose another"}`
    : reasonOf(cause);
  return new Kind(`cannot ${action} ${name}: ${reason}`, { cause });
}

export function temporaryFileError(cause: unknown): FileError {
  return new FileError(`cannot write a temporary file (see TMPDIR): ${reasonOf(cause)}`, { cause });
}
