// Reads a capture file as batches, in constant memory.

import { Batch } from "../../../codecs/packets/batch.ts";
import { NO_BYTES } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import type { CaptureDecoder, CaptureFormat } from "../../../codecs/files/format.ts";
import { cutShort, nativeDecoder } from "../../../codecs/files/choice.ts";
import { describePath } from "./file_error.ts";
import type { ByteInput, KnownCapture, OtherInput } from "./byte_streams.ts";
import { openInput, peekMagic } from "./input.ts";
import { isOnLoan, lendableBytes, reclaim } from "./loans.ts";

/** Chunks start small, so that V8 has seen each loop end before it compiles it. */
const FIRST_CHUNK = 8 << 10, CHUNK = 1 << 20;
/** A short file needs no more room than this, which counts when hundreds are open. */
const SMALL_CHUNK = 32 << 10;
/** Room before each chunk for the unfinished record at the end of the one before. */
const CARRY_ROOM = 128 << 10;

const CACHE_LINE = 64;
/** Holds what {@link prefetch} gives, which keeps the compiler from dropping its loop. */
const touched = new Uint8Array(1);

/**
 * Pulls bytes that another core has read into this core's cache. In order, that takes a fraction
 * of the time that the decoder would wait for them, as it hops from record to record.
 */
function prefetch(bytes: Uint8Array, end: number): number {
  let seen = 0;
  for (let at = 0; at < end; at += CACHE_LINE) seen |= bytes[at];
  return seen;
}

/** The input broke off or is damaged. All of its whole packets before that place were delivered. */
export class DamagedCaptureError extends FormatError {
  override name = "DamagedCaptureError";
}

/** Owns `raw`, and tells its format by its content. If it throws, it has closed the input. */
export async function identify(raw: ByteInput, name: string): Promise<KnownCapture | OtherInput> {
  try {
    const { magic, input } = await peekMagic(raw);
    const decoder = nativeDecoder(magic);
    if (decoder) return { input, decoder };
    return await (await import("./other_formats.ts")).identifyOther(input, name);
  } catch (error) {
    raw.close();
    throw error;
  }
}

function notACapture(name: string, isEmpty: boolean): FormatError {
  return new FormatError(
    `${name} ${isEmpty ? "is empty" : "is not a capture"}: expected pcap or pcapng, ` +
      "snoop, ERF, Network Monitor 2 or a hex dump, plain or compressed",
  );
}

/**
 * An open capture file, to iterate once. The first batch may hold links and no packet. The next
 * chunk is mostly read in the background, while the caller works on a batch. The chunks can be borrowed.
 */
export class CaptureFile implements AsyncIterable<Batch>, Disposable {
  /** Bytes read so far, after unpacking. */
  position = 0;
  /** The most that is read of a plain file at a time. Whoever opens many files lowers it. */
  chunkLimit = CHUNK;
  #input: ByteInput | undefined;
  #name: string;
  #decoder: CaptureDecoder;
  #bytes = NO_BYTES;
  #spare = NO_BYTES;
  /** A third buffer, which gives the loans of a chunk the time of another chunk to end. */
  #resting = NO_BYTES;
  #start = 0;
  #end = 0;
  #nextRead: () => Promise<number> | number;

  /** Owns the input. `name` is for messages. */
  constructor({ input, decoder }: KnownCapture, name: string) {
    this.#decoder = decoder;
    this.#input = input;
    this.#name = name;
    this.#nextRead = this.#planRead();
  }

  /** Opens a capture of any format, plain or compressed; `-` is standard input. */
  static async open(path: string): Promise<CaptureFile> {
    return await CaptureFile.over(await openInput(path), describePath(path, "input"));
  }

  /** The same for an input that is already open, which it then owns. `name` is for messages. */
  static async over(input: ByteInput, name: string): Promise<CaptureFile> {
    const found = await identify(input, name);
    if (found.decoder) return new CaptureFile(found, name);
    found.input.close();
    throw notACapture(name, found.isEmpty);
  }

  /** Undefined for a format that is only read. */
  get format(): CaptureFormat | undefined {
    return this.#decoder.format;
  }

  /** Whether it is a file that is read as it lies, and so takes no memory but its chunks. */
  get isPlain(): boolean {
    return this.#input?.readNow !== undefined;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
    const batch = new Batch();
    let packets = 0;
    try {
      for (;;) {
        const stop = this.#decode(batch);
        if (stop > this.#start) {
          this.#start = stop;
          packets += batch.count;
          yield batch;
        } else if (!await this.#refill().catch((error) => this.#damaged(error))) break;
      }
      if (this.#start < this.#end) throw new DamagedCaptureError(cutShort(this.#name, packets));
    } finally {
      this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    this.#input?.close();
    this.#input = undefined;
  }

  #decode(batch: Batch): number {
    batch.clear();
    batch.use(this.#bytes);
    // In pcapng, notes and other blocks lie between the packets.
    if (this.format === "pcap" && !isOnLoan(this.#bytes)) batch.headroom = this.#start;
    try {
      return this.#decoder.decode(batch, this.#start, this.#end);
    } catch (error) {
      return this.#damaged(error, `${this.#name}: `);
    }
  }

  #damaged(cause: unknown, prefix = ""): never {
    if (!(cause instanceof FormatError)) throw cause;
    throw new DamagedCaptureError(prefix + cause.message, { cause });
  }

  /** Decides how the next chunk comes into the spare buffer. */
  #planRead(): () => Promise<number> | number {
    const input = this.#input!;
    const { readNow } = input;
    const limit = readNow ? this.chunkLimit : CHUNK;
    const size = readNow ? Math.min(limit, FIRST_CHUNK + Math.floor(this.position / 2)) : limit;
    if (this.#spare.length < CARRY_ROOM + size) {
      this.#spare = lendableBytes(CARRY_ROOM + (size <= SMALL_CHUNK ? SMALL_CHUNK : limit));
    }
    const room = this.#spare.subarray(CARRY_ROOM, CARRY_ROOM + size);
    // Handing a read over costs more than a short one takes. And whoever has borrowed the
    // last chunk works on it meanwhile, so the read would not get a core to itself.
    if (readNow && (size < CHUNK || isOnLoan(this.#resting))) return () => readNow(room);
    const read = input.read(room);
    read.catch(() => {}); // It is reported when awaited; after an early stop nobody asks.
    return async () => {
      const got = await read;
      touched[0] = prefetch(room, got);
      return got;
    };
  }

  /** Joins the next chunk to the bytes not yet decoded. False at the end of the input. */
  async #refill(): Promise<boolean> {
    const size = await this.#nextRead();
    if (size === 0) return false;
    this.position += size;
    const carried = this.#bytes.subarray(this.#start, this.#end);
    if (carried.length <= CARRY_ROOM) {
      [this.#bytes, this.#spare] = [this.#spare, this.#bytes];
      this.#start = CARRY_ROOM - carried.length;
      this.#bytes.set(carried, this.#start);
      this.#end = CARRY_ROOM + size;
      this.#freeSpare();
    } else {
      reclaim(this.#bytes);
      if (this.#end + size > this.#bytes.length) {
        const needed = carried.length + size;
        if (needed > this.#bytes.length) this.#bytes = new Uint8Array(2 * needed);
        this.#bytes.set(carried);
        this.#start = 0;
        this.#end = carried.length;
      }
      this.#bytes.set(this.#spare.subarray(CARRY_ROOM, CARRY_ROOM + size), this.#end);
      this.#end += size;
    }
    this.#nextRead = this.#planRead();
    return true;
  }

  #freeSpare(): void {
    if (!isOnLoan(this.#spare) && !isOnLoan(this.#resting)) return;
    [this.#spare, this.#resting] = [this.#resting, this.#spare];
    reclaim(this.#spare);
  }
}

/** The batches of a capture file, which opens when they are first asked for. */
export async function* readBatches(path: string): AsyncGenerator<Batch> {
  yield* await CaptureFile.open(path);
}
