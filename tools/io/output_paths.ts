// Checks on the names of outputs, made before the work whose result they would lose.

import { resolve } from "node:path";
import { OptionError } from "../../codecs/errors.ts";
import { STANDARD_STREAM } from "./file_error.ts";
import { openOutput } from "./output.ts";

function realPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return resolve(path); // It does not exist yet.
  }
}

/** Checks that no output, named by its option, would replace another or one of the inputs. */
export function checkOutputs(
  outputs: Readonly<Record<string, string | undefined>>,
  inputs: readonly unknown[],
): void {
  const read = inputs.filter((input) => typeof input === "string")
    .filter((path) => path !== STANDARD_STREAM).map(realPath);
  const written = new Set<string>();
  for (const [option, path] of Object.entries(outputs)) {
    if (!path || path === "/dev/null") continue;
    const real = realPath(path);
    if (read.includes(real)) throw new OptionError(option, "that file is an input");
    if (written.has(real)) throw new OptionError(option, "another output goes there too");
    written.add(real);
  }
}

function isPipeOrDevice(path: string): boolean {
  try {
    const { isFile, isDirectory } = Deno.statSync(path);
    return !isFile && !isDirectory;
  } catch {
    return false; // Opening it will say what is wrong.
  }
}

/** Throws now what opening the file would throw later, and changes nothing. */
export function checkWritable(path: string): void {
  // The reader of a pipe would take the closing for the end.
  if (!isPipeOrDevice(path) && !path.startsWith("/dev/")) openOutput(path)[Symbol.dispose]();
}

const STANDARD_OUTPUT_NAMES = [STANDARD_STREAM, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];

/** What is the same for all names of one file, pipe or device, if it exists. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = Deno.statSync(path);
    return ino ? `${dev}:${ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Whether writing to `path` writes where standard output goes. `/dev/null` does not count. */
export function isStandardOutput(path: string): boolean {
  if (STANDARD_OUTPUT_NAMES.includes(path)) return true;
  const identity = identityOf(path);
  if (identity === undefined || identity === identityOf("/dev/null")) return false;
  return identity === identityOf("/dev/stdout");
}
