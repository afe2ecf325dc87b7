// The parts that repeat inside a header (options, chunks), declared with the same fields as it is.

import { alignUp, concatBytes, NO_BYTES } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import { Frame } from "../protocols/frame.ts";
import { checkList } from "./checks.ts";
import { givenKeys } from "./codec.ts";
import { Cursor } from "./cursor.ts";
import type { Fields, Given, Plainly } from "./definition.ts";
import { emitHeader } from "./emit.ts";
import { Format, type Values } from "./format.ts";

const reading = new Cursor(), NO_PAYLOAD = new Frame();

/** `bytes`, with zeros after them up to a multiple of `unit`. */
export function padded(bytes: Uint8Array, unit: number): Uint8Array {
  return concatBytes([bytes, new Uint8Array(alignUp(bytes.length, unit) - bytes.length)]);
}

/** One sort of record. Offsets count from the start of the cursor's header. */
export class RecordFormat<F extends Fields> {
  /** The size of the part that every record has. */
  readonly size: number;
  /** The byte at which each field of that part starts. */
  readonly offsets: Readonly<Record<keyof F, number>>;
  readonly #format: Format;

  /** `path` names the records in errors. */
  constructor(readonly path: string, fields: F) {
    const format = this.#format = new Format({ name: path, fields });
    const offsets = format.stored.map((slot) => [slot.name, slot.first]);
    this.size = format.size;
    this.offsets = Object.fromEntries(offsets);
  }

  /** The size that the record at `bytes[at]` claims in the field that measures it. */
  claimedSize(bytes: Uint8Array, at: number): number {
    return this.#format.headerLength!.number(bytes, at);
  }

  /** The size of the record at `offset`. It is a fault unless all of it is there, before `end`. */
  sizeAt(cursor: Cursor, offset: number, end = Infinity): number {
    const format = this.#format, at = cursor.need(offset, this.size), { bytes } = cursor;
    const size = format.headerLength?.number(bytes, at) ?? format.place(bytes, at, cursor.end);
    if (size < this.size || offset + size > end) {
      cursor.malformed(`one of ${this.path} has a wrong length`);
    }
    cursor.need(offset, size);
    return size;
  }

  /** Whether the fields take up just these bytes, which must be there. */
  fills(bytes: Uint8Array, at: number, size: number): boolean {
    return size >= this.size && this.#format.place(bytes, at, at + size) === size;
  }

  /** The record in these bytes, as a plain object. */
  read(cursor: Cursor, offset: number, size: number = this.size): Plainly<F> {
    const at = cursor.need(offset, Math.max(size, this.size));
    return this.readAt(cursor.bytes, at, at + size);
  }

  /** The same, for `bytes[at..end)`, which must be there. */
  readAt(bytes: Uint8Array, at: number, end: number): Plainly<F> {
    reading.bytes = bytes;
    reading.at = at;
    reading.end = reading.wireEnd = end;
    return this.#format.read(reading) as Plainly<F>;
  }

  /** Adds the records from `offset` to `end` to a list, but no more than `count` of them. */
  readAll(into: Plainly<F>[], cursor: Cursor, offset: number, end: number, count = Infinity): void {
    while (offset < end && into.length < count) {
      const size = this.sizeAt(cursor, offset, end);
      into.push(this.read(cursor, offset, size));
      offset += size;
    }
  }

  /** Over the bytes of `base`, a fixed field that is not given stays. */
  write(value: Given<F>, base?: Uint8Array): Uint8Array {
    const keys = givenKeys(this.#format, value);
    const values = Object.fromEntries(keys.map((key) => [key, (value as Values)[key]]));
    return emitHeader(this.#format, values, NO_BYTES, NO_PAYLOAD, base);
  }

  /** Writes a record that errors name by `path`, which says where it stands. */
  writeAs(path: string, value: Given<F>): Uint8Array {
    try {
      return this.write(value);
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      throw new OptionError(path + error.option.slice(this.path.length), error.reason);
    }
  }

  writeAll(values: readonly Given<F>[] = []): Uint8Array {
    return concatBytes(
      checkList(values, this.path).map((value, n) => this.writeAs(`${this.path}[${n}]`, value)),
    );
  }
}
