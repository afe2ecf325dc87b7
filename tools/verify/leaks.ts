// A stream's packets that come out of another port than the one they are for.

import { Draft } from "../../codecs/edit/draft.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { quotesPacket } from "../../codecs/protocols/network/icmp_header.ts";
import { ECHO_REPLY, icmpTypeOf } from "../hosts/echo.ts";
import type { Host } from "../hosts/host.ts";
import { Occurrences } from "./occurrences.ts";

const MOST_AWAITED = 1 << 16;

export class Leaks {
  readonly packets = new Occurrences();
  /** The values of the `port` column at which they came. */
  readonly ports = new Set<number>();
  /** The packets that were first seen at a wrong port, and may still come to the right one. */
  #awaited = new Map<number, { time: number; delay: number }>();
  #packet = new Draft();

  /** With `checksMac`, a frame that the host would ignore has not arrived either. */
  constructor(readonly host: Host, readonly checksMac = false) {}

  /** Whether an arrival is at a wrong port. An answer that holds one of our packets is no leak. */
  takes(batch: Batch, i: number, number: number): boolean {
    if (batch.port[i] === this.host.index && !this.#isForAnotherMac(batch, i)) return false;
    const packet = this.#packet;
    packet.use(batch);
    packet.open(batch, i, batch.linkType(i));
    const type = icmpTypeOf(packet);
    if (type === ECHO_REPLY[packet.ipVersion] || quotesPacket(type, packet.ipVersion === 4)) {
      return true;
    }
    this.packets.add(number, batch, i);
    this.ports.add(batch.port[i]);
    return true;
  }

  #isForAnotherMac(batch: Batch, i: number): boolean {
    return this.checksMac && batch.linkType(i) === LINK_ETHERNET &&
      !this.host.takesFrame(batch.bytes, batch.offset[i]);
  }

  awaitCopy(sequence: number, time: number, delay: number): void {
    if (this.#awaited.size === MOST_AWAITED) this.#awaited.clear();
    this.#awaited.set(sequence, { time, delay });
  }

  /** The times of the packet of which a copy has now come to the right port. */
  copyOf(sequence: number): { time: number; delay: number } | undefined {
    const first = this.#awaited.get(sequence);
    this.#awaited.delete(sequence);
    return first;
  }
}
