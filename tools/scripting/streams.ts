// Captures that are not files: bytes, blobs and web streams.

import { NO_BYTES } from "../../codecs/base/bytes.ts";
import { FileError, OptionError, quote } from "../../codecs/base/errors.ts";
import { bytesIn, CaptureBytes, type WriteOptions } from "../../codecs/packets/capture_bytes.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import type { ByteInput } from "../core/files/byte_streams.ts";
import { CaptureFile, DamagedCaptureError } from "../core/files/capture_file.ts";
import { reasonOf } from "../core/files/file_error.ts";
import { unpacking } from "../core/files/input.ts";
import type { Source } from "../core/pipeline/source.ts";
import type { Batches } from "../core/pipeline/stages.ts";

function failure(action: "read" | "write", name: string): (cause: unknown) => never {
  return (cause) => {
    throw new FileError(`cannot ${action} ${name}: ${reasonOf(cause)}`, { cause });
  };
}

function inputOfBytes(left: Uint8Array): ByteInput {
  function readNow(buffer: Uint8Array): number {
    const part = left.subarray(0, buffer.length);
    buffer.set(part);
    left = left.subarray(part.length);
    return part.length;
  }
  return { read: (buffer) => Promise.resolve(readNow(buffer)), readNow, close() {} };
}

function inputOfStream(stream: ReadableStream<unknown>, name: string): ByteInput {
  if (stream.locked) throw new FileError(`cannot read ${name}: a stream can be read only once`);
  const reader = stream.getReader();
  let left = NO_BYTES;
  return {
    async read(buffer): Promise<number> {
      while (left.length === 0) {
        const { done, value } = await reader.read().catch(failure("read", name));
        if (done) return 0;
        left = bytesIn(value) ?? failure("read", name)("it gives something other than bytes");
      }
      const size = await inputOfBytes(left).read(buffer);
      left = left.subarray(size);
      return size;
    },
    // Only a stream that has already failed refuses, and a read has reported that.
    close: () => void reader.cancel().catch(() => {}),
  };
}

function sourceOf(name: string, rereadable: boolean, input: (name: string) => ByteInput): Source {
  async function* open(): AsyncGenerator<Batch> {
    yield* await CaptureFile.over(await unpacking(input(name), name), name);
  }
  return { open, rereadable };
}

/** The source for a capture in bytes, which it borrows, in a blob or in a stream. */
export function memorySource(capture: unknown): Source {
  const bytes = bytesIn(capture);
  if (bytes) return sourceOf("the input", true, () => inputOfBytes(bytes));
  if (capture instanceof Blob) {
    const name = capture instanceof File ? quote(capture.name) : "the blob";
    return sourceOf(name, true, (name) => inputOfStream(capture.stream(), name));
  }
  if (capture instanceof ReadableStream) {
    return sourceOf("the stream", false, (name) => inputOfStream(capture, name));
  }
  throw new OptionError("path", "expected a path, a file URL, bytes, a Blob or a ReadableStream");
}

/**
 * Writes a capture, closes the stream and gives the packet count. A damaged input leaves a capture
 * of its whole packets; any other failure aborts the stream.
 */
export async function writeStream(
  batches: Batches,
  stream: WritableStream<Uint8Array>,
  options: WriteOptions,
): Promise<number> {
  const capture = new CaptureBytes(options), fail = failure("write", "the stream");
  if (stream.locked) fail("it is locked to another writer");
  const writer = stream.getWriter();
  const pass = async (): Promise<void> => {
    for (const bytes of capture.take()) await writer.write(bytes).catch(fail);
  };
  const close = async (): Promise<void> => {
    capture.finish();
    await pass();
    await writer.close().catch(fail);
  };
  let packets = 0;
  try {
    for await (const batch of batches) {
      capture.add(batch);
      packets += batch.count;
      await pass();
    }
    await close();
    return packets;
  } catch (error) {
    if (error instanceof DamagedCaptureError) await close();
    else await writer.abort(error).catch(() => {});
    throw error;
  } finally {
    writer.releaseLock();
  }
}
