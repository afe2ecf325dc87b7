// The files that `flows` writes.

import { DeviceError } from "../../codecs/base/errors.ts";
import { DamagedCaptureError } from "../core/files/capture_file.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import { Extractor, prepareFolder } from "./extract.ts";
import type { FlowInput } from "./input.ts";
import { numberTest } from "./lister.ts";
import { PacketSaver } from "./packet_saver.ts";
import type { Survey } from "./survey.ts";
import type { FlowsResult, RunOptions } from "./types.ts";

type Saved = Pick<FlowsResult, "written" | "extracted" | "extractedWithGaps">;

export class Outputs implements Disposable {
  #writer: CaptureWriter | undefined;
  #saver: PacketSaver | undefined;
  #extractor: Extractor | undefined;

  constructor(readonly options: RunOptions, readonly input: FlowInput) {
    const { write, extract } = options;
    checkOutputs({ write }, input.files.flatMap(({ paths }) => paths));
    if (extract !== undefined) prepareFolder(extract);
    if (write !== undefined) this.#writer = new CaptureWriter(write, { direct: input.isLive });
  }

  attach(survey: Survey, numbers: Iterable<number> | undefined): void {
    const { extract } = this.options, isChosen = numberTest(survey, numbers);
    if (this.#writer) this.#saver = new PacketSaver(this.#writer, isChosen);
    if (extract !== undefined) this.#extractor = new Extractor(survey, extract, isChosen);
    for (const output of [this.#saver, this.#extractor]) if (output) survey.tracker.listen(output);
  }

  /** Reads the input. Damage, or the loss of the port, is given and not thrown: what came before counts. */
  async read(survey: Survey, onPause?: () => void): Promise<Error | undefined> {
    const batches = this.input.open();
    try {
      for await (const _ of survey.steps(this.#saver?.watch(batches) ?? batches)) {
        this.#saver?.flush();
        if (this.input.isLive) this.#extractor?.flush();
        onPause?.();
      }
    } catch (error) {
      const isPortLost = error instanceof DeviceError && survey.tracker.counts.packets > 0;
      if (error instanceof DamagedCaptureError || isPortLost) return error;
      throw error;
    } finally {
      this.#extractor?.flush();
    }
  }

  async finish(damage: Error | undefined): Promise<Saved> {
    if (damage instanceof DamagedCaptureError) await this.#writer?.salvage(damage);
    else this.#writer?.commit();
    return {
      written: this.#writer?.packets ?? 0,
      extracted: this.#extractor?.files ?? 0,
      extractedWithGaps: this.#extractor?.filesWithGaps ?? 0,
    };
  }

  [Symbol.dispose](): void {
    this.#writer?.[Symbol.dispose]();
  }
}
