// Drives XZ Embedded, as the package builds it for WebAssembly. The package's own stream class
// stops after one member, and waits for ever if a second file is open.

import { FormatError } from "../../../../codecs/base/errors.ts";
import { loadXz } from "../../../../deps.ts";
import { type ByteReader, damaged, unexpectedEnd } from "../byte_reader.ts";

interface XzExports {
  memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, size: number): void;
  get_next_output(context: number): number;
}

interface XzLoader {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: { exports: XzExports };
}

/** The 32-bit words of a context. */
const BUFFER_SIZE = 0, INPUT = 1, INPUT_USED = 2, OUTPUT = 4, OUTPUT_USED = 5, WORDS = 6;
const STREAM_END = 1;
/** In a stream's header. */
const CHECK_KIND = 7, SHA_256 = 10;
const REMEDY = "unpack it with xz -d";
const FAULTS: Record<number, string> = {
  3: "there is not enough memory",
  4: `its dictionary is over the limit of 64 MiB; ${REMEDY}`,
  5: "more data follows its end",
  6: `it has a filter or a check that is not supported; ${REMEDY}`,
};

/** An instance for each file, so that its memory goes with the file. */
const instances = new WeakMap<ByteReader, Promise<XzExports>>();
let newest: Promise<XzExports> | undefined;

/** The loader has one place for its result, so instances are made in turn. */
async function newInstance(before: unknown): Promise<XzExports> {
  await before;
  const loader = (await loadXz()).default.XzReadableStream as unknown as XzLoader;
  await loader._getModuleInstance();
  return loader._moduleInstance.exports;
}

function instanceFor(reader: ByteReader): Promise<XzExports> {
  if (!instances.has(reader)) {
    newest = newInstance(newest);
    instances.set(reader, newest);
  }
  return instances.get(reader)!;
}

/** Decodes one stream. */
class XzDecoder implements Disposable {
  hasEnded = false;
  #xz: XzExports;
  #context: number;

  constructor(xz: XzExports) {
    this.#xz = xz;
    this.#context = xz.create_context();
  }

  /** Gives all that `input` unpacks to, and returns how much of it belongs to the stream. */
  *decode(input: Uint8Array): Generator<Uint8Array, number> {
    const xz = this.#xz, size = this.#words()[BUFFER_SIZE];
    let used = 0, mayHoldMore = false;
    while (!this.hasEnded && (used < input.length || mayHoldMore)) {
      const piece = input.subarray(used, used + size);
      new Uint8Array(xz.memory.buffer).set(piece, this.#words()[INPUT]);
      xz.supply_input(this.#context, piece.length);
      this.#words()[OUTPUT_USED] = 0;
      const status = xz.get_next_output(this.#context), state = this.#words();
      used += state[INPUT_USED];
      mayHoldMore = state[OUTPUT_USED] > 0;
      this.hasEnded = status === STREAM_END;
      yield new Uint8Array(xz.memory.buffer, state[OUTPUT], state[OUTPUT_USED]);
      if (status > STREAM_END) throw status in FAULTS ? new FormatError(FAULTS[status]) : damaged();
    }
    return used;
  }

  [Symbol.dispose](): void {
    this.#xz.destroy_context(this.#context);
  }

  /** The view is made anew each time, since the memory grows. */
  #words(): Uint32Array {
    return new Uint32Array(this.#xz.memory.buffer, this.#context, WORDS);
  }
}

export async function* unpackMember(reader: ByteReader): AsyncGenerator<Uint8Array> {
  using decoder = new XzDecoder(await instanceFor(reader));
  if (await reader.has(CHECK_KIND + 1) && reader.ahead[CHECK_KIND] === SHA_256) {
    const { unpackWithSha256 } = await import("./xz_sha256.ts");
    return yield* unpackWithSha256(reader, (input) => decoder.decode(input));
  }
  while (!decoder.hasEnded) {
    if (!await reader.has(1)) throw unexpectedEnd();
    reader.pass(yield* decoder.decode(reader.ahead));
  }
}
