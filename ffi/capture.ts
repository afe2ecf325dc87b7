import type { Batch, Link } from "../codecs/packets/batch.ts";
import { quote } from "../codecs/base/errors.ts";
import type { NetworkInterface } from "./linux.ts";

export interface CaptureCounts {
  /** Packets that passed the kernel's filter. */
  received: number;
  /** Of those, the ones that found the buffer full. */
  dropped: number;
  droppedByInterface: number;
}

/** A way to take packets from an interface. */
export interface Capture {
  /** For `poll`: readable when there are packets. */
  readonly descriptor: number;
  /** How long the kernel may hold packets back to fill a block. */
  readonly delayMs: number;
  readonly link: Link;
  /** Where it is known. */
  readonly mtu?: number;
  /** Borrows some waiting packets, about `limit` at most, and none only if none waits. It never blocks. */
  read(limit?: number): Batch;
  /** Warns if the interface has gone down, which a capture waits out. Call it now and then. */
  watchLink(): void;
  /** The kernel's counters wrap at 2³², so ask at least once in that many packets. */
  counts(): CaptureCounts;
}

/** What {@link Capture.watchLink} does, for a port whose state can be asked. */
export function linkWatcher(
  port: NetworkInterface | undefined,
  warn: ((message: string) => void) | undefined,
): () => void {
  let looksDown = 0;
  return () => {
    if (!port || port.isUp()) looksDown = 0;
    // One that is being removed is down first, and that is reported as a fault.
    else if (++looksDown === 2) {
      warn?.(`interface ${quote(port.name)} went down; the capture goes on when it is up`);
    }
  };
}
