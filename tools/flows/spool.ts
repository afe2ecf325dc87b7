// Stream bytes that wait for their reader: in memory up to a limit, and then in a temporary file.

import { concatBytes } from "../../codecs/base/bytes.ts";
import { temporaryFileError } from "../core/files/file_error.ts";
import { makeTemporaryFile } from "../core/files/output.ts";
import { writeAll } from "../core/files/write_all.ts";

export const MAX_IN_MEMORY = 64 << 20;
/** What the engine needs for an array beside its bytes. */
export const CHUNK_COST = 256;

/** The bytes of one direction. Those in the file come before those in memory. */
export class Queue {
  chunks: Uint8Array[] = [];
  cost = 0;
  /** The position and the size of each run in the file. */
  runs: [position: number, size: number][] = [];

  get isEmpty(): boolean {
    return this.chunks.length === 0 && this.runs.length === 0;
  }
}

export class Spool {
  /** The memory in use. */
  cost = 0;
  /** The size of the file, which goes once nothing in it waits. */
  fileSize = 0;
  #waitingInFile = 0;
  #file: Deno.FsFile | undefined;

  /** Takes the bytes over. */
  push(queue: Queue, bytes: Uint8Array): void {
    queue.chunks.push(bytes);
    queue.cost += bytes.length + CHUNK_COST;
    this.cost += bytes.length + CHUNK_COST;
  }

  /** The next bytes of a queue that is not empty. */
  take(queue: Queue): Uint8Array {
    const run = queue.runs.shift();
    if (!run) return this.#takeChunks(queue);
    const [position, size] = run, bytes = new Uint8Array(size), file = this.#file!;
    file.seekSync(position, Deno.SeekMode.Start);
    for (let done = 0; done < size;) {
      const count = file.readSync(bytes.subarray(done));
      if (count === null) throw temporaryFileError("it has shrunk");
      done += count;
    }
    this.#forget(size);
    return bytes;
  }

  /** Moves a queue's bytes from memory to the file. */
  spill(queue: Queue): void {
    if (queue.chunks.length === 0) return;
    this.#file ??= openUnnamed();
    const file = this.#file, bytes = this.#takeChunks(queue);
    try {
      file.seekSync(this.fileSize, Deno.SeekMode.Start);
      writeAll(file, bytes);
    } catch (error) {
      throw temporaryFileError(error);
    }
    queue.runs.push([this.fileSize, bytes.length]);
    this.fileSize += bytes.length;
    this.#waitingInFile += bytes.length;
  }

  drop(queue: Queue): void {
    this.#empty(queue);
    for (const [, size] of queue.runs.splice(0)) this.#forget(size);
  }

  #takeChunks(queue: Queue): Uint8Array {
    const chunks = this.#empty(queue);
    return chunks.length === 1 ? chunks[0] : concatBytes(chunks);
  }

  #empty(queue: Queue): Uint8Array[] {
    const { chunks } = queue;
    this.cost -= queue.cost;
    queue.cost = 0;
    queue.chunks = [];
    return chunks;
  }

  #forget(size: number): void {
    this.#waitingInFile -= size;
    if (this.#waitingInFile > 0) return;
    this.#file?.close();
    this.#file = undefined;
    this.fileSize = 0;
  }
}

/** A file that is gone once it is closed, however the process ends. */
function openUnnamed(): Deno.FsFile {
  const path = makeTemporaryFile("pktkit-streams-");
  try {
    const file = Deno.openSync(path, { read: true, write: true });
    Deno.removeSync(path);
    return file;
  } catch (error) {
    throw temporaryFileError(error);
  }
}
