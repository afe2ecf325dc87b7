// Interfaces as the input of `dump`.

import type { Batch } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { batchesUntil, CaptureEnd } from "../core/pipeline/drain.ts";
import { firstPackets, through } from "../core/pipeline/stages.ts";
import { delayMs, handleOptions, interfaceNames } from "./interfaces.ts";
import { mergedByTime } from "./merge.ts";
import type { DumpCounts, DumpOptions } from "./options.ts";
import { skipping } from "./sampling.ts";
import type { Run } from "./source.ts";

/** The kernel's counters are read this often, so that none wraps unseen. */
const BATCHES_PER_COUNT = 4096;

/** The packets of the interfaces, and empty batches while they are silent. */
export async function* liveSource(options: DumpOptions, run: Run): AsyncGenerator<Batch> {
  using stack = new DisposableStack();
  const captures = interfaceNames(options).map((name) =>
    stack.use(new LiveCapture(name, { ...handleOptions(name, options), filter: options.filter }))
  );
  const links = captures.map(({ link }) => link);
  checkOutput(options, captures);
  let open = true;
  const counts = (): DumpCounts => {
    if (open) {
      const all = captures.map((capture) => capture.counts());
      for (const key of ["received", "dropped", "droppedByInterface"] as const) {
        run.counts[key] = all.reduce((sum, each) => sum + each[key], 0);
      }
    }
    return { ...run.counts };
  };
  stack.defer(() => {
    counts();
    open = false;
  });
  await run.begin(links);
  options.onListening?.(links, counts);
  const end = stack.use(new CaptureEnd(run.signal, options.duration));
  const foreignStamps = options.timestampType !== undefined;
  const batches = counted(batchesUntil(captures, end, { foreignStamps }), counts);
  // A block may come a whole delay late, and the kernel's timer may skip one.
  const ordered = captures.length > 1
    ? mergedByTime(batches, links, 3 * delayMs(options))
    : batches;
  const wanted = options.skip ? through(ordered, [skipping(options.skip)]) : ordered;
  yield* firstPackets(wanted, options.limit ?? Infinity);
}

function checkOutput({ write }: DumpOptions, captures: readonly LiveCapture[]): void {
  const other = captures.find(({ link }) => link.type !== captures[0].link.type);
  if (!other || !write || /\.pcapng$/i.test(write)) return;
  throw new OptionError(
    "write",
    `${captures[0].name} and ${other.name} have different link types, and a pcap file holds ` +
      "one: give the output a name that ends in .pcapng",
  );
}

async function* counted(
  batches: AsyncIterable<Batch>,
  counts: () => DumpCounts,
): AsyncGenerator<Batch> {
  let reads = 0;
  for await (const batch of batches) {
    yield batch;
    if (++reads % BATCHES_PER_COUNT === 0) counts();
  }
}
