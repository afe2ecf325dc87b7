// Capture files as the input of `dump`.

import { Batch, DEFAULT_SNAP_LENGTH, type Link, type Stage } from "../../codecs/packets/batch.ts";
import { fileSource } from "../core/pipeline/source.ts";
import { through } from "../core/pipeline/stages.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import type { DumpOptions } from "./options.ts";
import { skipping } from "./sampling.ts";
import type { Run } from "./source.ts";

/** How often a silent pipe lets the caller look at the clock. */
const TICK_MS = 20;

/** The packets of each file that pass the filter, and empty batches while a pipe is silent. */
export function fileInput(options: DumpOptions, run: Run): AsyncGenerator<Batch> {
  return withTicks(filteredFiles(options, run), run.signal);
}

async function* filteredFiles(options: DumpOptions, run: Run): AsyncGenerator<Batch> {
  const stages = await stagesOf({
    filter: options.filter || undefined,
    optimize: options.optimize,
  });
  if (options.skip) stages.push(skipping(options.skip));
  let begun = false;
  for (const path of [options.read!].flat()) {
    // A tcpdump quirk: the limit starts anew with each file.
    let left = options.limit ?? Infinity;
    const opening = asLibpcapReads((link) => run.signal.aborted || options.onFile?.(path, link));
    for await (const batch of through(fileSource(path).open(), [opening, ...stages])) {
      if (run.signal.aborted) return;
      if (!begun) await run.begin(batch.links);
      begun = true;
      batch.count = Math.min(batch.count, left);
      left -= batch.count;
      yield batch;
      if (left === 0) break;
    }
  }
}

/** A stage that announces a file's first link, and cuts its packets to the snapshot length. */
function asLibpcapReads(announce: (link: Link) => void): Stage {
  let announced = false;
  return (batch) => {
    if (batch.links.length === 0) return batch;
    if (!announced) announce(withSnapLength(batch.links[0]));
    announced = true;
    cutToSnapLength(batch);
    return batch;
  };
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
