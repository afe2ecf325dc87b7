// The portable sender: a call to `pcap_inject` for each packet.

import type { Batch } from "../codecs/packets/batch.ts";
import { copyInLoop, viewOf } from "../codecs/base/bytes.ts";
import { pcap, pcapError } from "./libpcap.ts";
import { PcapHandle } from "./pcap_handle.ts";
import { LINK_DOWN, NO_BUFFERS, REFUSED, type Sender, TOO_BIG, WOULD_BLOCK } from "./sender.ts";

/** libpcap gives the cause as text alone. */
const REFUSALS: [RegExp, number][] = [
  [/No buffer space/i, NO_BUFFERS],
  [/temporarily unavailable/i, WOULD_BLOCK],
  [/too long|too large/i, TOO_BIG],
  [/is down|No such device/i, LINK_DOWN],
];
const PACKETS_PER_CALL = 64;

export class PcapSender extends PcapHandle implements Sender {
  readonly linkType = this.link.type;
  reason = "";
  // A subarray and a bigint for each packet would be garbage, whose collection makes packets late.
  #frame = new Uint8Array(new ArrayBuffer(0));
  #frameView = viewOf(this.#frame);
  #sizes = new Map<number, bigint>();

  constructor(name: string) {
    // The handle also captures, so it gets a filter that no packet passes.
    super(name, {
      promiscuous: false,
      snapLength: 64,
      filter: "len == 0 and len == 1",
      optimize: false,
    });
  }

  send(batch: Batch, from: number, to: number): number {
    const end = Math.min(to, from + PACKETS_PER_CALL), inject = pcap().pcap_inject;
    for (let i = from; i < end; i++) {
      const size = batch.captured[i];
      if (!this.#sizes.has(size)) this.#makeRoom(size);
      copyInLoop(batch.view, batch.offset[i], size, this.#frameView, this.#frame, 0);
      if (inject(this.pointer, this.#frame, this.#sizes.get(size)!) >= 0) continue;
      return i > from ? i - from : this.#refusal();
    }
    return end - from;
  }

  #makeRoom(size: number): void {
    this.#sizes.set(size, BigInt(size));
    if (size > this.#frame.length) {
      this.#frameView = viewOf(this.#frame = new Uint8Array(new ArrayBuffer(2 * size)));
    }
  }

  #refusal(): number {
    this.reason = pcapError(this.pointer);
    return REFUSALS.find(([words]) => words.test(this.reason))?.[1] ?? REFUSED;
  }

  hasCarrier(): boolean {
    return this.port?.hasCarrier() ?? true;
  }

  flush(): number {
    return 0;
  }
}
