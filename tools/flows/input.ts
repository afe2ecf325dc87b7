// The packets that `flows` reads: of files in turn, or of a port.

import { OptionError } from "../../codecs/base/errors.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { fileSources, type Source } from "../core/pipeline/source.ts";
import { firstPackets, through } from "../core/pipeline/stages.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { Turns } from "../core/process/event_loop.ts";
import type { RunOptions } from "./types.ts";

/** The kernel holds packets back for at most this long. */
const DELAY_MS = 10;

export class FlowInput {
  readonly files: readonly Source[];
  /** Of a live capture, once it has ended. */
  dropped = 0;

  constructor(readonly options: RunOptions) {
    const { read, interface: port, duration } = options;
    if ((read === undefined) === (port === undefined)) {
      throw new OptionError("", "name either capture files or an `interface`");
    }
    if (duration !== undefined && port === undefined) {
      throw new OptionError("duration", "is for a live capture");
    }
    this.files = read === undefined ? [] : fileSources([read].flat());
  }

  get isLive(): boolean {
    return this.files.length === 0;
  }

  get rereadable(): boolean {
    return !this.isLive && this.files.every(({ rereadable }) => rereadable);
  }

  open(): AsyncGenerator<Batch> {
    return firstPackets(this.isLive ? this.#live() : this.#read(), this.options.count ?? Infinity);
  }

  async *#read(): AsyncGenerator<Batch> {
    const { filter, signal } = this.options, turns = new Turns();
    const stages = await stagesOf({ filter });
    for (const file of this.files) {
      for await (const batch of through(file.open(), stages)) {
        yield batch;
        if (turns.due(performance.now())) await turns.take();
        if (signal?.aborted) return;
      }
    }
  }

  async *#live(): AsyncGenerator<Batch> {
    const { LiveCapture } = await import("../../ffi/live_capture.ts");
    const { batchesUntil, CaptureEnd } = await import("../core/pipeline/drain.ts");
    const { CAPTURE_BUFFER_SIZE: bufferSize } = await import("../core/pipeline/live.ts");
    const { interface: port, filter, signal, duration } = this.options;
    using capture = new LiveCapture(port!, { filter, bufferSize, delayMs: DELAY_MS });
    using end = new CaptureEnd(signal, duration);
    this.options.onListening?.();
    try {
      yield* batchesUntil([capture], end);
    } finally {
      this.dropped = capture.counts().dropped;
    }
  }
}
