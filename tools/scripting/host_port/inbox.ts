// The packets that answered no request, kept for `next`.

import type { Packet } from "../../../codecs/packets/packet.ts";
import type { Deadline, Deadlines } from "./deadlines.ts";

const MAX_KEPT = 10_000, MAX_KEPT_BYTES = 64 << 20;

export type PacketTest = (packet: Packet) => unknown;

interface Waiter {
  test: PacketTest;
  result: PromiseWithResolvers<Packet | undefined>;
  deadline?: Deadline;
}

export class Inbox {
  /** How many packets made room for newer ones. */
  missed = 0;
  #kept: { packet: Packet; size: number }[] = [];
  #bytes = 0;
  #waiters = new Set<Waiter>();

  constructor(readonly deadlines: Deadlines) {}

  add(packet: Packet): void {
    for (const waiter of this.#waiters) if (this.#offer(waiter, packet)) return;
    const size = packet.bytes.length;
    this.#kept.push({ packet, size });
    this.#bytes += size;
    while (this.#kept.length > MAX_KEPT || this.#bytes > MAX_KEPT_BYTES) {
      this.#takeOut(0);
      this.missed++;
    }
  }

  next(test: PacketTest, timeoutMs?: number): Promise<Packet | undefined> {
    const place = this.#kept.findIndex(({ packet }) => test(packet));
    if (place >= 0) return Promise.resolve(this.#takeOut(place));
    const waiter: Waiter = { test, result: Promise.withResolvers() };
    this.#waiters.add(waiter);
    if (timeoutMs !== undefined) {
      waiter.deadline = this.deadlines.set(
        timeoutMs,
        () => this.#dismiss(waiter).resolve(undefined),
      );
    }
    return waiter.result.promise;
  }

  /** Ends every wait: with the fault, or else with nothing. */
  close(fault?: unknown): void {
    for (const waiter of this.#waiters) {
      if (fault) this.#dismiss(waiter).reject(fault);
      else this.#dismiss(waiter).resolve(undefined);
    }
    this.#kept = [];
  }

  #takeOut(place: number): Packet {
    const { packet, size } = place === 0 ? this.#kept.shift()! : this.#kept.splice(place, 1)[0];
    this.#bytes -= size;
    return packet;
  }

  /** A test that throws fails its own wait, and not the port. */
  #offer(waiter: Waiter, packet: Packet): boolean {
    try {
      if (!waiter.test(packet)) return false;
    } catch (error) {
      this.#dismiss(waiter).reject(error);
      return false;
    }
    this.#dismiss(waiter).resolve(packet);
    return true;
  }

  #dismiss(waiter: Waiter): Waiter["result"] {
    this.#waiters.delete(waiter);
    if (waiter.deadline) waiter.deadline.action = undefined;
    return waiter.result;
  }
}
