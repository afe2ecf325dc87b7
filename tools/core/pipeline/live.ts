import type { Batch } from "../../../codecs/packets/batch.ts";
import type { Capture } from "../../../ffi/capture.ts";
import { PollSet, READABLE } from "../../../ffi/poll.ts";
import { Turns } from "../process/event_loop.ts";

/** Enough for a tenth of a second at top speed, where libpcap's 2 MiB drops at the first stall. */
export const CAPTURE_BUFFER_SIZE = 32 << 20;

/** A short wait on this thread is cheaper than a hand-over to another. */
const BUSY_WAIT_MS = 2;
const IDLE_WAIT_MS = 20;
const LINK_CHECK_MS = 250;

/**
 * The batches of open captures, each with its index among them, until `signal` aborts. A silent
 * link yields an empty batch every few hundredths of a second, so that the caller can keep time.
 */
export async function* liveBatches(
  captures: readonly Capture[],
  signal?: AbortSignal,
): AsyncGenerator<[batch: Batch, index: number]> {
  const readable = new PollSet(captures.map((capture) => capture.descriptor), READABLE);
  const turns = new Turns();
  for (let waited = true, nextCheck = 0; !signal?.aborted;) {
    if (performance.now() >= nextCheck) {
      nextCheck = performance.now() + LINK_CHECK_MS;
      for (const capture of captures) capture.watchLink();
    }
    let busy = false;
    for (const [index, capture] of captures.entries()) {
      const batch = capture.read();
      busy ||= batch.count > 0;
      if (batch.count > 0 || (waited && index === 0)) yield [batch, index];
    }
    waited = !busy && (waited || !readable.waitSync(BUSY_WAIT_MS));
    if (waited) {
      await readable.wait(IDLE_WAIT_MS);
      turns.rested();
    } else if (turns.due(performance.now())) await turns.take();
  }
}
