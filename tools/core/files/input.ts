// Bytes from a file or a pipe, unpacked on the way if they are compressed.

import { concatBytes, NO_BYTES } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import { packingOf } from "../../../codecs/files/packings.ts";
import type { ByteInput } from "./byte_streams.ts";
import { describePath, fileError, STANDARD_STREAM } from "./file_error.ts";

const MAGIC_SIZE = 4, START_SIZE = 4 << 10;

/** Opens a file, or standard input for `-`. Compression is told by content, not by name. */
export async function openInput(path: string): Promise<ByteInput> {
  return await unpacking(openRaw(path), describePath(path, "input"));
}

/** Owns `raw`, and unpacks it if it is compressed. `name` is for messages. */
export async function unpacking(raw: ByteInput, name: string): Promise<ByteInput> {
  try {
    const { magic, input } = await peekMagic(raw);
    const method = packingOf(magic);
    if (!method) return input;
    if (method === "gzip" || method === "zstd") {
      return (await import("./unpackers/zlib.ts")).unpacked(input, method, name);
    }
    return (await import("./unpackers/unpacked.ts")).unpacked(input, method, name);
  } catch (error) {
    raw.close();
    throw error;
  }
}

/** The first four bytes, padded with zeros, and an input that still begins with them. */
export async function peekMagic(raw: ByteInput): Promise<{ magic: Uint8Array; input: ByteInput }> {
  const magic = new Uint8Array(MAGIC_SIZE);
  let size = 0;
  const read = raw.readNow ?? ((buffer: Uint8Array) => raw.read(buffer));
  for (let got; size < MAGIC_SIZE && (got = await read(magic.subarray(size))) > 0;) size += got;
  return { magic, input: withPrefix(magic.subarray(0, size), raw) };
}

/**
 * The whole content of a file or of standard input, which may be at most `limit` bytes. If it is
 * long, `checkStart` sees its start, and can refuse a file of the wrong kind before it is read.
 */
export async function readWhole(
  path: string,
  limit: number,
  checkStart: (start: Uint8Array) => unknown,
): Promise<Uint8Array> {
  const input = await openInput(path), buffer = new Uint8Array(1 << 20);
  let parts: Uint8Array[] = [], room = NO_BYTES, size = 0;
  try {
    for (let got; (got = await input.read(buffer)) > 0; size += got) {
      if (size + got > limit) throw overLimit(describePath(path, "input"), limit);
      if (size + got <= room.length) {
        room.set(buffer.subarray(0, got), size);
        continue;
      }
      if (room.length > 0) [parts, room] = [[room.subarray(0, size)], NO_BYTES];
      parts.push(buffer.slice(0, got));
      if (size >= START_SIZE || size + got < START_SIZE) continue;
      const start = concatBytes(parts);
      checkStart(start.subarray(0, START_SIZE));
      const storedSize = await sizeOnDisk(path);
      if (storedSize > limit) throw overLimit(describePath(path, "input"), limit);
      // Joining parts takes twice the memory, which a plain file is spared.
      if (storedSize > start.length) (room = new Uint8Array(storedSize)).set(start);
    }
    return room.length > 0 ? room.subarray(0, size) : concatBytes(parts);
  } finally {
    input.close();
  }
}

/** 0 where it is not known. */
export async function sizeOnDisk(path: string): Promise<number> {
  return path === STANDARD_STREAM ? 0 : await Deno.stat(path).then(({ size }) => size, () => 0);
}

export function overLimit(name: string, limit: number): FormatError {
  const size = limit < 1 << 20 ? `${limit / 1024} KiB` : `${limit / 2 ** 20} MiB`;
  return new FormatError(`${name} is over the limit of ${size}`);
}

function openRaw(path: string): ByteInput {
  const fail = (cause: unknown): never => {
    throw fileError("read", path, cause);
  };
  try {
    const file = path === STANDARD_STREAM ? undefined : Deno.openSync(path);
    const readNow = (buffer: Uint8Array): number => {
      try {
        return file!.readSync(buffer) ?? 0;
      } catch (error) {
        return fail(error);
      }
    };
    const isFile = file?.statSync().isFile;
    const seek = (position: number): void => void file!.seekSync(position, Deno.SeekMode.Start);
    return {
      read: (buffer) => (file ?? Deno.stdin).read(buffer).then((size) => size ?? 0, fail),
      readNow: isFile ? readNow : undefined,
      seek: isFile ? seek : undefined,
      close: () => file?.close(),
    };
  } catch (error) {
    return fail(error);
  }
}

/** Puts back the bytes that were read from the start of an input. */
export function withPrefix(prefix: Uint8Array, rest: ByteInput): ByteInput {
  function take(buffer: Uint8Array): number {
    const size = Math.min(prefix.length, buffer.length);
    buffer.set(prefix.subarray(0, size));
    prefix = prefix.subarray(size);
    return size;
  }
  const { readNow, seek } = rest;
  return {
    read: (buffer) => prefix.length > 0 ? Promise.resolve(take(buffer)) : rest.read(buffer),
    readNow: readNow && ((buffer) => prefix.length > 0 ? take(buffer) : readNow(buffer)),
    seek: seek && ((position) => {
      prefix = NO_BYTES;
      seek(position);
    }),
    close: () => rest.close(),
  };
}
