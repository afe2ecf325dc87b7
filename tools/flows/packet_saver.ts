// Saves the packets of chosen flows.

import type { FlowListener } from "../../codecs/flows/tracker.ts";
import { Batch } from "../../codecs/packets/batch.ts";
import type { CaptureWriter } from "../core/files/capture_writer.ts";

export class PacketSaver implements FlowListener {
  #waiting = new Batch();

  constructor(readonly writer: CaptureWriter, readonly isChosen: (slot: number) => boolean) {}

  /** Passes on the interfaces and other blocks of each batch, whether or not a packet is chosen. */
  async *watch(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    const bare = new Batch();
    for await (const batch of batches) {
      bare.clear(batch);
      this.writer.write(bare);
      yield batch;
    }
  }

  onPacket(slot: number, batch: Batch, i: number): void {
    if (!this.isChosen(slot)) return;
    const waiting = this.#waiting;
    if (waiting.links !== batch.links) this.flush();
    waiting.links = batch.links;
    const row = waiting.addCopy(batch, i), note = batch.note[i];
    if (note !== 0) waiting.note[row] = waiting.notes.push(batch.notes[note - 1]);
  }

  flush(): void {
    if (this.#waiting.count > 0) this.writer.write(this.#waiting);
    this.#waiting.clear();
  }
}
