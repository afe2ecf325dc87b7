// Checks on the names of outputs, made before the work whose result they would lose.

import { OptionError } from "../../../codecs/base/errors.ts";
import { STANDARD_STREAM } from "./file_error.ts";
import { expandPaths } from "./folders.ts";
import { openOutput } from "./output.ts";
import { folderOf, followLinks, identityOf, infoOf } from "./paths.ts";
import { settingsFiles } from "./settings_files.ts";

export { isStandardOutput } from "./paths.ts";

/** The files that a job reads, under whatever name. */
export class InputFiles {
  #paths: string[];
  #identities: Set<string | undefined> | undefined;

  /** Takes the paths among `inputs`. A folder stands for its files, and `-` for standard input. */
  constructor(inputs: readonly unknown[]) {
    const paths = inputs.filter((input) => typeof input === "string");
    this.#paths = paths.map((path) => path === STANDARD_STREAM ? "/dev/stdin" : path);
  }

  /** Whether writing to `output` would change one of them. */
  has(output: string): boolean {
    const path = output === STANDARD_STREAM ? "/dev/stdout" : output;
    if (!infoOf(path)?.isFile) return false;
    this.#identities ??= new Set(expandPaths(this.#paths.filter(infoOf)).map(identityOf));
    return this.#identities.has(identityOf(path));
  }
}

/** What is the same for all names of an output, even of one that does not exist yet. */
function destinationOf(path: string): string {
  const target = path === STANDARD_STREAM ? "/dev/stdout" : followLinks(path);
  const folder = folderOf(target), name = target.slice(folder.length);
  return identityOf(target) ?? `${identityOf(folder || ".") ?? folder}/${name}`;
}

/**
 * Checks that no output, named by its option, would replace another, one of the inputs, or a file
 * that the command has read its settings from.
 */
export function checkOutputs(
  outputs: Readonly<Record<string, string | undefined>>,
  inputs: readonly unknown[],
): void {
  const read = new InputFiles([...inputs, ...settingsFiles()]);
  const written = new Set<string>();
  // A missing key file is yet to be made.
  const missing = inputs.filter((input) => typeof input === "string")
    .filter((input) => input !== STANDARD_STREAM && !infoOf(input));
  for (const [option, path] of Object.entries(outputs)) {
    if (!path || path === "/dev/null") continue;
    const destination = destinationOf(path);
    if (read.has(path) || missing.some((input) => destinationOf(input) === destination)) {
      throw new OptionError(option, "that file is an input");
    }
    if (written.has(destination)) throw new OptionError(option, "another output goes there too");
    written.add(destination);
  }
}

/** Throws now what opening the file would throw later, and changes nothing. */
export function checkWritable(path: string): void {
  const info = infoOf(path);
  // The reader of a pipe would take the closing for the end.
  if (!info || info.isFile || info.isDirectory) openOutput(path)[Symbol.dispose]();
}
