// Capture files as the input of `dump`.

import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "../../codecs/packets/batch.ts";
import { readBatches } from "../core/files/capture_file.ts";
import type { DumpOptions } from "./options.ts";
import type { Run } from "./source.ts";

/** How often a silent pipe lets the caller look at the clock. */
const TICK_MS = 20;

/** The packets of each file that pass the filter, and empty batches while a pipe is silent. */
export function fileSource(options: DumpOptions, run: Run): AsyncGenerator<Batch> {
  return withTicks(filteredFiles(options, run), run.signal);
}

async function* filteredFiles(options: DumpOptions, run: Run): AsyncGenerator<Batch> {
  const filter = options.filter
    ? (await import("../core/pipeline/filter.ts")).filterStage(options.filter, {
      optimize: options.optimize,
    })
    : undefined;
  let begun = false;
  for (const path of [options.read!].flat()) {
    // A tcpdump quirk: the limit starts anew with each file.
    let left = options.limit ?? Infinity, announced = false;
    for await (const batch of readBatches(path)) {
      if (run.signal.aborted) return;
      if (batch.links.length > 0) {
        if (!announced) options.onFile?.(path, withSnapLength(batch.links[0]));
        announced = true;
        cutToSnapLength(batch);
        filter?.(batch);
      }
      if (!begun) await run.begin(batch.links);
      begun = true;
      left -= batch.count = Math.min(batch.count, left);
      yield batch;
      if (left === 0) break;
    }
  }
}

/** libpcap takes a length of 0, or one that no `int` holds, for its default. */
export function withSnapLength(link: Link): Link {
  return (link.snapLength | 0) > 0 ? link : { ...link, snapLength: DEFAULT_SNAP_LENGTH };
}

/** libpcap drops what a pcap record holds beyond the length in the file's header. */
function cutToSnapLength({ links: [{ section, snapLength }], captured, count }: Batch): void {
  if (section || snapLength === 0) return;
  for (let i = 0; i < count; i++) if (captured[i] > snapLength) captured[i] = snapLength;
}

/** Adds an empty batch whenever `batches` keeps it waiting, and ends at once when `signal` aborts. */
async function* withTicks(
  batches: AsyncGenerator<Batch>,
  signal: AbortSignal,
): AsyncGenerator<Batch> {
  const tick = new Batch();
  let wake = (): void => {}, waiting = false;
  const arrive = (): void => {
    waiting = false;
    wake();
  };
  const timer = setInterval(() => wake(), TICK_MS);
  try {
    while (!signal.aborted) {
      waiting = true;
      const next = batches.next();
      next.then(arrive, arrive);
      while (waiting) {
        await new Promise<void>((resolve) => wake = resolve);
        if (waiting && signal.aborted) return;
        if (waiting) yield tick;
      }
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    clearInterval(timer);
    // A read from a pipe cannot be called off: the file closes when that returns.
    const closing = batches.return(undefined);
    if (!waiting) await closing;
  }
}
