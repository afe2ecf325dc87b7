import type { Batch } from "../../../codecs/packets/batch.ts";
import type { CaptureEncoder, CaptureFormat } from "../../../codecs/files/format.ts";
import { encoderFor } from "../../../codecs/files/choice.ts";
import type { PcapOverrides } from "../../../codecs/files/pcap.ts";
import { DamagedCaptureError } from "./capture_file.ts";
import { formatOfName } from "./file_names.ts";
import type { ByteOutput } from "./byte_streams.ts";
import { openOutput, type OutputOptions } from "./output.ts";
import { isOpenStream } from "./paths.ts";
import { WriteBehind } from "./write_behind.ts";

export interface CaptureWriterOptions extends OutputOptions, PcapOverrides {
  /** By default pcapng if the name ends in `.pcapng`, before any `.gz` or `.zst`, and otherwise pcap. */
  format?: CaptureFormat;
}

/** Writes a capture file. Without a `commit`, a file of that name stays as it was. */
export class CaptureWriter implements Disposable {
  packets = 0;
  /** Bytes written so far. */
  size = 0;
  #path: string;
  #output: ByteOutput;
  #encoder: CaptureEncoder;
  #behind: WriteBehind | undefined;
  #emit = (bytes: Uint8Array): void => {
    if (this.#behind) this.#behind.add(bytes);
    else this.#output.write(bytes);
    this.size += bytes.length;
  };

  constructor(path: string, options: CaptureWriterOptions = {}) {
    const format = options.format ?? formatOfName(path) ?? "pcap";
    this.#encoder = encoderFor(format, options);
    this.#path = path;
    this.#output = openOutput(path, options);
  }

  /** Borrows the batch. It may overwrite the bytes between its packets. */
  write(batch: Batch): void {
    this.#encoder.encode(batch, this.#emit);
    this.packets += batch.count;
  }

  /**
   * Writes each batch, in the background where the output allows it. The packets of a file's batch
   * are borrowed from its reader, so nothing may change them once they have been yielded.
   */
  async writeAll(batches: AsyncIterable<Batch> | Iterable<Batch>): Promise<void> {
    const { appender } = this.#output;
    const behind = appender && new WriteBehind(appender);
    this.#behind = behind;
    try {
      for await (const batch of batches) this.write(batch);
    } finally {
      this.#behind = undefined;
      behind?.drain();
    }
  }

  commit(): void {
    this.#encoder.finish(this.#emit);
    const header = this.#encoder.revisedHeader?.();
    if (header) this.#output.patch?.(0, header);
    this.#output.commit();
  }

  /** Keeps the whole packets of a damaged input, unless they would replace an existing file. */
  async salvage(error: DamagedCaptureError): Promise<void> {
    if (!await keepsExistingFile(this.#path, error)) this.commit();
  }

  [Symbol.dispose](): void {
    this.#output[Symbol.dispose]();
  }
}

/** Whether what a damaged input gave would replace a file. If so, the error comes to say it. */
export async function keepsExistingFile(path: string, error: Error): Promise<boolean> {
  const exists = !isOpenStream(path) &&
    await Deno.stat(path).then((old) => old.isFile && old.size > 0, () => false);
  if (exists) error.message += "; the existing output file is left as it was";
  return exists;
}

/**
 * Writes all of `batches` and returns the packet count. If the input turns out to be damaged, its
 * whole packets are kept, unless they would replace an existing file; then the error is thrown.
 */
export async function writeCapture(
  batches: AsyncIterable<Batch> | Iterable<Batch>,
  path: string,
  options: CaptureWriterOptions = {},
): Promise<number> {
  using writer = new CaptureWriter(path, options);
  try {
    await writer.writeAll(batches);
  } catch (error) {
    if (error instanceof DamagedCaptureError) await writer.salvage(error);
    throw error;
  }
  writer.commit();
  return writer.packets;
}
