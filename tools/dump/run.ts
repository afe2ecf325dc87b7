// The loop of `dump`. Whatever printing a file does not need is loaded only when asked for.

import type { Batch, Link } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { descriptorOfName } from "../core/files/paths.ts";
import { fileInput } from "./file_source.ts";
import type { DumpOptions, DumpResult } from "./options.ts";
import { sampling } from "./sampling.ts";
import type { TextOutput } from "./source.ts";

/** Does the work of `dump`, for options whose values have been checked one by one. */
export async function runDump(options: DumpOptions): Promise<DumpResult> {
  checkCombination(options);
  const stopper = new AbortController(), { signal } = stopper;
  const stop = (cause: DumpResult["stoppedBy"]): void => stopper.abort(cause);
  const interrupt = (): void => stop("signal");
  const source = options.read ? fileInput : (await import("./live_source.ts")).liveSource;
  const text = await openText(options, signal);
  await using saver = options.write
    ? await (await import("./saver.ts")).Saver.make(options, () => stop("fileLimit"))
    : undefined;
  const counts = { packets: 0, received: 0, dropped: 0, droppedByInterface: 0 };
  const sample = options.printSampling ? sampling(options) : undefined;
  let deadline = Infinity;

  async function begin(links: readonly Link[]): Promise<void> {
    if (options.user) await (await import("./change_user.ts")).changeUser(options);
    if (options.read && signal.aborted) return; // The loop below may have ended meanwhile.
    await saver?.open(links);
    deadline = performance.now() + (options.duration ?? Infinity) * 1000;
  }

  async function take(batch: Batch): Promise<void> {
    await saver?.write(batch);
    const { count } = batch;
    sample?.(batch);
    if (batch.count > 0) await text?.print(batch);
    counts.packets += count;
    if (performance.now() >= deadline) stop("duration");
  }

  if (options.signal?.aborted) interrupt();
  options.signal?.addEventListener("abort", interrupt);
  try {
    for await (const batch of source(options, { counts, signal, begin })) await take(batch);
    if (signal.aborted) saver?.closeEarly();
    else saver?.close();
    text?.finish?.();
    return { ...counts, stoppedBy: signal.reason ?? "end" };
  } catch (error) {
    await saver?.salvage(error);
    throw error;
  } finally {
    options.signal?.removeEventListener("abort", interrupt);
    stop("end");
    options.onEnd?.(counts);
  }
}

async function openText(
  options: DumpOptions,
  signal: AbortSignal,
): Promise<TextOutput | undefined> {
  if (options.fields) return (await import("./field_output.ts")).openFieldOutput(options);
  if (!options.onText) return undefined;
  return { print: await (await import("./text_output.ts")).openTextOutput(options, signal) };
}

function checkCombination(options: DumpOptions): void {
  if (options.csv && !options.fields) throw new OptionError("csv", "needs a list of fields");
  if (options.localNamesOnly && options.read) {
    throw new OptionError(
      "localNamesOnly",
      "needs a live capture, whose subnet says what is local",
    );
  }
  if (options.write === undefined || descriptorOfName(options.write) !== 1) return;
  for (const key of ["rotateMegabytes", "rotateSeconds", "afterClose"] as const) {
    if (options[key]) throw new OptionError(key, "needs a file to save to, not standard output");
  }
}
