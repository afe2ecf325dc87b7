// An interface to send on, with true counts of what became of each packet.

import type { Batch } from "../../../codecs/packets/batch.ts";
import { quote } from "../../../codecs/base/errors.ts";
import {
  type Amount,
  LINK_DOWN,
  NO_BUFFERS,
  REFUSED,
  type Sender,
  TOO_BIG,
  WOULD_BLOCK,
} from "../../../ffi/sender.ts";
import type { Clock, Moment } from "./clock.ts";

/** What became of the packets for one interface. */
export interface PortStats {
  /** The interface's name. */
  name: string;
  /** Packets that the kernel took. */
  sent: number;
  /** Packets that it refused for good, or took and then dropped. */
  failed: number;
  /** Tries repeated because a queue was full (ENOBUFS). */
  retriedNoBuffers: number;
  /** Tries repeated because the socket's buffer was full (EAGAIN). */
  retriedWouldBlock: number;
}

/** The totals of one port's senders. */
export function sumPortStats(shares: readonly PortStats[]): PortStats {
  const sum = { ...shares[0] };
  for (const key of ["sent", "failed", "retriedNoBuffers", "retriedWouldBlock"] as const) {
    sum[key] = shares.reduce((total, share) => total + share[key], 0);
  }
  return sum;
}

/** A queue that takes nothing for this long is stuck, not busy. */
const PATIENCE_MS = 2000;
const CARRIER_CHECK_MS = 50, EARLY_MS = 10;
/** Long enough to spare the processor, and too short for a full queue to run empty. */
export const RETRY_PAUSE_MS = 0.05;

/** A cause of failure, beside a sender's refusals. */
const DROPPED = 1;

export class Port implements Disposable {
  readonly stats: PortStats;
  /** How many packets the last {@link Port.offer} sent. The rest of those it dealt with failed. */
  lastSent = 0;
  /** What was once reported as sent, and has since moved to `stats.failed`. A lane takes it over. */
  readonly unsent: Amount = { packets: 0, bytes: 0 };
  #stuck = 0;
  #carrier = true;
  #carrierCheckedAt = -Infinity;
  #blockedSince = Infinity;
  #reported = new Set<number>();

  constructor(readonly sender: Sender, readonly warn: (message: string) => void = () => {}) {
    this.stats = {
      name: sender.name,
      sent: 0,
      failed: 0,
      retriedNoBuffers: 0,
      retriedWouldBlock: 0,
    };
  }

  /** Tries to send from `from` on, and returns how many packets are dealt with: 0 means try again. */
  offer(batch: Batch, from: number, to: number, at: Pick<Moment, "now">): number {
    const { now } = at;
    // The check takes microseconds, so it follows a packet, unless the last one is long past.
    if (now - this.#carrierCheckedAt >= CARRIER_CHECK_MS) this.#checkCarrier(now);
    const result = this.#carrier ? this.sender.send(batch, from, to) : LINK_DOWN;
    if (now - this.#carrierCheckedAt >= CARRIER_CHECK_MS - EARLY_MS) this.#checkCarrier(now);
    this.#countDropped();
    if (result < 0) return this.#refused(result, batch, from, now);
    this.#blockedSince = Infinity;
    this.stats.sent += result;
    return this.lastSent = result;
  }

  #countDropped(): void {
    const { dropped, name } = this.sender;
    if (dropped === undefined || dropped.packets === 0) return;
    this.#takeBack(dropped);
    dropped.packets = dropped.bytes = 0;
    if (!this.#isNews(DROPPED)) return;
    this.warn(
      `the driver of ${quote(name)} dropped a packet, as it does without a carrier or room for ` +
        "it. That one and further ones count as failed",
    );
  }

  #takeBack({ packets, bytes }: Amount): void {
    this.stats.sent -= packets;
    this.stats.failed += packets;
    this.unsent.packets += packets;
    this.unsent.bytes += bytes;
  }

  /** Each cause is explained once. */
  #isNews(cause: number): boolean {
    if (this.#reported.has(cause)) return false;
    this.#reported.add(cause);
    return true;
  }

  #checkCarrier(now: number): void {
    this.#carrier = this.sender.hasCarrier();
    this.#carrierCheckedAt = now;
  }

  #refused(cause: number, batch: Batch, i: number, now: number): number {
    this.lastSent = 0;
    if (cause === NO_BUFFERS || cause === WOULD_BLOCK) {
      this.#blockedSince = Math.min(this.#blockedSince, now);
      if (now - this.#blockedSince < PATIENCE_MS) {
        this.stats[cause === NO_BUFFERS ? "retriedNoBuffers" : "retriedWouldBlock"]++;
        return 0;
      }
    }
    this.stats.failed++;
    if (this.#isNews(cause)) {
      const packet = `packet ${batch.number[i]} (${batch.captured[i]} bytes)`;
      this.warn(`${packet} ${this.#explain(cause)}. Further ones are only counted as failed`);
    }
    return 1;
  }

  #explain(cause: number): string {
    const { name, mtu, reason } = this.sender;
    switch (cause) {
      case TOO_BIG:
        return `is too big for ${quote(name)}${
          mtu ? `, whose MTU is ${mtu}` : ""
        }: raise the MTU, ` +
          "or cut the packets with `segment` or `mtuTrunc`";
      case LINK_DOWN:
        return `was not sent: ${quote(name)} is down or has no carrier`;
      case REFUSED:
        return `was refused by ${quote(name)}: ${reason}`;
      default:
        return `was not sent: the queue of ${quote(name)} took nothing for ${PATIENCE_MS / 1000} s`;
    }
  }

  /** Waits until queued packets have left. Those that never do count as failed, and as `unsent`. */
  drain(clock: Clock, patienceMs = PATIENCE_MS): void {
    // Lanes that share the port each drain it.
    if (this.#stuck > 0) return;
    const { sender } = this, deadline = clock.now() + patienceMs;
    while (sender.flush() > 0 && clock.now() < deadline) clock.block(RETRY_PAUSE_MS);
    this.#stuck = sender.flush();
    this.#countDropped();
    if (this.#stuck === 0) return;
    this.#takeBack({ packets: this.#stuck, bytes: sender.queuedBytes?.() ?? 0 });
    if (this.#reported.has(LINK_DOWN)) return;
    const cause = sender.reason && ` (${sender.reason})`;
    this.warn(
      `${quote(sender.name)} never sent the last ${this.#stuck} of the packets that it ` +
        `took${cause}. They count as failed`,
    );
  }

  [Symbol.dispose](): void {
    this.sender[Symbol.dispose]();
  }
}
