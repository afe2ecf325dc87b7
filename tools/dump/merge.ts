// Puts the packets of several interfaces into the order in which they came.

import { Batch, type Link } from "../../codecs/packets/batch.ts";
import { Merger, orderedLanes } from "../../codecs/packets/merger.ts";

/** Past this many bytes, packets are let go early: order matters less than memory. */
const MAX_HELD_SIZE = 4 << 20;
/** About what a packet takes beside its bytes. */
const PACKET_OVERHEAD = 64;

/**
 * Holds each packet for `windowMs` at least, so that earlier ones from another interface can catch
 * up with it. Each of `batches` is from one of `links`. Empty batches pass, to keep time by.
 */
export async function* mergedByTime(
  batches: AsyncIterable<Batch>,
  links: readonly Link[],
  windowMs: number,
): AsyncGenerator<Batch> {
  const ready = new Batch(links);
  let held = new Batch(links), spare = new Batch(links);
  let size = 0, due = performance.now() + windowMs;
  /** The first so many of `held` have had their wait. */
  let waited = 0;

  function release(): void {
    const merger = new Merger(orderedLanes(held));
    spare.clear();
    for (let owed = waited; merger.lanes.length > 0;) {
      const [lane] = merger.lanes;
      (owed > 0 ? ready : spare).addCopy(held, lane.at);
      if (lane.at < waited) owed--;
      const isLast = lane.at + 1 === lane.end;
      if (isLast) merger.removeFirst();
      else merger.advance();
    }
    [held, spare] = [spare, held];
    waited = held.count;
  }

  try {
    for await (const batch of batches) {
      const link = links.indexOf(batch.links[0]);
      for (let i = 0; i < batch.count; i++) {
        const copy = held.addCopy(batch, i);
        held.link[copy] = link;
        size += batch.captured[i] + PACKET_OVERHEAD;
      }
      ready.clear();
      if (size > MAX_HELD_SIZE || performance.now() >= due) {
        release();
        size = 0;
        due = performance.now() + windowMs;
      }
      yield ready;
    }
  } catch (error) {
    // One interface has failed; what had come is still good.
    yield remainder();
    throw error;
  }
  yield remainder();

  function remainder(): Batch {
    ready.clear();
    waited = held.count;
    release();
    return ready;
  }
}
