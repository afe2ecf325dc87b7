// One pass over some inputs, which copies their packets into batches in the order of time.

import { alignUp, copyBytes, pooledCopy } from "../../codecs/base/bytes.ts";
import { MAX_PACKET_SIZE } from "../../codecs/files/format.ts";
import { swappedOptions } from "../../codecs/files/pcapng_byte_order.ts";
import { BLOCK_GAP } from "../../codecs/files/pcapng_encoder.ts";
import { Batch, RECORD_GAP } from "../../codecs/packets/batch.ts";
import { Merger } from "../../codecs/packets/merger.ts";
import { lendableBytes, reclaim } from "../core/files/loans.ts";
import { Turns } from "../core/process/event_loop.ts";
import type { MergeInput } from "./input.ts";
import type { MergedLinks } from "./interfaces.ts";

const BUFFER_SIZE = BLOCK_GAP + MAX_PACKET_SIZE;
/** The writer borrows a buffer while the next ones fill. */
const BUFFERS = 3;

export interface PassHooks {
  /** Is called between reads, with the bytes just read from a file that the user named. */
  onRead(bytes: number): void;
  onLostBlock(input: MergeInput): void;
}

export class MergePasses {
  #out: Batch;
  #used = 0;
  /** What the batch holds outside its buffer. */
  #notesSize = 0;
  #buffers = Array.from({ length: BUFFERS }, () => lendableBytes(BUFFER_SIZE));
  #turns = new Turns();
  /** Packets are laid out as the output's format has them, which spares its encoder a copy. */
  #gap: number;
  #alignment: number;

  constructor(merged: MergedLinks, isPcapng: boolean, readonly hooks: PassHooks) {
    this.#gap = isPcapng ? BLOCK_GAP : RECORD_GAP;
    this.#alignment = isPcapng ? 4 : 1;
    this.#out = new Batch(merged.links);
    this.#restart();
  }

  /** Stops where more than `maxOpen` inputs would be open, and returns those not finished. */
  async *run(
    inputs: readonly MergeInput[],
    maxOpen = Infinity,
  ): AsyncGenerator<Batch, MergeInput[]> {
    const merger = new Merger(inputs), { lanes } = merger;
    let open = inputs.filter(({ isOpen }) => isOpen).length;
    for (const input of inputs) this.#takeBlocks(input);
    while (lanes.length > 0) {
      this.#fill(merger);
      const [input] = lanes, { isOpen, position } = input;
      if (input.at < input.end || this.#out.otherBlocks.length > 0) {
        yield this.#out;
        this.#restart();
        continue;
      }
      if (!isOpen && open >= maxOpen) break;
      if (await input.refill(open)) merger.reorder();
      else merger.removeFirst();
      open += Number(input.isOpen) - Number(isOpen);
      this.#takeBlocks(input);
      this.hooks.onRead(input.links.isMerged ? 0 : input.position - position);
      if (this.#turns.due(performance.now())) await this.#turns.take();
    }
    yield this.#out;
    this.#restart();
    return lanes.sort((a, b) => a.rank - b.rank);
  }

  #restart(): void {
    const bytes = this.#buffers.shift()!;
    this.#buffers.push(bytes);
    reclaim(bytes);
    this.#out.borrow(bytes);
    this.#used = 0;
    this.#notesSize = 0;
  }

  #takeBlocks(input: MergeInput): void {
    for (const block of input.batch.otherBlocks.splice(0)) {
      const adopted = input.links.adopt(block);
      if (adopted) this.#out.otherBlocks.push(adopted);
      else this.hooks.onLostBlock(input);
    }
  }

  /** Copies packets until the batch is full, or the earliest lane has run out. */
  #fill(merger: Merger<MergeInput>): void {
    const out = this.#out, { view, bytes } = out, { lanes } = merger;
    for (let lane = lanes[0]; lane.at < lane.end; lane = lanes[0]) {
      const { batch, at } = lane, size = batch.captured[at], offset = this.#used + this.#gap;
      if (offset + size + this.#notesSize > BUFFER_SIZE) return;
      const i = out.point(offset, size, batch.wire[at], batch.seconds[at], batch.nanos[at]);
      out.link[i] = lane.links.indexes[batch.link[at]];
      copyBytes(batch.view, batch.offset[at], size, view, bytes, offset);
      if (batch.note[at] !== 0) out.note[i] = this.#copyNote(batch, at);
      this.#used = offset + alignUp(size, this.#alignment);
      merger.advance();
    }
  }

  #copyNote(batch: Batch, i: number): number {
    const note = batch.notes[batch.note[i] - 1];
    const isLittle = batch.links[batch.link[i]].section!.littleEndian;
    this.#notesSize += note.length;
    return this.#out.notes.push(
      isLittle ? pooledCopy(note, 0, note.length) : swappedOptions(note, "packet"),
    );
  }
}
