// Where packets come from. Every command and every script starts with one of these.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { readBatches } from "../files/capture_file.ts";
import { STANDARD_STREAM } from "../files/file_error.ts";
import { expandPaths } from "../files/folders.ts";
import type { Batches } from "./stages.ts";

export interface Source {
  open(): Batches;
  /** Whether opening it again gives the packets again. */
  readonly rereadable: boolean;
  /** Its files, for messages. */
  readonly paths?: readonly string[];
  /** It is known to hold too few packets to be worth a thread. */
  readonly isBrief?: boolean;
  /** It is a live capture, so an empty batch means that time has passed. */
  readonly isLive?: boolean;
}

/** A capture file, a pipe, or `-` for standard input. */
export function fileSource(path: string): Source {
  return {
    open: () => readBatches(path),
    paths: [path],
    get rereadable(): boolean {
      try {
        return path !== STANDARD_STREAM && Deno.statSync(path).isFile;
      } catch {
        return true; // Reading it will say what is wrong.
      }
    },
  };
}

/** A source for each file, and for each one below a folder. A missing file fails now. */
export function fileSources(paths: readonly string[]): Source[] {
  const files = expandPaths(paths);
  if (files.length > 0) return files.map(fileSource);
  throw new OptionError("", `there is no file in ${paths.map(quote).join(", ")}`);
}

/** Packets that can be taken only once, as from a generator or a live capture. */
export function passingSource(batches: Batches): Source {
  return { open: () => batches, rereadable: false };
}
