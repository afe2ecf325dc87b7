import type { Batch } from "../../codecs/packets/batch.ts";
import { Packet } from "../../codecs/packets/packet.ts";
import { type Sample, SAMPLE_COUNT } from "./witness.ts";

/** Counts the arrivals of one kind, and keeps the first few. */
export class Occurrences {
  count = 0;
  readonly first: Sample[] = [];

  add(number: number, batch: Batch, i: number): void {
    this.count++;
    if (this.count <= SAMPLE_COUNT) this.first.push({ number, packet: Packet.from(batch, i) });
  }
}
