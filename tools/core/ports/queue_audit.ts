// Moves the packets that the sending host's own queue dropped in silence from sent to failed. The
// kernel counts them for a whole interface, so it is done once, whichever threads sent them.

import { quote } from "../../../codecs/base/errors.ts";
import { sleep } from "../process/event_loop.ts";
import type { LoopOptions } from "./port_loop.ts";
import { QueueWatch } from "./queue_watch.ts";
import { type SendStats, sendStats } from "./stats.ts";

const PATIENCE_MS = 2000, CHECK_MS = 5;

export class QueueAudit {
  #watches: QueueWatch[] = [];
  #drops = new Map<string, number>();

  constructor(readonly options: Pick<LoopOptions, "xdp" | "signal" | "onWarning">) {}

  /** Call it just before the first packet. */
  begin(portNames: readonly string[]): void {
    if (!this.options.xdp) this.#watches = portNames.map((name) => new QueueWatch(name));
  }

  /** Call it after the last. It waits for the packets that a queue may yet drop. */
  async end({ ports }: SendStats): Promise<void> {
    const { signal, onWarning } = this.options, deadline = performance.now() + PATIENCE_MS;
    for (const watch of this.#watches) {
      while (!signal?.aborted && performance.now() < deadline && watch.mayYetDrop()) {
        await sleep(CHECK_MS, signal);
      }
      const { name } = watch, taken = ports.find((port) => port.name === name)?.sent ?? 0;
      const drops = watch.silentDrops(taken);
      if (drops === 0) continue;
      this.#drops.set(name, drops);
      onWarning?.(
        `the queue of ${quote(name)} on this host dropped ${drops} of ${taken} packets, which ` +
          "count as failed: lower the rate, or use a queue that holds the sender back, such as pfifo",
      );
    }
  }

  /** The kernel does not say how big the dropped packets were, so each counts as of the mean size. */
  corrected(stats: SendStats): SendStats {
    if (this.#drops.size === 0) return stats;
    const ports = stats.ports.map((port) => {
      const drops = this.#drops.get(port.name) ?? 0;
      return { ...port, sent: port.sent - drops, failed: port.failed + drops };
    });
    const sent = ports.reduce((sum, port) => sum + port.sent, 0);
    const bytes = BigInt(stats.exactBytes) * BigInt(sent) / BigInt(stats.sent);
    return sendStats(ports, bytes, stats.seconds, stats.interrupted);
  }
}
