// Writes to a file on the C library's own thread, by POSIX asynchronous I/O. One call hands over
// many short writes, where Deno would need a turn of the event loop for each.

import { viewOf } from "../codecs/base/bytes.ts";
import { addressOf, openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

// Before glibc 2.34 they are in another library. Of a long result, the low half is enough.
const SYMBOLS = {
  lio_listio: { parameters: ["i32", "buffer", "i32", "pointer"], result: "i32", optional: true },
  aio_suspend: { parameters: ["buffer", "i32", "pointer"], result: "i32", optional: true },
  aio_error: { parameters: ["buffer"], result: "i32", optional: true },
  aio_return: { parameters: ["buffer"], result: "i32", optional: true },
} as const;

// struct aiocb.
const REQUEST_SIZE = 168, REQUEST_OPCODE = 4, REQUEST_BYTES = 16, REQUEST_LENGTH = 24;
const REQUEST_NOTIFY = 44, REQUEST_POSITION = 128;
const LIO_WRITE = 1, LIO_NOWAIT = 1, SIGEV_NONE = 1, EINPROGRESS = 115;
const POINTER_SIZE = 8, WORD = 2 ** 32;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;
const c = (): NonNullable<typeof symbols> =>
  symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");

function setLong(view: DataView, at: number, value: number): void {
  view.setUint32(at, value, true);
  view.setUint32(at + 4, value / WORD, true);
}

/** One write's `struct aiocb`, and after it a pointer to it. */
class Request {
  readonly block = new Uint8Array(REQUEST_SIZE + POINTER_SIZE);
  readonly address = addressOf(this.block);
  length = 0;
  #view = viewOf(this.block);
  #listOfOne = this.block.subarray(REQUEST_SIZE);

  constructor(descriptor: number) {
    this.#view.setInt32(0, descriptor, true);
    this.#view.setInt32(REQUEST_OPCODE, LIO_WRITE, true);
    this.#view.setInt32(REQUEST_NOTIFY, SIGEV_NONE, true);
    setLong(this.#view, REQUEST_SIZE, this.address);
  }

  aim(address: number, length: number, position: number): void {
    setLong(this.#view, REQUEST_BYTES, address);
    setLong(this.#view, REQUEST_LENGTH, this.length = length);
    setLong(this.#view, REQUEST_POSITION, position);
  }

  /** Waits, and says whether every byte was written. */
  finish(): boolean {
    while (c().aio_error!(this.block) === EINPROGRESS) c().aio_suspend!(this.#listOfOne, 1, null);
    return c().aio_return!(this.block) === this.length;
  }
}

export class BackgroundWriter implements Disposable {
  #descriptor: number;
  #idle: Request[] = [];
  #list = new Uint8Array(0);
  /** Keeps the bytes and the requests from the garbage collector. */
  #running = new Map<() => boolean, Uint8Array>();

  private constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  /** For a file on Linux. Gives nothing where the C library lacks the calls. */
  static for(descriptor: number): BackgroundWriter | undefined {
    return c().lio_listio ? new BackgroundWriter(descriptor) : undefined;
  }

  /**
   * Starts to write `bytes`, in pieces that end at the file's multiples of `pieceSize`. It borrows
   * them until the function that it gives is called, which waits and is false after a failure.
   */
  start(bytes: Uint8Array, position: number, pieceSize: number): () => boolean {
    const address = addressOf(bytes), requests: Request[] = [];
    for (let done = 0; done < bytes.length;) {
      const length = Math.min(bytes.length - done, pieceSize - (position + done) % pieceSize);
      const request = this.#idle.pop() ?? new Request(this.#descriptor);
      request.aim(address + done, length, position + done);
      requests.push(request);
      done += length;
    }
    let whole = this.#submit(requests);
    const finish = (): boolean => {
      // They end in order, so waiting for the last one first takes a single sleep.
      for (let request; (request = requests.pop());) {
        whole = request.finish() && whole;
        this.#idle.push(request);
      }
      this.#running.delete(finish);
      return whole;
    };
    this.#running.set(finish, bytes);
    return finish;
  }

  #submit(requests: readonly Request[]): boolean {
    const size = requests.length * POINTER_SIZE;
    if (this.#list.length < size) this.#list = new Uint8Array(2 * size);
    const list = viewOf(this.#list);
    requests.forEach(({ address }, n) => setLong(list, n * POINTER_SIZE, address));
    return c().lio_listio!(LIO_NOWAIT, this.#list, requests.length, null) === 0;
  }

  /** Waits for every write, so that the file can be closed. */
  [Symbol.dispose](): void {
    for (const finish of this.#running.keys()) finish();
  }
}
