import type { Batch } from "../codecs/packets/batch.ts";

/** Why a packet was not taken. A sender returns these, which are below 0, in place of a count. */
export const NO_BUFFERS = -1, WOULD_BLOCK = -2, TOO_BIG = -3, LINK_DOWN = -4, REFUSED = -5;

/** A number of packets, and their size together. */
export interface Amount {
  packets: number;
  bytes: number;
}

/** A way to put frames on an interface. */
export interface Sender extends Disposable {
  readonly name: string;
  readonly linkType: number;
  /** Where it is known. */
  readonly mtu: number | undefined;
  /** The system's words for the last `REFUSED`. */
  readonly reason: string;
  /**
   * Borrows packets `from..to` and sends as many of the first ones as it can at once, without
   * blocking. Returns how many, or why not even one.
   */
  send(batch: Batch, from: number, to: number): number;
  /** False when frames would be taken and then silently go nowhere. Throws if the port is gone. */
  hasCarrier(): boolean;
  /** Pushes out what is queued, and returns how many packets still are. */
  flush(): number;
  /** The size of those packets, for a sender that has a queue. */
  queuedBytes?(): number;
  /** Whether some of them wait for another `flush`, because the driver was busy. */
  readonly needsFlush?: boolean;
  /** What it took, and the kernel then dropped. Whoever counts that sets it back to zero. */
  readonly dropped?: Amount;
}
