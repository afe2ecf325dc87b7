// The sources that a replay's options name.

import { OptionError } from "../../codecs/base/errors.ts";
import { type Batch, SKIP } from "../../codecs/packets/batch.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { paired } from "../core/pipeline/paired.ts";
import { fileSources, type Source } from "../core/pipeline/source.ts";
import { through } from "../core/pipeline/stages.ts";
import type { ReplayOptions } from "./options.ts";

function withoutSkipped(batch: Batch): Batch {
  return batch.keep(({ direction }, i) => direction[i] !== SKIP);
}

/** A cache that does not fit is refused before any packet leaves. */
async function directed(
  files: Source[],
  cachefile: string,
  signal?: AbortSignal,
): Promise<Source[]> {
  const { loadCache, withDirections } = await import("../core/edit/cache.ts");
  const cache = await loadCache(cachefile);
  for (const file of files.filter(({ rereadable }) => rereadable)) {
    for await (const _ of withDirections(file.open(), cache)) if (signal?.aborted) return [];
  }
  return files.map((file) => ({
    ...file,
    open: () => through(withDirections(file.open(), cache), [withoutSkipped]),
  }));
}

export async function sourcesOf(options: ReplayOptions): Promise<Source[]> {
  const { cachefile, dualfile, write, edit, signal } = options;
  const files = fileSources(options.files);
  const settings = [cachefile, edit?.fragroute, edit?.anonymize];
  checkOutputs({ write }, [...files.flatMap(({ paths }) => paths!), ...settings]);
  if (cachefile) return await directed(files, cachefile, signal);
  if (!dualfile) return files;
  if (files.length % 2 !== 0) {
    throw new OptionError("dualfile", `needs files in pairs, and got ${files.length}`);
  }
  return files.flatMap((file, n) => n % 2 ? [] : paired(file, files[n + 1]));
}
