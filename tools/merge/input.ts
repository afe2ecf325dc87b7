// One file of a merge, which is open only while its packets are due.

import { Lane } from "../../codecs/packets/merger.ts";
import { Batch, type Link, type Section } from "../../codecs/packets/batch.ts";
import { CaptureFile, DamagedCaptureError } from "../core/files/capture_file.ts";
import { fileSource } from "../core/pipeline/source.ts";
import { LinkMap, type MergedLinks } from "./interfaces.ts";

const NO_PACKETS = new Batch();
/** By the number of open files. All are read on this thread, which leaves a core to the writer. */
const CHUNK_LIMITS = [[1, 128 << 10], [8, 512 << 10], [64, 128 << 10], [Infinity, 32 << 10]];

/** What the start of a file shows. */
export interface Preview {
  isPcapng: boolean;
  isPlain: boolean;
  /** The interface of its first packet. */
  link?: Link;
  section?: Section;
}

export class MergeInput extends Lane implements Disposable {
  links: LinkMap;
  damage: DamagedCaptureError | undefined;
  /** Packets that are earlier than the one before them. */
  disordered = 0;
  /** Bytes read so far, after unpacking. */
  position = 0;
  #merged: MergedLinks;
  #file: CaptureFile | undefined;
  #batches: AsyncIterator<Batch> | undefined;
  #isOver = false;

  /** `isMerged` is for the file of an earlier pass. */
  constructor(readonly path: string, rank: number, merged: MergedLinks, isMerged = false) {
    super(NO_PACKETS, rank);
    this.#merged = merged;
    this.links = new LinkMap(merged, isMerged);
  }

  get isOpen(): boolean {
    return this.#file !== undefined;
  }

  /** Learns when its packets start. A file is closed again; a pipe keeps what it has given. */
  async preview(): Promise<Preview> {
    const { rereadable } = fileSource(this.path);
    await this.#open();
    const isPcapng = this.#file!.format === "pcapng", { isPlain } = this.#file!;
    while (await this.refill() && this.end === 0) {
      if (!rereadable && this.batch.otherBlocks.length > 0) break;
    }
    const link = this.end > 0 ? this.batch.links[this.batch.link[0]] : undefined;
    const section = this.batch.links[0]?.section;
    if (rereadable) this.#rewind();
    return { isPcapng, isPlain, link, section };
  }

  /**
   * Takes the next batch, which may have no packet. False at the end, or at damage. The chunks
   * are smaller the more files are `open`.
   */
  async refill(open = 1): Promise<boolean> {
    if (this.#isOver) return false;
    if (!this.#file) await this.#open();
    this.#file!.chunkLimit = CHUNK_LIMITS.find(([files]) => open <= files)![1];
    try {
      const { done, value: batch } = await this.#batches!.next();
      if (done) return this.#finish();
      this.position = this.#file!.position;
      this.links.update(batch.links);
      this.disordered += countSetbacks(batch, this.seconds, this.nanos);
      this.take(batch);
      return true;
    } catch (error) {
      if (!(error instanceof DamagedCaptureError)) throw error;
      this.damage = error;
      return this.#finish();
    }
  }

  [Symbol.dispose](): void {
    this.#file?.[Symbol.dispose]();
    this.#file = undefined;
    this.#batches = undefined;
    this.take(NO_PACKETS);
  }

  async #open(): Promise<void> {
    this.#file = await CaptureFile.open(this.path);
    this.#batches = this.#file[Symbol.asyncIterator]();
  }

  #finish(): false {
    this.#isOver = true;
    this[Symbol.dispose]();
    return false;
  }

  /** It keeps its time, and so its place among the lanes. */
  #rewind(): void {
    this[Symbol.dispose]();
    this.links = new LinkMap(this.#merged, this.links.isMerged);
    this.#isOver = false;
    this.damage = undefined;
    this.disordered = 0;
    this.position = 0;
  }
}

/** How often time goes back in the batch, from the given time on. */
function countSetbacks(batch: Batch, lastSeconds: number, lastNanos: number): number {
  const { seconds, nanos, count } = batch;
  let setbacks = 0;
  for (let i = 0; i < count; i++) {
    if (seconds[i] < lastSeconds || (seconds[i] === lastSeconds && nanos[i] < lastNanos)) {
      setbacks++;
    }
    lastSeconds = seconds[i];
    lastNanos = nanos[i];
  }
  return setbacks;
}
