// Saves packets to one file, or to a series of them.

import { Batch, type Link, RECORD_GAP, type Stage } from "../../codecs/packets/batch.ts";
import { alignUp } from "../../codecs/base/bytes.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import { BLOCK_TRAILER_SIZE, PACKET_DATA } from "../../codecs/files/pcapng_blocks.ts";
import { DamagedCaptureError } from "../core/files/capture_file.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { compressionOfName, formatOfName, warnOfName } from "../core/files/file_names.ts";
import { checkOutputs, InputFiles } from "../core/files/output_paths.ts";
import { isOpenStream } from "../core/files/paths.ts";
import { secretsStage } from "../core/pipeline/secrets.ts";
import type { FileSeries } from "./file_series.ts";
import type { DumpOptions } from "./options.ts";

export class Saver implements AsyncDisposable {
  #options: DumpOptions;
  #series: FileSeries | undefined;
  #onFull: () => void;
  #pcapng: boolean;
  /** A live capture's file grows under its name. One made from files takes it only when whole. */
  #direct: boolean;
  /** Set where the precision is not simply that of the input. */
  #digits: 6 | 9 | undefined;
  #writer: CaptureWriter | undefined;
  #path = "";
  /** The file may end inside a packet. */
  #failed = false;
  #sourceLinks: readonly Link[] = [];
  #links: Link[] = [];
  #inputs: InputFiles;
  #window = new Batch();
  #secrets: Stage | undefined;

  private constructor(options: DumpOptions, series: FileSeries | undefined, onFull: () => void) {
    this.#options = options;
    this.#series = series;
    this.#onFull = onFull;
    this.#pcapng = formatOfName(options.write!) === "pcapng";
    warnOfName(options.write!, options.onWarning);
    this.#secrets = this.#pcapng ? secretsStage(options) : undefined;
    this.#inputs = new InputFiles([options.read].flat());
    this.#direct = !options.read || (options.prompt ?? false);
    this.#digits = options.nano ? 9 : options.nano === false || !options.read ? 6 : undefined;
  }

  /** Creates no file yet. `onFull` is called when the last file's time is up. */
  static async make(options: DumpOptions, onFull: () => void): Promise<Saver> {
    const series = options.rotateMegabytes || options.rotateSeconds || options.afterClose
      ? new (await import("./file_series.ts")).FileSeries(options)
      : undefined;
    return new Saver(options, series, onFull);
  }

  /** Creates the first file. */
  async open(links: readonly Link[]): Promise<void> {
    this.#adopt(links);
    this.#create(await this.#series?.start() ?? this.#options.write!);
  }

  /** Borrows the batch. An empty one lets time pass. */
  async write(batch: Batch): Promise<void> {
    const series = this.#series;
    if (!this.#writer) return;
    this.#adopt(batch.links);
    this.#secrets?.(batch);
    if (series?.periodIsOver) {
      if (series.isLast) this.#onFull();
      else await this.#rotate(() => series.nextPeriod());
    }
    if (batch.count === 0 && batch.otherBlocks.length === 0) return;
    const limit = Math.round((this.#options.rotateMegabytes ?? Infinity) * 1e6);
    let from = 0;
    do {
      const full = from < batch.count && this.#writer.packets > 0 && this.#writer.size > limit;
      if (full) await this.#rotate(() => series!.nextPart());
      const to = limit === Infinity ? batch.count : this.#fitting(batch, from, limit);
      this.#append(this.#part(batch, from, to));
      from = to;
    } while (from < batch.count);
  }

  /** Finishes the current file. */
  close(): void {
    using writer = this.#writer;
    this.#writer = undefined;
    writer?.commit();
    if (writer) this.#series?.closed();
  }

  /** Finishes a file that holds only the start of the input, and so must not replace it. */
  closeEarly(): void {
    if (this.#writer) this.#protectInputs(this.#path);
    this.close();
  }

  /** Keeps what came before a failure elsewhere, unless that would replace an existing file. */
  async salvage(error: unknown): Promise<void> {
    const { rotateMegabytes, rotateSeconds } = this.#options;
    if (this.#failed) return;
    if (this.#direct || rotateMegabytes || rotateSeconds) this.close();
    else if (error instanceof DamagedCaptureError) await this.#writer?.salvage(error);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#writer?.[Symbol.dispose]();
    await this.#series?.finish();
  }

  async #rotate(nextPath: () => Promise<string>): Promise<void> {
    this.close();
    this.#create(await nextPath());
  }

  #create(path: string): void {
    const { rotateMegabytes, rotateSeconds } = this.#options;
    const replacesWhenWhole =
      !(this.#direct || rotateMegabytes || rotateSeconds || isOpenStream(path));
    if (!replacesWhenWhole) this.#protectInputs(path);
    checkOutputs({ write: path }, this.#decoderFiles);
    const format = this.#pcapng ? "pcapng" : "pcap";
    // The name of a rotated file may end in its number.
    const compression = compressionOfName(this.#options.write!);
    this.#path = path;
    this.#writer = new CaptureWriter(path, { format, compression, direct: this.#direct });
    this.#append(new Batch(this.#links));
  }

  #append(batch: Batch): void {
    this.#failed = true;
    this.#writer!.write(batch);
    this.#failed = false;
  }

  get #decoderFiles(): (string | undefined)[] {
    const { mibModules = [], espSecrets = "" } = this.#options;
    const secrets = espSecrets.split(/[,\n]/).map((entry) => /^\s*file\s+(.*\S)/i.exec(entry)?.[1]);
    return [...mibModules, ...secrets];
  }

  #protectInputs(path: string): void {
    if (!this.#inputs.has(path)) return;
    throw new OptionError("write", `${quote(path)} is being read, and would be lost`);
  }

  /** Keeps `#links` as the source's links with the precision to save. */
  #adopt(links: readonly Link[]): void {
    if (links.length === 0) return;
    if (links[0] !== this.#sourceLinks[0]) this.#links = [];
    this.#sourceLinks = links;
    for (let i = this.#links.length; i < links.length; i++) {
      this.#links.push({ ...links[i], digits: this.#digits ?? links[i].digits });
    }
  }

  /** Where to stop: as in tcpdump, after the packet that takes the file past the limit. */
  #fitting(batch: Batch, from: number, limit: number): number {
    let { size } = this.#writer!, i = from;
    for (; i < batch.count && (size <= limit || i === from); i++) {
      size += this.#pcapng
        ? PACKET_DATA + alignUp(batch.captured[i], 4) + BLOCK_TRAILER_SIZE +
          (batch.note[i] && batch.notes[batch.note[i] - 1].length)
        : RECORD_GAP + batch.captured[i];
    }
    return i;
  }

  /** Borrows some of a batch's packets. */
  #part(batch: Batch, from: number, to: number): Batch {
    const part = this.#window;
    part.borrow(batch.bytes);
    part.links = this.#links;
    part.notes = batch.notes;
    part.otherBlocks = from === 0 ? batch.otherBlocks : [];
    part.count = to - from;
    part.offset = batch.offset.subarray(from);
    part.captured = batch.captured.subarray(from);
    part.wire = batch.wire.subarray(from);
    part.seconds = batch.seconds.subarray(from);
    part.nanos = batch.nanos.subarray(from);
    part.link = batch.link.subarray(from);
    part.note = batch.note.subarray(from);
    return part;
  }
}
