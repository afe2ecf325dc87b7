// What files, pipes and their compressed forms have in common.

import type { CaptureDecoder } from "../../../codecs/files/format.ts";

export interface ByteInput {
  /** Fills some of `buffer` and says how much: 0 only at the end. */
  read(buffer: Uint8Array): Promise<number>;
  /** The same on this thread, for a plain file, where no read waits for long. */
  readNow?: (buffer: Uint8Array) => number;
  /** Says where the next read starts, in a plain file. */
  seek?: (position: number) => void;
  close(): void;
}

/** An input from its start, and what decodes it. */
export interface KnownCapture {
  input: ByteInput;
  decoder: CaptureDecoder;
}

/** An input from its start, which is no capture. */
export interface OtherInput {
  input: ByteInput;
  decoder?: undefined;
  isEmpty: boolean;
}

/** Write `using output = openOutput(path)`: without a `commit`, the file stays as it was. */
export interface ByteOutput extends Disposable {
  /** Borrows `bytes`, and writes all of them or throws. */
  write(bytes: Uint8Array): void;
  /** Closes the file and puts it in place. */
  commit(): void;
  /** Replaces bytes that were written, unless a reader may have seen them. */
  patch?(position: number, bytes: Uint8Array): void;
  /** Where the output can be written on another thread. */
  readonly appender?: Appender;
}

export interface Appender extends Pick<ByteOutput, "write"> {
  /** Like `write`. It borrows `bytes` until the function that it gives is called, which waits. */
  append(bytes: Uint8Array): () => void;
}
