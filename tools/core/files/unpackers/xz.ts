// Drives XZ Embedded, as the package builds it for WebAssembly. The package's own stream class
// stops after one member, and waits for ever if a second file is open.

import { FormatError } from "../../../../codecs/base/errors.ts";
import { loadXz } from "../../../../deps.ts";
import { type ByteReader, unexpectedEnd } from "../byte_reader.ts";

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
const OK = 0, STREAM_END = 1;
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

export async function* unpackMember(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const xz = await instanceFor(reader), context = xz.create_context();
  // Views are made anew, since the memory grows.
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, WORDS);
  const size = words()[BUFFER_SIZE];
  for (let status = OK; status !== STREAM_END;) {
    const hasInput = await reader.has(1), piece = reader.ahead.subarray(0, size);
    new Uint8Array(xz.memory.buffer).set(piece, words()[INPUT]);
    xz.supply_input(context, piece.length);
    words()[OUTPUT_USED] = 0;
    status = xz.get_next_output(context);
    const state = words();
    reader.pass(state[INPUT_USED]);
    if (status !== STREAM_END && !hasInput && state[OUTPUT_USED] === 0) throw unexpectedEnd();
    yield new Uint8Array(xz.memory.buffer, state[OUTPUT], state[OUTPUT_USED]);
    if (status > STREAM_END) throw new FormatError(FAULTS[status] ?? "the data is damaged");
  }
  xz.destroy_context(context);
}
