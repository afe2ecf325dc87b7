// The packets that a port took with success, and that its own queue then dropped.

import { type Queues, queuesOf } from "../../../ffi/port_counters.ts";

/** These never refuse a packet: each of their drops is one that a sender believes sent. */
const SILENT_KINDS = ["fq_codel", "cake", "pfifo_head_drop"];
/** These drop a packet when its turn comes, if it has waited too long. */
const LATE_KINDS = ["fq_codel", "codel", "cake", "dualpi2"];

function silentKindDrops({ qdiscs }: Queues): number {
  const silent = qdiscs.filter(({ kind }) => SILENT_KINDS.includes(kind));
  return silent.reduce((sum, { drops }) => sum + drops, 0);
}

/** A count that went down has started again, with a new queue. */
const growth = (before = 0, now = 0): number => now < before ? now : now - before;

/** Watches an interface's queue from now on. The kernel's counts are for all of its senders. */
export class QueueWatch {
  #before: Queues;

  constructor(readonly name: string) {
    this.#before = queuesOf(name);
  }

  queued(): number {
    return queuesOf(this.name).root?.queued ?? 0;
  }

  /** Whether packets wait in a queue that may drop them although no more are sent. */
  mayYetDrop(): boolean {
    return queuesOf(this.name).qdiscs.some(({ kind, queued }) =>
      queued > 0 && LATE_KINDS.includes(kind)
    );
  }

  /** How many of the packets that the port has `taken` were dropped. */
  silentDrops(taken: number): number {
    const before = this.#before, now = queuesOf(this.name);
    if (!now.root) return 0;
    // Other kinds count their refusals as drops too, and `sendmmsg` hides some of those. There
    // the evidence is that fewer packets came out than went in.
    const missing = taken - growth(before.root?.passed, now.root.passed) - now.root.queued;
    const inQueue = Math.max(
      growth(silentKindDrops(before), silentKindDrops(now)),
      Math.min(missing, growth(before.root?.drops, now.root.drops)),
    );
    const inDriver = before.root ? growth(before.driverDrops, now.driverDrops) : 0;
    return Math.min(taken, inQueue + inDriver);
  }
}
