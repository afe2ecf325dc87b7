// Gives packets the directions that a cache file holds for them.

import type { Batch, Stage } from "../../../codecs/packets/batch.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import { Cache, checkCacheStart } from "../../../codecs/files/cache.ts";
import { describePath } from "../files/file_error.ts";
import { readWhole } from "../files/input.ts";
import type { Batches } from "../pipeline/stages.ts";

/** Enough for four thousand million packets. */
const MAX_CACHE_SIZE = 1 << 30;

export async function loadCache(path: string): Promise<Cache> {
  const name = describePath(path, "input");
  const bytes = await readWhole(path, MAX_CACHE_SIZE, (start) => checkCacheStart(start, name));
  return Cache.decode(bytes, name);
}

function misfit(cache: Cache, packets: number | string): FormatError {
  return new FormatError(
    `the cache covers ${cache.count} packets and the capture has ${packets}: ` +
      "make one for this capture with pktkit prep",
  );
}

/** Sets each packet's `direction` by its `number`. It throws at a packet that the cache lacks. */
function directionStage(cache: Cache): Stage {
  return (batch) => {
    const { count, number, direction } = batch;
    if (count > 0 && number[count - 1] > cache.count) {
      throw misfit(cache, `at least ${number[count - 1]}`);
    }
    for (let i = 0; i < count; i++) direction[i] = cache.directionOf(number[i]);
    return batch;
  };
}

/**
 * The batches of one whole, unfiltered capture, with their directions. If the cache does not fit,
 * it reads on to the end, and throws with both counts.
 */
export async function* withDirections(source: Batches, cache: Cache): AsyncGenerator<Batch> {
  const direct = directionStage(cache);
  let packets = 0;
  for await (const batch of source) {
    packets += batch.count;
    if (packets <= cache.count) yield direct(batch);
  }
  if (packets !== cache.count) throw misfit(cache, packets);
}
