// Frame check sequences are no payload: edits work without them, and ports add their own.

import { copyBytes, NO_BYTES } from "../base/bytes.ts";
import { CRC_16, CRC_32 } from "../base/crc.ts";
import { clearPacketFcs, linkFcsLength, packetFcsLength } from "../files/declared_fcs.ts";
import { LINK_MPACKET } from "../links/link_types.ts";
import { Batch, SKIP, type Stage } from "../packets/batch.ts";
import { hasLayout } from "../packets/layout.ts";
import { FCS_SIZE, FcsFinder } from "./fcs_finder.ts";
import { LinkList } from "./link_list.ts";
import { PreemptedSums } from "./preemption.ts";

function shorten({ wire, captured }: Batch, i: number, size: number): void {
  wire[i] = Math.max(wire[i], captured[i]) - size;
  captured[i] = Math.min(captured[i], wire[i]);
}

/** Takes the last bytes off each packet that is to be edited, whether they are an FCS or not. */
export function fcsCutter(): Stage {
  const finder = new FcsFinder();
  return (batch) => {
    finder.use(batch);
    for (let i = 0; i < batch.count; i++) {
      const size = packetFcsLength(batch, i) || FCS_SIZE;
      if (batch.direction[i] >= SKIP || batch.wire[i] <= size) continue;
      if (!hasLayout(batch.linkType(i))) continue;
      finder.open(batch, i);
      finder.clearFlag();
      clearPacketFcs(batch, i);
      shorten(batch, i, size);
    }
    return batch;
  };
}

/** A stage that takes off the check sequences that are there, and their declarations. */
export function fcsRemover(): Stage {
  const finder = new FcsFinder();
  const links = new LinkList((link) => linkFcsLength(link) > 0 ? { ...link, typeFlags: 0 } : link);
  return (batch) => {
    finder.use(batch);
    for (let i = 0; (i = finder.next(batch, i)) < batch.count; i++) {
      finder.clearFlag();
      clearPacketFcs(batch, i);
      shorten(batch, i, finder.size);
    }
    return links.apply(batch);
  };
}

/** What is remembered of a check sequence while its frame is being edited. */
class Removed {
  linkType = 0;
  size = 0;
  /** How many of its bytes were captured. */
  captured = 0;
  /** Whether the capture cut the frame before that. */
  wasCut = false;
  /** The bits in which it was wrong. */
  error = 0;
  value = 0;
  note = 0;
}

/**
 * Runs edits on frames without their check sequences, and then gives each that is still of its link
 * type a new one: right if it was right, or if `mends`. In between, the `note` of such a frame
 * leads to a copy of its own, by which every packet that comes of it is known.
 */
export class FcsKeeper {
  #mends: boolean;
  #finder: FcsFinder;
  #removed: Removed[] = [];
  #anyWasCut = false;
  #preempted = new PreemptedSums();
  #output = new Batch();

  constructor(mends = false, finder = new FcsFinder()) {
    this.#finder = finder;
    this.#mends = mends;
  }

  /** With `rows`, no others have a check sequence that the edit could spoil. */
  around(batch: Batch, edit: (batch: Batch) => Batch, rows?: Int32Array): Batch {
    const finder = this.#finder.use(batch), { notes } = batch, known = notes.length;
    this.#anyWasCut = false;
    if (rows) {
      for (const i of rows) if (finder.find(batch, i) > 0) this.#remove(batch, i, known);
    } else {
      for (let i = 0; (i = finder.next(batch, i)) < batch.count; i++) this.#remove(batch, i, known);
    }
    if (notes.length === known) return edit(batch);
    const edited = edit(batch);
    // A frame that was edited in its own batch has not grown at its end.
    const restored = edited === batch && !this.#anyWasCut ? batch : this.#spacedCopy(edited);
    this.#restoreAll(restored, known);
    notes.length = known;
    return restored;
  }

  #remove(batch: Batch, i: number, known: number): void {
    const { bytes, notes } = batch, { size } = this.#finder, captured = batch.captured[i];
    const removed = this.#removed[notes.length - known] ??= new Removed();
    shorten(batch, i, size);
    const end = batch.offset[i] + batch.captured[i];
    removed.linkType = batch.linkType(i);
    removed.size = size;
    removed.captured = captured - batch.captured[i];
    removed.wasCut = batch.captured[i] < batch.wire[i];
    this.#anyWasCut ||= removed.wasCut;
    removed.value = 0;
    for (let n = 0; n < removed.captured; n++) removed.value |= bytes[end + n] << 8 * n;
    const mends = this.#mends && batch.direction[i] < SKIP && removed.linkType !== LINK_MPACKET;
    removed.error = mends || removed.wasCut ? 0 : removed.value ^ this.#crcUpTo(end, size);
    removed.note = batch.note[i];
    batch.note[i] = notes.push(removed.note === 0 ? NO_BYTES : notes[removed.note - 1]);
  }

  #crcUpTo(end: number, size: number): number {
    return this.#finder.crcUpTo(end, size === FCS_SIZE ? CRC_32 : CRC_16);
  }

  #restoreAll(output: Batch, known: number): void {
    this.#finder.use(output);
    for (let i = 0; i < output.count; i++) {
      if (output.note[i] <= known) continue;
      const removed = this.#removed[output.note[i] - known - 1];
      output.note[i] = removed.note;
      if (output.linkType(i) === removed.linkType) this.#restore(output, i, removed);
      else clearPacketFcs(output, i);
    }
  }

  #spacedCopy(edited: Batch): Batch {
    const output = this.#output;
    output.clear(edited);
    for (let i = 0; i < edited.count; i++) {
      const size = edited.captured[i], row = output.addLike(edited, i, size + FCS_SIZE);
      copyBytes(edited.view, edited.offset[i], size, output.view, output.bytes, output.offset[row]);
      output.captured[row] = size;
      output.wire[row] = edited.wire[i];
    }
    return output;
  }

  #restore(batch: Batch, i: number, removed: Removed): void {
    const { size } = removed, end = batch.offset[i] + batch.captured[i];
    const isCut = batch.captured[i] < batch.wire[i];
    this.#finder.open(batch, i);
    let value = isCut ? 0 : this.#crcUpTo(end, size) ^ removed.error;
    if (removed.linkType === LINK_MPACKET) {
      value ^= this.#preempted.changeOf(batch, i, value ^ removed.value);
    }
    const available = removed.wasCut ? size : removed.captured;
    const count = isCut ? 0 : available;
    for (let n = 0; n < count; n++) batch.bytes[end + n] = value >> 8 * n;
    batch.captured[i] += count;
    batch.wire[i] += size;
  }
}
