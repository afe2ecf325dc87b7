// A Network Monitor file lists its frames in a table at its end. They may have gaps between them,
// and lie in another order.

import { concatBytes, getU32le, NO_BYTES } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import * as netmon from "../../../codecs/files/netmon.ts";
import type { ByteInput } from "./byte_streams.ts";
import { overLimit } from "./input.ts";

const WINDOW_SIZE = 256 << 10, ENTRY_SIZE = 4;
/** What cannot be read twice is held in memory, up to this size. */
const MAX_HELD_SIZE = 256 << 20;

/** Gives `size` bytes from `position`, or fewer at the end of the file. They stay valid. */
type ReadAt = (position: number, size: number) => Uint8Array;

/** Reads ahead only as far as reading in order has paid. */
function windowOn({ seek, readNow }: ByteInput): ReadAt {
  let window = NO_BYTES, start = 0;
  return (position, size) => {
    if (position < start || position + size > start + window.length) {
      const isInOrder = position >= start && position <= start + window.length;
      const ahead = isInOrder ? Math.min(2 * window.length, WINDOW_SIZE) : 0;
      const room = new Uint8Array(Math.max(size, ahead));
      let filled = 0;
      seek!(position);
      for (let got; filled < size && (got = readNow!(room.subarray(filled))) > 0;) filled += got;
      window = room.subarray(0, filled);
      start = position;
    }
    return window.subarray(position - start, position - start + size);
  };
}

async function heldWhole(input: ByteInput, name: string): Promise<ReadAt> {
  const parts: Uint8Array[] = [], buffer = new Uint8Array(WINDOW_SIZE);
  for (let got, size = 0; (got = await input.read(buffer)) > 0;) {
    size += got;
    if (size > MAX_HELD_SIZE) {
      throw overLimit(`${name}, a Network Monitor capture that is no plain file,`, MAX_HELD_SIZE);
    }
    parts.push(buffer.slice(0, got));
  }
  const bytes = concatBytes(parts);
  return (position, size) => bytes.subarray(position, position + size);
}

function frameAt(readAt: ReadAt, header: Uint8Array, position: number): Uint8Array | undefined {
  const size = netmon.frameSize(header, readAt(position, netmon.FRAME_HEADER_SIZE), 0);
  const frame = readAt(position, size);
  return frame.length === size ? frame : undefined;
}

function* framesOf(readAt: ReadAt, readTable: ReadAt, name: string): Generator<Uint8Array> {
  const header = readAt(0, netmon.NETMON_HEADER_SIZE), table = netmon.frameTableOf(header);
  yield header;
  if (header.length < netmon.NETMON_HEADER_SIZE) return;
  const tableEnd = table.offset + table.size;
  if (tableEnd === 0 || readTable(tableEnd - 1, 1).length === 0) {
    // Without the table, the frames can only be taken as they lie.
    for (let at = header.length, frame; at < (table.offset || Infinity); at += frame.length) {
      frame = frameAt(readAt, header, at);
      if (!frame) break;
      yield frame;
    }
    throw new FormatError(`${name} is cut short before the end of its frame table`);
  }
  let total = 0, furthest = 0;
  for (let entry = table.offset; entry + ENTRY_SIZE <= tableEnd; entry += ENTRY_SIZE) {
    const position = getU32le(readTable(entry, ENTRY_SIZE), 0);
    const frame = frameAt(readAt, header, position);
    total += frame?.length ?? Infinity;
    furthest = Math.max(furthest, position + (frame?.length ?? 0));
    // More bytes than the file has: the table names frames twice, or one that is not there.
    if (!frame || total > furthest) throw new FormatError(`${name} has a damaged frame table`);
    yield frame;
  }
}

/** The header, and then the frames in the order of the table. */
export async function* netmonFrames(input: ByteInput, name: string): AsyncGenerator<Uint8Array> {
  const held = input.seek ? undefined : await heldWhole(input, name);
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    for (const frame of framesOf(held ?? windowOn(input), held ?? windowOn(input), name)) {
      parts.push(frame);
      size += frame.length;
      if (size < WINDOW_SIZE) continue;
      size = 0;
      yield concatBytes(parts.splice(0));
    }
  } finally {
    yield concatBytes(parts);
  }
}
