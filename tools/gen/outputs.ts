import { resolve } from "node:path";
import { OptionError } from "../../codecs/errors.ts";
import { STANDARD_STREAM } from "../io/file_error.ts";

function realPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return resolve(path); // It does not exist yet.
  }
}

/** Checks that there is an output, and that none would replace the other or one of the inputs. */
export function checkOutputs(
  output: string | undefined,
  capture: string | undefined,
  inputs: readonly unknown[],
): void {
  if (!output && !capture) throw new OptionError("", "give an output, a capture or both");
  const files = inputs.filter((input) => typeof input === "string")
    .filter((path) => path !== STANDARD_STREAM).map(realPath);
  for (const [key, path] of Object.entries({ output, capture })) {
    if (path && files.includes(realPath(path))) throw new OptionError(key, "that file is an input");
  }
  if (output && capture && realPath(output) === realPath(capture)) {
    throw new OptionError("capture", "the text goes there too");
  }
}
