// Reads a capture, edits it and writes it.

import type { Batch } from "../../codecs/packets/batch.ts";
import type { CaptureFormat } from "../../codecs/files/format.ts";
import type { EditOptions } from "../core/edit/options.ts";
import { CaptureFile } from "../core/files/capture_file.ts";
import { writeCapture } from "../core/files/capture_writer.ts";
import { compressionOfName, formatOfName, warnOfName } from "../core/files/file_names.ts";
import { checkOutputs, InputFiles } from "../core/files/output_paths.ts";
import { isOpenStream } from "../core/files/paths.ts";
import { secretsStage } from "../core/pipeline/secrets.ts";
import { through } from "../core/pipeline/stages.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";

/** What {@link rewrite} does: the edits, and these. */
export interface RewriteOptions extends EditOptions {
  /** The capture to read: pcap, pcapng or another known format. `-` is standard input. */
  infile: string;
  /**
   * The capture to write, in the input's format unless its name is like `a.pcapng.gz`. It may be
   * the input; `-` is standard output.
   */
  outfile: string;
  /** A cache from `prep`, which tells the two directions apart. */
  cachefile?: string;
  /** Keeps only the packets that match this filter expression, before any edit. */
  filter?: string;
  /** Leaves out the TLS keys and other secrets that a pcapng input holds. */
  discardSecrets?: boolean;
  /** Stops the work with the signal's reason, and leaves the output file as it was. */
  signal?: AbortSignal;
  /** Gets each warning once. */
  onWarning?: (message: string) => void;
  /** Gets fragroute's lines and the summary of `anonymize`. By default they go to `onWarning`. */
  onText?: (line: string) => void;
  /** Gets the bytes of the input that have been read so far, after unpacking. */
  onProgress?: (bytes: number) => void;
}

/** How many packets went in and came out. */
export interface RewriteResult {
  /** The packets of the input. */
  read: number;
  /** The packets of the output. */
  written: number;
}

/** Loads a cache, and gives what applies it to a capture's batches. */
async function directionsOf(path: string): Promise<(file: CaptureFile) => AsyncIterable<Batch>> {
  const { loadCache, withDirections } = await import("../core/edit/cache.ts");
  const cache = await loadCache(path);
  return (file) => withDirections(file, cache);
}

/** The format that a compressed output's name asks for. A file edited in place keeps its own. */
function namedFormat(infile: string, outfile: string): CaptureFormat | undefined {
  if (!compressionOfName(outfile) || new InputFiles([infile]).has(outfile)) return undefined;
  return formatOfName(outfile);
}

/** `rewrite` for options that a schema or a flag table has checked. `print` borrows each batch. */
export async function checkedRewrite(
  options: RewriteOptions,
  print?: (batch: Batch) => Promise<void>,
): Promise<RewriteResult> {
  const { infile, outfile, cachefile, filter, discardSecrets, signal, ...rest } = options;
  const { onWarning, onText, onProgress, ...edits } = rest;
  // The input may be replaced, which happens once all of it is read, but not added to.
  const settings = [cachefile, edits.fragroute, edits.anonymize];
  checkOutputs({ outfile }, [...settings, isOpenStream(outfile) && infile]);
  const edit = Object.keys(edits).length > 0 ? edits : undefined;
  const stages = await stagesOf({ filter, edit, onWarning, onText });
  const directed = cachefile === undefined ? undefined : await directionsOf(cachefile);
  using file = await CaptureFile.open(infile);
  const format = namedFormat(infile, outfile) ?? file.format;
  warnOfName(outfile, onWarning);
  if (format === "pcapng") stages.push(secretsStage({ discardSecrets, onWarning }));
  let read = 0;
  const count = (batch: Batch): Batch => {
    read += batch.count;
    return batch;
  };
  async function* edited(): AsyncGenerator<Batch> {
    for await (const batch of through(directed?.(file) ?? file, [count, ...stages])) {
      signal?.throwIfAborted();
      if (print) await print(batch);
      yield batch;
      onProgress?.(file.position);
    }
  }
  const written = await writeCapture(edited(), outfile, { format });
  return { read, written };
}
